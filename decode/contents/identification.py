"""Type codes 1 to 4, and BDS 2,0: the callsign."""

from dataclasses import dataclass
from typing import Self

from decode.contents.base import (
    Contents,
    Part,
    Register,
    bits,
)
from decode.message import Message

_LETTERS = "#ABCDEFGHIJKLMNOPQRSTUVWXYZ##### ###############0123456789######"


def _callsign(field: int) -> str | None:
    text = "".join([_LETTERS[field >> shift & 63] for shift in range(42, -1, -6)]).strip()
    return text if text and "#" not in text else None


@dataclass(slots=True)
class Identification(Contents):
    name = "identification"
    category: str
    callsign: str | None

    @classmethod
    def read(cls, me: int) -> Self:
        return cls(f"{'DCBA'[bits(me, 1, 5) - 1]}{bits(me, 6, 8)}", _callsign(me))

    def fill(self, message: Message) -> None:
        message.callsign, message.category = self.callsign, self.category

    def parts(self) -> list[Part]:
        return [Part(6, 8, "Category", self.category), Part(9, 56, "Callsign", self.callsign)]


@dataclass(slots=True)
class CallsignRegister(Register):
    name, bds = "identification", "2,0"
    callsign: str

    @classmethod
    def read(cls, mb: int) -> Self | None:
        return cls(callsign) if mb >> 48 == 0x20 and (callsign := _callsign(mb)) else None

    def fill(self, message: Message) -> None:
        message.callsign = self.callsign

    def parts(self) -> list[Part]:
        return [Part(1, 8, "Register", self.bds), Part(9, 56, "Callsign", self.callsign)]
