"""BDS 1,0 and 1,7, which list what a transponder can do. They matter as what others are not."""

from dataclasses import dataclass
from typing import Self

from decode.contents.base import (
    Part,
    Register,
    bit,
    bits,
)

# BDS 1,7 has a bit for each of these, in this order.
_REGISTERS = """0,5 0,6 0,7 0,8 0,9 0,A 2,0 2,1 4,0 4,1 4,2 4,3 4,4 4,5 4,8 5,0 5,1 5,2 5,3 5,4 5,5
    5,6 5,F 6,0"""


@dataclass(slots=True)
class DataLinkCapability(Register):
    name, bds = "data link capability", "1,0"
    tcas_operational: bool
    subnetwork_version: int

    @classmethod
    def read(cls, mb: int) -> Self | None:
        fits = mb >> 48 == 0x10 and not bits(mb, 10, 14)
        return cls(bit(mb, 16), bits(mb, 17, 23)) if fits else None

    def parts(self) -> list[Part]:
        return [
            Part(1, 8, "Register", self.bds),
            Part(16, 16, "TCAS operational", self.tcas_operational),
            Part(17, 23, "Subnetwork version", self.subnetwork_version),
        ]


@dataclass(slots=True)
class RegisterList(Register):
    name, bds = "registers kept", "1,7"
    kept: tuple[str, ...]

    @classmethod
    def read(cls, mb: int) -> Self | None:
        if not bit(mb, 7) or bits(mb, 30, 56):
            return None
        return cls(tuple(name for i, name in enumerate(_REGISTERS.split(), 1) if bit(mb, i)))

    def likeness(self) -> float:
        """The squitters' registers go together, and so do those of enhanced surveillance."""
        families = ("0,5", "0,6", "0,7", "0,8", "0,9"), ("4,0", "5,0", "6,0")
        whole = all(len({name in self.kept for name in family}) == 1 for family in families)
        return 6.0 if whole else 0.5

    def parts(self) -> list[Part]:
        return [Part(1, 24, "Registers", " ".join(self.kept))]
