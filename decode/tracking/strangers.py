"""Frames that cannot be from the aircraft that is being followed on their address."""

import math

MOST_IN_A_ROW = 4  # then it is the one being followed that was wrong, or has gone
WARY_SECONDS = 2.0  # a stranger's other squitters come within this of its position
SHARED_WITHIN_SECONDS, SHARED_SECONDS = 30.0, 60.0


class Strangers:
    """One stranger may be an error. If they come in turns with the aircraft, there are two."""

    __slots__ = ("_last", "in_a_row", "shared_until", "wary_until")

    def __init__(self) -> None:
        self.in_a_row = 0
        self._last = self.shared_until = self.wary_until = -math.inf

    def count(self, now: float) -> bool:
        """True if it is time to follow the stranger instead."""
        if not self.in_a_row and now - self._last <= SHARED_WITHIN_SECONDS:
            self.shared_until = now + SHARED_SECONDS
        self._last, self.wary_until = now, max(now + WARY_SECONDS, self.shared_until)
        self.in_a_row += 1
        if self.in_a_row < MOST_IN_A_ROW or now <= self.shared_until:
            return False
        self.in_a_row, self._last = 0, -math.inf
        return True
