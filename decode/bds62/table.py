"""A layout is a table of fields. This file decodes, encodes and checks any such table."""

import math
from collections.abc import Callable
from typing import Final

from decode.fields.codings import Coding, Scale
from decode.fields.common import TYPE_CODE
from decode.fields.field import Field
from decode.message import TargetState
from decode.record import TARGET_TYPE_CODE, Record

SUBTYPE: Final = Field(6, 7, "Subtype", Coding())


class Layout:
    def __init__(
        self,
        name: str,
        subtype: int,
        *fields: Field,
        rule: Callable[[int], str | None] | None = None,
    ) -> None:
        self.name, self.subtype, self.fields, self._rule = name, subtype, fields, rule
        self.by_key = {field.key: field for field in fields if field.key}

    def read(self, me: int, record: Record) -> None:
        record.layout = self.name
        for field in self.fields:
            if field.key is not None and (value := field.value(me)) is not None:
                setattr(record, field.key, value)

    def encode(self, state: TargetState) -> int:
        """Values go to the nearest code. Those that the layout has no field for are left out."""
        for field in self.claimed_but_not_given(state):
            if field.coding.decode(field.coding.unknown_code) is not None:
                raise ValueError(self.invention(field, state))
        codes = {TYPE_CODE: TARGET_TYPE_CODE, SUBTYPE: self.subtype}
        known = [field for key, field in self.by_key.items() if getattr(state, key) is not None]
        vouching = [field.needs or field for field in known]
        for field in self.fields:
            # Where the frame will claim a field, "no data" needs a code of its own.
            codes[field] = field.coding.unknown_code if field.needs in vouching else 0
        for field in known:
            if field.needs and field.needs.coding.vouches:
                codes[field.needs] = 1
        for field in known:
            value = getattr(state, str(field.key))
            is_finite = not isinstance(value, float) or math.isfinite(value)
            code = field.coding.encode(value) if is_finite else None
            if code is None or not 0 <= code <= field.top:
                raise ValueError(self.refusal(field, value))
            codes[field] = code
        return sum([code << field.shift for field, code in codes.items()])

    def claimed_but_not_given(self, state: TargetState) -> list[Field]:
        """The altitudes and angles that its other values would mark as valid, and that it lacks."""
        given = [field for key, field in self.by_key.items() if getattr(state, key) is not None]
        vouching = [field.needs or field for field in given]
        return [
            field
            for field in self.by_key.values()
            if isinstance(field.coding, Scale) and field.needs in vouching and field not in given
        ]

    def invention(self, missing: Field, state: TargetState) -> str:
        """Says which of its values cannot be sent without the missing one."""
        keys = [
            key
            for key, field in self.by_key.items()
            if (field.needs or field) is missing.needs and getattr(state, key) is not None
        ]
        return f"{self.name} carries {' and '.join(keys)} only with {missing.key}"

    def refusal(self, field: Field, value: object) -> str:
        allowed = field.coding.allowed(field.top)
        return f"{self.name} cannot carry {field.key} = {value!r}: it takes {allowed}"

    def breaches(self, me: int) -> list[str]:
        """How the message breaks this layout's rules."""
        found = [
            f"{field}: {fault}"
            for field in self.fields
            if field.counts(me) and (fault := field.coding.fault(field.code(me)))
        ]
        if self._rule and (breach := self._rule(me)):
            found.append(breach)
        return found
