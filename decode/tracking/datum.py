"""A value with its time and origin, and the one rule for what replaces it."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

from decode.frames.origin import MLAT, RANK, REPLY, Origin

Value = TypeVar("Value")

FRESH_SECONDS = 60.0
HOLD_SECONDS = 15.0  # for this long a value keeps out those of lesser origin
SECOND_REPLY_SECONDS = 30.0  # a few turns of a radar
_REPLY_RANK = RANK[REPLY]
_NUMBERS = int, float


@dataclass(slots=True, frozen=True)
class Kind:
    """How a quantity behaves. Two values agree if they differ by `slack + drift * seconds`."""

    slack: float = 0.0
    drift: float = 0.0
    is_angle: bool = False
    is_wary: bool = False  # one reply is too little even for a first value
    lifetime: float = FRESH_SECONDS

    def agree(self, one: object, other: object, seconds: float) -> bool:
        if one == other or self.slack == math.inf:
            return True
        if not (self.slack and isinstance(one, _NUMBERS) and isinstance(other, _NUMBERS)):
            return False
        apart = abs((one - other + 180) % 360 - 180 if self.is_angle else one - other)
        return apart <= self.slack + self.drift * seconds


class Datum(Generic[Value]):
    """A better origin holds its place for a while. A reply has no parity of its own, so a wrong
    bit can hand it to another aircraft: what it says must fit what is known, or be said twice.
    """

    __slots__ = ("_said", "_said_at", "kind", "origin", "time", "value")

    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        self.value: Value | None = None
        self.time = self._said_at = -math.inf
        self.origin: Origin = MLAT
        self._said: Value | None = None  # by one reply, which awaits a second

    def get(self, now: float) -> Value | None:
        return self.value if now - self.time <= self.kind.lifetime else None

    def within(self, seconds: float, now: float) -> Value | None:
        return self.value if now - self.time <= seconds else None

    def fits(self, value: Value | None, now: float) -> bool | None:
        """None if there is nothing to compare."""
        age = now - self.time
        if value is None or age > self.kind.lifetime:
            return None
        return self.kind.agree(self.value, value, age)

    def offer(self, value: Value | None, now: float, origin: Origin) -> None:
        if value is not None and (
            origin == self.origin
            or RANK[origin] > RANK[self.origin]
            or now - self.time > HOLD_SECONDS
        ):
            self.value, self.time, self.origin = value, now, origin

    def hear(self, value: Value | None, now: float, alone: bool = False) -> bool | None:
        """Weigh a reply's value before it is offered: True to believe it, False if it contradicts
        better evidence, and None if it awaits a second. `alone`: there are only replies to go by.
        """
        if value is None:
            return True
        age, kind = now - self.time, self.kind
        known = age <= kind.lifetime and self.origin != MLAT
        if (
            (value == self.value or kind.agree(self.value, value, age))
            if known
            else alone or not kind.is_wary
        ):
            self._said = None
            return True
        if age <= HOLD_SECONDS and RANK[self.origin] > _REPLY_RANK:
            return False
        said, since = self._said, now - self._said_at
        if said is not None and since <= SECOND_REPLY_SECONDS and kind.agree(said, value, since):
            return True
        self._said, self._said_at = value, now
        return False if known else None

    def forget(self) -> None:
        self.time, self._said = -math.inf, None
