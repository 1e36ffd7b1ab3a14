"""A TCAS resolution advisory: BDS 3,0, and the same bits in DF16 and in type code 28."""

from typing import Final

from decode.contents.register import Register
from decode.fields.codings import RESERVED, Choice, Flag, Number, Opaque, Spare
from decode.fields.field import Field, Fields
from decode.record import Record

REGISTER: Final = Field(1, 8, "Register", Opaque("its own number"))
_ONE_SENSE: Final = Field(9, 9, "Advisory in one sense", Flag())
_CORRECTIVE: Final = Field(10, 10, "Kind", Choice("preventive", "corrective"))
_DOWN: Final = Field(11, 11, "Sense", Choice("up", "down"))
_INCREASE: Final = Field(12, 12, "Increased rate", Flag())
_REVERSAL: Final = Field(13, 13, "Reversal", Flag())
_CROSSING: Final = Field(14, 14, "Crossing", Flag())
_POSITIVE: Final = Field(15, 15, "Demand", Choice("limit the rate", "climb or descend"))
_HORIZONTAL: Final = Field(16, 22, "Horizontal advisories", Spare())
_ENDED: Final = Field(27, 27, "Ended", Flag())
_SEVERAL: Final = Field(28, 28, "Several threats", Flag())
_THREAT: Final = Field(
    29, 30, "Threat given by", Number("nothing", "address", "altitude, range and bearing", RESERVED)
)
# Against threats on both sides, bits 10 to 13 are demands of their own.
_DEMANDS: Final[Fields] = (
    _DOWN.read_as(Flag(), "Climb"),
    _REVERSAL.read_as(Flag(), "Descend"),
    _CORRECTIVE.read_as(Flag(), "Do not descend"),
    _INCREASE.read_as(Flag(), "Do not climb"),
)
_COMMON: Final[Fields] = (
    _ONE_SENSE,
    _CROSSING,
    _POSITIVE,
    _HORIZONTAL,
    Field(23, 23, "Do not pass below", Flag()),
    Field(24, 24, "Do not pass above", Flag()),
    Field(25, 25, "Do not turn left", Flag()),
    Field(26, 26, "Do not turn right", Flag()),
    _ENDED,
    _SEVERAL,
    _THREAT,
    Field(31, 56, "Threat", Opaque("as bits 29-30 say")),
)


def _in_words(mb: int) -> str:
    if not _ONE_SENSE.is_set(mb):
        said = [field.label.lower() for field in _DEMANDS if field.is_set(mb)]
        return ", ".join([*said, "several threats"])
    if not _POSITIVE.is_set(mb):
        return "level off" if _CORRECTIVE.is_set(mb) else "monitor vertical speed"
    if not _CORRECTIVE.is_set(mb):
        return "maintain vertical speed"
    if _INCREASE.is_set(mb):
        return "increase descent" if _DOWN.is_set(mb) else "increase climb"
    words = "descend" if _DOWN.is_set(mb) else "climb"
    if _REVERSAL.is_set(mb):
        return f"{words} now"
    return f"crossing {words}" if _CROSSING.is_set(mb) else words


def advisory_fields(mb: int) -> Fields:
    sense = (_CORRECTIVE, _DOWN, _INCREASE, _REVERSAL) if _ONE_SENSE.is_set(mb) else _DEMANDS
    return (*_COMMON, *sense)


class Advisory(Register):
    name = "TCAS advisory"
    bds = "3,0"

    def __init__(self, mb: int) -> None:
        self._mb = mb

    def fill(self, record: Record) -> None:
        mb = self._mb
        issued, ended = _ONE_SENSE.is_set(mb) or _SEVERAL.is_set(mb), _ENDED.is_set(mb)
        record.tcas_ra_active = issued and not ended
        record.advisory = "clear of conflict" if ended else _in_words(mb) if issued else None

    def fields(self) -> Fields:
        return (REGISTER, *advisory_fields(self._mb))


def read_advisory(mb: int) -> Register | None:
    """No TCAS gives horizontal advisories."""
    fits = REGISTER.code(mb) == 0x30 and not _HORIZONTAL.is_set(mb) and _THREAT.code(mb) != 3
    return Advisory(mb) if fits else None
