"""The ways in which a field's raw code stands for a value."""

from typing import Final

RESERVED: Final = "reserved"
NO_DATA: Final = "no data"
UNLIMITED: Final = 1 << 56

Value = int | float | str | None


class Coding:
    """On its own, a number that means nothing more than itself."""

    unknown_code = 0
    vouches = False  # whether code 1 is a fair default when another field depends on this one

    def decode(self, code: int) -> Value:
        return code

    def encode(self, value: int | float | str) -> int | None:
        return int(value)

    def describe(self, code: int) -> str:
        value = self.decode(code)
        return NO_DATA if value is None else str(value)

    def fault(self, code: int) -> str | None:  # noqa: ARG002
        return None

    def allowed(self, top: int) -> str:
        """What `encode` takes, in a field whose highest code is `top`."""
        return f"0 to {top}"


class Number(Coding):
    """An integer as it is sent. Codes that have no meaning here are reserved."""

    def __init__(self, *meanings: str) -> None:
        self._meanings = meanings

    def describe(self, code: int) -> str:
        return self._meanings[code] if code < len(self._meanings) else RESERVED

    def fault(self, code: int) -> str | None:
        return f"reserved code {code}" if code >= len(self._meanings) else None

    def allowed(self, top: int) -> str:
        return f"0 to {min(top, len(self._meanings) - 1)}"


class Spare(Coding):
    def describe(self, code: int) -> str:
        return "not zero" if code else "zero"

    def fault(self, code: int) -> str | None:
        return "should be zero" if code else None


class Opaque(Coding):
    """Bits whose meaning does not depend on their code."""

    def __init__(self, meaning: str) -> None:
        self._meaning = meaning

    def describe(self, code: int) -> str:  # noqa: ARG002
        return self._meaning


class Flag(Coding):
    vouches = True

    def __init__(self, true_code: int = 1) -> None:
        self._true_code = true_code

    def decode(self, code: int) -> Value:
        return code == self._true_code

    def encode(self, value: int | float | str) -> int | None:
        return self._true_code if value else 1 - self._true_code

    def describe(self, code: int) -> str:
        return "yes" if code == self._true_code else "no"

    def allowed(self, top: int) -> str:  # noqa: ARG002
        return "true or false"


class Choice(Coding):
    """One word for each code; None for a code that means no data."""

    vouches = True

    def __init__(self, *words: str | None) -> None:
        self._words = words

    def decode(self, code: int) -> Value:
        return self._words[code]

    def encode(self, value: int | float | str) -> int | None:
        return self._words.index(str(value)) if value in self._words else None

    def fault(self, code: int) -> str | None:
        return f"reserved code {code}" if self._words[code] == RESERVED else None

    def allowed(self, top: int) -> str:  # noqa: ARG002
        return " or ".join([word for word in self._words if word and word != RESERVED])


class Scale(Coding):
    """origin + step * (code - lowest). Below `lowest` is no data, and above `highest` invalid.

    A step that is an int gives ints. With `sign_bit` the code is in two's complement.
    """

    def __init__(
        self,
        unit: str,
        step: int | float,
        origin: int = 0,
        *,
        lowest: int = 0,
        highest: int = UNLIMITED,
        unknown_code: int = 0,
        sign_bit: int = 0,
        decimals: int = 6,
    ) -> None:
        self.unit, self.step, self.is_whole = unit, float(step), isinstance(step, int)
        self._origin, self._lowest, self._highest = origin, lowest, highest
        self._sign_bit, self._decimals = sign_bit, decimals
        self.unknown_code = unknown_code

    def decode(self, code: int) -> Value:
        if not self._lowest <= code <= self._highest:
            return None
        value = self._origin + self.step * (code - 2 * (code & self._sign_bit) - self._lowest)
        if self.is_whole:
            return round(value)
        return round(value, self._decimals)

    def encode(self, value: int | float | str) -> int | None:
        code = round((float(value) - self._origin) / self.step) + self._lowest
        return code if self._lowest <= code <= self._highest else None

    def describe(self, code: int) -> str:
        value = self.decode(code)
        return self.fault(code) or (NO_DATA if value is None else f"{value} {self.unit}".rstrip())

    def fault(self, code: int) -> str | None:
        return f"code {code} is out of range" if code > self._highest else None

    def allowed(self, top: int) -> str:
        return f"{self.decode(self._lowest)} to {self.decode(min(top, self._highest))} {self.unit}"


class Angle(Scale):
    """A scale that wraps, so that 359.9 and 360 are both north."""

    def encode(self, value: int | float | str) -> int | None:
        return round(float(value) / self.step) % round(360 / self.step)

    def allowed(self, top: int) -> str:  # noqa: ARG002
        return "0 to 360 deg"


class Signed(Coding):
    """A sign bit, and then a size that is 0 for no data."""

    def __init__(
        self, unit: str, step: int, sign_bit: int, *, ends_off_scale: bool = False
    ) -> None:
        self._unit, self._step, self._sign_bit = unit, step, sign_bit
        self._ends_off_scale = ends_off_scale

    def decode(self, code: int) -> Value:
        size = code & self._sign_bit - 1
        if not size or (self._ends_off_scale and size == self._sign_bit - 1):
            return None
        return (1 - size if code & self._sign_bit else size - 1) * self._step

    def describe(self, code: int) -> str:
        value = self.decode(code)
        return NO_DATA if value is None else f"{value} {self._unit}"
