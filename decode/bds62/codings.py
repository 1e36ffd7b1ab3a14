"""The ways in which a field's raw code stands for a value."""

import math
from dataclasses import dataclass

RESERVED = "reserved"
Value = float | str | None


class Coding:
    unknown_code = 0
    vouches = False  # whether code 1 is a fair default when another field depends on this one

    def decode(self, code: int) -> Value:
        return code

    def encode(self, value: float | str) -> int | None:
        return int(value)

    def describe(self, code: int) -> str:
        value = self.decode(code)
        return "no data" if value is None else str(value)

    def fault(self, code: int) -> str | None:  # noqa: ARG002
        return None


@dataclass(frozen=True)
class Number(Coding):
    """An integer as it is sent."""

    highest: float = math.inf

    def fault(self, code: int) -> str | None:
        return f"reserved code {code}" if code > self.highest else None


@dataclass(frozen=True)
class Spare(Coding):
    def describe(self, code: int) -> str:
        return "not zero" if code else "zero"

    def fault(self, code: int) -> str | None:
        return "should be zero" if code else None


@dataclass(frozen=True)
class Flag(Coding):
    true_code: int = 1
    vouches = True

    def decode(self, code: int) -> bool:
        return code == self.true_code

    def encode(self, value: float | str) -> int:
        return self.true_code if value else 1 - self.true_code

    def describe(self, code: int) -> str:
        return "yes" if self.decode(code) else "no"


class Choice(Coding):
    """One word for each code; None for a code that means no data."""

    vouches = True

    def __init__(self, *words: str | None) -> None:
        self._words = words

    def decode(self, code: int) -> str | None:
        return self._words[code]

    def encode(self, value: float | str) -> int | None:
        return self._words.index(str(value)) if value in self._words else None

    def fault(self, code: int) -> str | None:
        return f"reserved code {code}" if self._words[code] == RESERVED else None


@dataclass(frozen=True)
class Scale(Coding):
    """origin + step * (code - lowest). Below `lowest` is no data, above `highest` invalid."""

    unit: str
    step: float
    origin: float = 0
    lowest: int = 0
    highest: float = math.inf
    unknown_code: int = 0

    def decode(self, code: int) -> float | None:
        if not self.lowest <= code <= self.highest:
            return None
        return round(self.origin + self.step * (code - self.lowest), 6)

    def encode(self, value: float | str) -> int | None:
        code = round((float(value) - self.origin) / self.step) + self.lowest
        return code if self.lowest <= code <= self.highest else None

    def describe(self, code: int) -> str:
        value = self.decode(code)
        return self.fault(code) or ("no data" if value is None else f"{value} {self.unit}")

    def fault(self, code: int) -> str | None:
        return f"code {code} is out of range" if code > self.highest else None


class Angle(Scale):
    """A scale that wraps, so that 359.9 and 360 are both north."""

    def encode(self, value: float | str) -> int | None:
        return round(float(value) / self.step) % round(360 / self.step)


EMERGENCIES = ("none", "general", "lifeguard", "minfuel", "nordo", "unlawful", "downed", RESERVED)
NAC_P = Number(highest=11)
WHOLE_DEGREES = Angle("deg", 1.0, highest=359, unknown_code=511)
