"""A run of bits in a word, and what its code means."""

from typing import Final

from decode.fields.codings import NO_DATA, Coding, Value

ME_BITS: Final = 56
MOST_REMEMBERED_BITS: Final = 13


class Field:
    """Bits count from 1, most significant first, in a word of `size` bits.

    `key` is its name in a TargetState. It counts only while the field that it `needs` is not 0.
    """

    def __init__(
        self,
        first: int,
        last: int,
        label: str,
        coding: Coding,
        key: str | None = None,
        *,
        needs: "Field | None" = None,
        size: int = ME_BITS,
    ) -> None:
        self.first, self.last, self.label, self.coding = first, last, label, coding
        self.key, self.needs, self.size = key, needs, size
        self.width = last - first + 1
        self.shift = size - last
        self.top = (1 << self.width) - 1
        self.mask: int = self.top << self.shift
        self._voucher: int = needs.mask if needs else 0
        self._values: list[Value] = [None]  # by code, as each is first met
        self._values *= self.top + 1 if self.width <= MOST_REMEMBERED_BITS else 0

    def __str__(self) -> str:
        return f"{self.label} (bit{'s' * (self.width > 1)} {bit_range(self.first, self.last)})"

    def read_as(self, coding: Coding, label: str = "") -> "Field":
        """The same bits, in a subtype or version that gives them another meaning."""
        label = label or self.label
        return Field(self.first, self.last, label, coding, needs=self.needs, size=self.size)

    def code(self, word: int) -> int:
        return word >> self.shift & self.top

    def is_set(self, word: int) -> bool:
        return word & self.mask != 0

    def counts(self, word: int) -> bool:
        return self._voucher == 0 or word & self._voucher != 0

    def value(self, word: int) -> Value:
        if not self.counts(word):
            return None
        code = self.code(word)
        if self.width > MOST_REMEMBERED_BITS:
            return self.coding.decode(code)
        value = self._values[code]
        if value is None:
            value = self._values[code] = self.coding.decode(code)
        return value

    def whole(self, word: int) -> int | None:
        value = self.value(word)
        return value if isinstance(value, int) else None

    def number(self, word: int) -> float | None:
        value = self.value(word)
        return value if isinstance(value, float) else None

    def text(self, word: int) -> str | None:
        value = self.value(word)
        return value if isinstance(value, str) else None

    def describe(self, word: int) -> str:
        return self.coding.describe(self.code(word)) if self.counts(word) else NO_DATA


Fields = tuple[Field, ...]


def bit_range(first: int, last: int) -> str:
    return f"{first}-{last}" if last > first else str(first)
