"""Are two aircraft on this address?

Positions alone never show that, since GNSS faults move them too. The altitude must leap to and
fro, or else the speed, the selection or the callsign must, while positions are being refused.
"""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.freshness import NEVER
from decode.tracking.datum import Kind

MOST_IN_A_ROW: Final = 4  # then it is the altitude being followed that was wrong, or has gone
WARY_SECONDS: Final = 2.0  # another aircraft's squitters come within this of its position
SHARED_WITHIN_SECONDS: Final = 30.0
SHARED_SECONDS: Final = 60.0


@mypyc_attr(serializable=True)
class Flicker:
    """Counts how often in a row a value has gone back to the one before."""

    def __init__(self, kind: Kind, seconds: float, least: int) -> None:
        self._kind, self._seconds, self._least = kind, seconds, least
        self._last: object = None
        self._before: object = None
        self._changed = NEVER
        self._returns = 0

    def shows_two(self, value: object, now: float) -> bool:
        if value is None or self._kind.agree(value, self._last, 0.0):
            return False
        is_back = now - self._changed <= self._seconds and self._kind.agree(
            value, self._before, 0.0
        )
        self._returns = self._returns + 1 if is_back else 0
        self._before, self._last, self._changed = self._last, value, now
        return self._returns >= self._least


class Flickers:
    def __init__(self) -> None:
        self.speed = Flicker(Kind(40), 2.0, 2)
        self.track = Flicker(Kind(30, is_angle=True), 2.0, 2)
        self.selection = Flicker(Kind(48), 3.0, 4)
        self.callsign = Flicker(Kind(), 12.0, 2)


class DuplicateAddress:
    """One leap may be an error. If they come in turns with the aircraft, there are two."""

    def __init__(self) -> None:
        self.in_a_row = 0
        self.shared_until = NEVER
        self.wary_until = NEVER
        self.flickers: Flickers | None = None  # made when a position is first refused
        self._last = NEVER

    def share(self, now: float) -> None:
        self.shared_until = self.wary_until = now + SHARED_SECONDS

    def count(self, now: float) -> bool:
        """True if it is time to follow the other aircraft instead."""
        if not self.in_a_row and now - self._last <= SHARED_WITHIN_SECONDS:
            self.share(now)
        self._last, self.wary_until = now, max(now + WARY_SECONDS, self.shared_until)
        self.in_a_row += 1
        if self.in_a_row < MOST_IN_A_ROW or now <= self.shared_until:
            return False
        self.in_a_row, self._last = 0, NEVER
        return True
