"""BDS 1,0 and 1,7, which list what a transponder can do. They matter as what others are not."""

from typing import Final

from decode.contents.advisory import REGISTER
from decode.contents.register import Register
from decode.fields.codings import Coding, Flag, Opaque, Scale, Spare
from decode.fields.field import Field, Fields

_SPARE: Final = Field(10, 14, "Reserved", Spare())
_LINK: Final[Fields] = (
    REGISTER,
    Field(9, 9, "Continued", Flag()),
    _SPARE,
    Field(15, 15, "Overlay command", Flag()),
    Field(16, 16, "TCAS operational", Flag()),
    Field(17, 23, "Subnetwork version", Coding()),
    Field(24, 24, "Level 5 transponder", Flag()),
    Field(25, 25, "Specific services", Flag()),
    Field(26, 32, "ELM throughput", Opaque("not decoded")),
    Field(33, 33, "Sends its callsign", Flag()),
    Field(34, 34, "Sends squitters", Flag()),
    Field(35, 35, "Knows SI codes", Flag()),
    Field(36, 36, "BDS 1,7 change toggle", Scale("", 1)),
    Field(37, 40, "TCAS capability", Opaque("not decoded")),
    Field(41, 56, "DTE sub-addresses", Opaque("a bit for each")),
)

_NAMES: Final = (
    "0,5 0,6 0,7 0,8 0,9 0,A 2,0 2,1 4,0 4,1 4,2 4,3 4,4 4,5 4,8 "
    "5,0 5,1 5,2 5,3 5,4 5,5 5,6 5,F 6,0"
)
_KEPT: Final = {
    name: Field(bit, bit, f"Keeps BDS {name}", Flag()) for bit, name in enumerate(_NAMES.split(), 1)
}
_UNUSED: Final = Field(30, 56, "Reserved", Spare())
# The squitters' registers go together, and so do those of enhanced surveillance.
_FAMILIES: Final = [
    sum([_KEPT[name].mask for name in family.split()])
    for family in ("0,5 0,6 0,7 0,8 0,9", "4,0 5,0 6,0")
]


class DataLinkCapability(Register):
    name = "data link capability"
    bds = "1,0"

    def fields(self) -> Fields:
        return _LINK


class RegisterList(Register):
    name = "registers kept"
    bds = "1,7"

    def __init__(self, mb: int) -> None:
        self._mb = mb

    def likeness(self) -> float:
        return 6.0 if all(self._mb & family in (0, family) for family in _FAMILIES) else 0.5

    def fields(self) -> Fields:
        return (*_KEPT.values(), _UNUSED)


def read_capability(mb: int) -> Register | None:
    return DataLinkCapability() if REGISTER.code(mb) == 0x10 and not _SPARE.is_set(mb) else None


def read_register_list(mb: int) -> Register | None:
    return RegisterList(mb) if not _UNUSED.is_set(mb) and _KEPT["2,0"].is_set(mb) else None
