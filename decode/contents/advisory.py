"""A TCAS resolution advisory: BDS 3,0, and the same bits in DF16 and in type code 28."""

from dataclasses import dataclass
from typing import Self

from decode.contents.base import (
    Part,
    Register,
    bit,
    bits,
)
from decode.message import Message


def _in_words(field: int) -> str:
    """Bits 9 to 15 are the advisory. For one threat, or several on one side, bit 9 is set."""
    if not bit(field, 9):
        wanted = {11: "climb", 13: "descend", 10: "do not descend", 12: "do not climb"}
        said = [words for number, words in wanted.items() if bit(field, number)]
        return ", ".join([*said, "several threats"])
    corrective, down, increase, reversal, crossing, positive = (
        bit(field, number) for number in range(10, 16)
    )
    if not positive:
        return "level off" if corrective else "monitor vertical speed"
    if not corrective:
        return "maintain vertical speed"
    words = "descend" if down else "climb"
    if increase:
        return "increase descent" if down else "increase climb"
    return f"{words} now" if reversal else f"crossing {words}" if crossing else words


@dataclass(slots=True)
class Advisory(Register):
    name, bds = "TCAS advisory", "3,0"
    is_active: bool
    words: str | None

    @classmethod
    def of(cls, field: int) -> Self:
        issued, ended = bit(field, 9) or bit(field, 28), bit(field, 27)
        words = "clear of conflict" if ended else _in_words(field) if issued else None
        return cls(issued and not ended, words)

    @classmethod
    def read(cls, mb: int) -> Self | None:
        """Bits 16 to 22 are for horizontal advisories, which no TCAS gives."""
        fits = mb >> 48 == 0x30 and not bits(mb, 16, 22) and bits(mb, 29, 30) != 3
        return cls.of(mb) if fits else None

    def fill(self, message: Message) -> None:
        message.tcas_ra_active, message.advisory = self.is_active, self.words

    def parts(self) -> list[Part]:
        return [
            Part(9, 22, "Advisory", self.words or "none"),
            Part(23, 26, "Complements"),
            Part(27, 28, "Ended, several threats"),
            Part(29, 56, "Threat"),
        ]
