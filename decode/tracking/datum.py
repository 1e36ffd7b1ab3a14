"""A value with its time and origin, and the one rule for what replaces it."""

import math
from typing import Final, Generic, TypeVar

from mypy_extensions import mypyc_attr

from decode.frames.origin import MLAT, MLAT_RANK, REPLY_RANK, Origin
from decode.freshness import MINUTE, NEVER
from decode.reading import UNHEARD, Reading
from decode.record import Record

Value = TypeVar("Value")

HOLD_SECONDS: Final = 15.0  # for this long a value keeps out those of lesser origin
SECOND_REPLY_SECONDS: Final = 30.0  # a few turns of a radar


@mypyc_attr(serializable=True)
class Kind:
    """How a quantity behaves. Two values agree if they differ by `slack + drift * seconds`.

    For a first value, one reply is too little if it `is_wary` and the aircraft has squitters to
    go by, and always if it `needs_confirmation`.
    """

    def __init__(
        self,
        slack: float = 0.0,
        drift: float = 0.0,
        *,
        is_angle: bool = False,
        is_wary: bool = False,
        needs_confirmation: bool = False,
        lifetime: float = MINUTE,
    ) -> None:
        self.slack, self.drift, self.is_angle = slack, drift, is_angle
        self.is_wary, self.needs_confirmation, self.lifetime = is_wary, needs_confirmation, lifetime

    def agree(self, one: object, other: object, seconds: float) -> bool:
        if self.slack == math.inf or one == other:
            return True
        if not (self.slack and isinstance(one, (int, float)) and isinstance(other, (int, float))):
            return False
        apart = float(one) - float(other)
        if self.is_angle:
            apart = (apart + 180) % 360 - 180
        return abs(apart) <= self.slack + self.drift * seconds


@mypyc_attr(serializable=True)
class Datum(Generic[Value]):
    """A better origin holds its place for a while. A reply has no parity of its own, so a wrong
    bit can hand it to another aircraft: what it says must fit what is known, or be said twice.
    """

    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        self.value: Value | None = None
        self.time = NEVER
        self.origin: Origin = MLAT
        self.rank = MLAT_RANK
        self._said: Value | None = None  # by one reply, which awaits a second
        self._said_at = NEVER
        self._reading: Reading | None = UNHEARD  # None once that is out of date

    def reading(self) -> Reading:
        if self._reading is None:
            self._reading = Reading(self.value, self.time, self.origin)
        return self._reading

    def get(self, now: float) -> Value | None:
        return self.value if now - self.time <= self.kind.lifetime else None

    def within(self, seconds: float, now: float) -> Value | None:
        return self.value if now - self.time <= seconds else None

    def fits(self, value: object, now: float) -> bool | None:
        """None if there is nothing to compare."""
        age = now - self.time
        if value is None or age > self.kind.lifetime:
            return None
        return self.kind.agree(self.value, value, age)

    def offer(self, value: Value | None, record: Record) -> None:
        if value is not None and (
            record.rank >= self.rank or record.now - self.time > HOLD_SECONDS
        ):
            self.value, self.time = value, record.now
            self.origin, self.rank = record.origin, record.rank
            self._reading = None

    def hear(self, value: Value | None, now: float, alone: bool = False) -> bool | None:
        """Weigh a reply's value before it is offered: True to believe it, False if it contradicts
        better evidence, and None if it awaits a second. `alone`: there are only replies to go by.
        """
        if value is None:
            return True
        age, kind = now - self.time, self.kind
        known = age <= kind.lifetime and self.rank != MLAT_RANK
        takes_one = not kind.needs_confirmation and (alone or not kind.is_wary)
        if kind.agree(self.value, value, age) if known else takes_one:
            self._said = None
            return True
        if age <= HOLD_SECONDS and self.rank > REPLY_RANK:
            return False
        said, since = self._said, now - self._said_at
        if said is not None and since <= SECOND_REPLY_SECONDS and kind.agree(said, value, since):
            return True
        self._said, self._said_at = value, now
        return False if known else None

    def forget(self) -> None:
        self.time = NEVER
        self._said = None
        self._reading = None
