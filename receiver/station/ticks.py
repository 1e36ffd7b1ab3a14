"""Ticks fall on the Unix clock where there is one, so that they do not depend on a log's start."""

import math
from typing import Final

PRESENT_SECONDS: Final = 15.0  # an aircraft that has been silent for longer is in no tick
SET_BACK_SECONDS: Final = 60.0  # a clock that goes back by more has been set


class Ticker:
    def __init__(self, every: float) -> None:
        self._every = every
        self._next: int | None = None  # in steps of `every`

    def restart(self) -> None:
        self._next = None

    def has_passed_one(self, clock: float) -> bool:
        """Whether `ticks_before` needs to be called for this moment."""
        if self._next is None:
            return True
        due = self._next * self._every
        return clock > due or clock < due - self._every - SET_BACK_SECONDS

    def ticks_before(self, time: float, clock: float, since: float) -> list[tuple[float, float]]:
        """The ticks up to one moment, each on the source's time and on the clock.

        `since` is the source's time up to which all is known. Ticks long after it are left out,
        as no aircraft would be in them.
        """
        step, self._next = self._next, math.ceil(clock / self._every)
        ticks: list[tuple[float, float]] = []
        while step is not None and step * self._every < clock:
            on_clock = step * self._every
            tick = round((time - (clock - on_clock)) * 1e6) / 1e6
            if not 0 <= tick - since + 1e-3 <= PRESENT_SECONDS + 1:
                break
            ticks.append((tick, round(on_clock * 1e6) / 1e6))
            step += 1
        return ticks
