"""Type code 28: the emergency state and squawk in subtype 1, and an advisory in subtype 2."""

from typing import Final

from decode.contents.advisory import Advisory, advisory_fields
from decode.fields.codings import Choice, Number
from decode.fields.common import EMERGENCIES, NOT_DECODED, Squawk
from decode.fields.field import Field, Fields
from decode.record import Record

# Version 3 (DO-260C) gave these codes new meanings.
FROM_VERSION_3: Final = {"lifeguard": "lost_link", "downed": "distress", "reserved": "distress"}

_SUBTYPE: Final = Field(6, 8, "Subtype", Number("no information", "emergency", "TCAS advisory"))
_EMERGENCY: Final = Field(9, 11, "Emergency", Choice(*EMERGENCIES))
_SQUAWK: Final = Field(12, 24, "Squawk", Squawk())


def read_status(record: Record) -> None:
    me = record.me
    if _SUBTYPE.code(me) == 1:
        record.emergency = _EMERGENCY.text(me)
        if _SQUAWK.is_set(me):  # versions 0 and 1 may leave it empty
            record.squawk = _SQUAWK.text(me)
    elif _SUBTYPE.code(me) == 2:
        Advisory(me).fill(record)


def status_fields(me: int) -> Fields:
    if _SUBTYPE.code(me) == 1:
        return _SUBTYPE, _EMERGENCY, _SQUAWK
    if _SUBTYPE.code(me) == 2:
        return (_SUBTYPE, *advisory_fields(me))
    return _SUBTYPE, Field(9, 56, "Contents", NOT_DECODED)
