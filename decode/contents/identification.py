"""Type codes 1 to 4, and BDS 2,0: the callsign."""

from typing import Final

from decode.contents.advisory import REGISTER
from decode.contents.register import Register
from decode.fields.codings import RESERVED, Coding, Number
from decode.fields.common import Callsign
from decode.fields.field import Field, Fields
from decode.record import Record

CALLSIGN: Final = Field(9, 56, "Callsign", Callsign())
_CATEGORY: Final = Field(6, 8, "Category", Coding())
_SETS: Final = "DCBA"
_KINDS: Final = {
    "A": "light,small,large,high vortex,heavy,high performance,rotorcraft",
    "B": f"glider,lighter than air,parachutist,ultralight,{RESERVED},unmanned,spacecraft",
    "C": "emergency vehicle,service vehicle,point obstacle,cluster obstacle,line obstacle",
    "D": RESERVED,
}


def read_identification(record: Record) -> None:
    record.category = f"{_SETS[record.type_code - 1]}{_CATEGORY.code(record.me)}"
    record.callsign = CALLSIGN.text(record.me)


def identification_fields(tc: int) -> Fields:
    letter = _SETS[tc - 1]
    kinds = ["not given", *_KINDS[letter].split(",")]
    meanings = [f"{letter}{code}, {kind}" for code, kind in enumerate(kinds)]
    return _CATEGORY.read_as(Number(*meanings)), CALLSIGN


class CallsignRegister(Register):
    name = "identification"
    bds = "2,0"

    def __init__(self, callsign: str) -> None:
        self.callsign = callsign

    def fill(self, record: Record) -> None:
        record.callsign = self.callsign

    def fields(self) -> Fields:
        return REGISTER, CALLSIGN


def read_callsign(mb: int) -> Register | None:
    callsign = CALLSIGN.text(mb) if REGISTER.code(mb) == 0x20 else None
    return CallsignRegister(callsign) if callsign else None
