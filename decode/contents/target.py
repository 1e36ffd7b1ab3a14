"""Type code 29. Its bit tables are in decode/bds62: pyModeS misreads subtype 0."""

from dataclasses import dataclass
from typing import Self

from decode import bds62
from decode.bds62.codings import Value
from decode.contents.base import (
    Contents,
)
from decode.message import Message


@dataclass(slots=True)
class Target(Contents):
    name = "target state and status"
    values: dict[str, Value]  # by TargetState's names; empty for a reserved subtype

    @classmethod
    def read(cls, me: int, reading: str) -> Self:
        layout = bds62.layout_of(me, reading)
        return cls(layout.decode(me) if layout else {})

    def fill(self, message: Message) -> None:
        vars(message).update(self.values)
