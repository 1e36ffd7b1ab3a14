"""A layout is a table of fields. This file decodes, encodes and explains any such table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from decode.bds62.codings import Coding, Number, Value
from decode.message import TARGET_TYPE_CODE, TargetState

ME_BITS = 56


@dataclass(frozen=True)
class Field:
    first: int  # ME bits count from 1, most significant first
    last: int
    label: str
    key: str | None  # of TargetState; None for a field that only vouches for others
    coding: Coding
    needs: int | None = None  # the first bit of a field that must not be 0 for this one to count

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    def __str__(self) -> str:
        return f"{self.label} (bit{'s' * (self.width > 1)} {bit_range(self.first, self.last)})"

    def code(self, me: int) -> int:
        return me >> ME_BITS - self.last & (1 << self.width) - 1


class Row(NamedTuple):
    """One line of an explanation."""

    first: int
    last: int
    label: str
    bits: str
    code: int
    meaning: str


TYPE_CODE = Field(1, 5, "Type code", None, Number())
SUBTYPE = Field(6, 7, "Subtype", None, Number())
Rule = Callable[[Mapping[str, Value]], str | None]


class Layout:
    def __init__(self, name: str, subtype: int, *fields: Field, rule: Rule | None = None) -> None:
        self.name, self.subtype, self.fields, self._rule = name, subtype, fields, rule
        self._by_first_bit = {field.first: field for field in fields}
        # Each code's meaning is worked out once, which makes decoding a row of look-ups.
        self._readers = [
            (
                field.key,
                ME_BITS - field.last,
                (1 << field.width) - 1,
                [field.coding.decode(code) for code in range(1 << field.width)],
                self._voucher_mask(field),
            )
            for field in fields
            if field.key
        ]

    def _voucher_mask(self, field: Field) -> int:
        if field.needs is None:
            return -1
        voucher = self._by_first_bit[field.needs]
        return (1 << voucher.width) - 1 << ME_BITS - voucher.last

    def decode(self, me: int) -> dict[str, Value]:
        values = {
            key: meanings[me >> shift & mask] if me & voucher else None
            for key, shift, mask, meanings, voucher in self._readers
        }
        values["layout"] = self.name
        return values

    def encode(self, state: TargetState) -> int:
        """Values go to the nearest code. Those that the layout has no field for are left out."""
        codes = {TYPE_CODE: TARGET_TYPE_CODE, SUBTYPE: self.subtype}
        known = [f for f in self.fields if f.key and getattr(state, f.key) is not None]
        for field in self.fields:
            codes[field] = field.coding.unknown_code if self._is_vouched(field, known) else 0
        for field in known:
            if field.needs is not None and self._by_first_bit[field.needs].coding.vouches:
                codes[self._by_first_bit[field.needs]] = 1
        for field in known:
            value = getattr(state, str(field.key))
            code = field.coding.encode(value)
            if code is None or not 0 <= code < 1 << field.width:
                raise ValueError(f"{self.name} cannot carry {field.key} = {value!r}")
            codes[field] = code
        return sum(code << ME_BITS - field.last for field, code in codes.items())

    @staticmethod
    def _is_vouched(field: Field, known: list[Field]) -> bool:
        """Whether the frame will claim this field, so that "no data" needs a code of its own."""
        return any(field.needs in (other.first, other.needs or 0) for other in known)

    def explain(self, me: int) -> list[Row]:
        rows = [row_for(TYPE_CODE, me, "target state and status"), row_for(SUBTYPE, me, self.name)]
        for field in self.fields:
            counts = me & self._voucher_mask(field)
            meaning = field.coding.describe(field.code(me)) if counts else "no data"
            rows.append(row_for(field, me, meaning))
        return rows

    def breaches(self, me: int) -> list[str]:
        """How the message breaks this layout's rules."""
        found = [
            f"{field}: {fault}"
            for field in self.fields
            if me & self._voucher_mask(field) and (fault := field.coding.fault(field.code(me)))
        ]
        if self._rule and (breach := self._rule(self.decode(me))):
            found.append(breach)
        return found


def bit_range(first: int, last: int) -> str:
    return f"{first}-{last}" if last > first else str(first)


def row_for(field: Field, me: int, meaning: str) -> Row:
    code = field.code(me)
    return Row(field.first, field.last, field.label, f"{code:0{field.width}b}", code, meaning)
