"""Type code 28: the emergency state and squawk in subtype 1, and an advisory in subtype 2."""

from dataclasses import dataclass

from decode.bds62.codings import EMERGENCIES
from decode.contents.advisory import Advisory
from decode.contents.base import (
    Contents,
    Part,
    bits,
)
from decode.contents.codes import squawk_of
from decode.message import Message

# Version 3 (DO-260C) gave these codes new meanings.
_FROM_VERSION_3 = {2: "lost_link", 6: "distress", 7: "distress"}


@dataclass(slots=True)
class Status(Contents):
    name = "aircraft status"
    emergency_code: int
    squawk: str | None

    @classmethod
    def read(cls, me: int) -> Contents:
        if (subtype := bits(me, 6, 8)) == 1:
            code = bits(me, 12, 24)  # versions 0 and 1 may leave it empty
            return cls(bits(me, 9, 11), squawk_of(code) if code else None)
        return Advisory.of(me) if subtype == 2 else Contents()

    def emergency(self, version: int = 0) -> str:
        usual = EMERGENCIES[self.emergency_code]
        return _FROM_VERSION_3.get(self.emergency_code, usual) if version >= 3 else usual

    def fill(self, message: Message) -> None:
        message.emergency, message.squawk = self.emergency(), self.squawk

    def parts(self) -> list[Part]:
        return [Part(9, 11, "Emergency", self.emergency()), Part(12, 24, "Squawk", self.squawk)]
