"""Find a stretch in which one squitter came too seldom, while the others show good reception."""

import math
from typing import Final

from decode.record import Record
from receiver.archive.check.lapse import Lapse
from receiver.archive.check.rules import RATES

SLACK_SECONDS: Final = 0.03
LONG_GAP: Final = 1.25  # times the shortest that is allowed
STEADY: Final = 1.55  # the longest gap of a stretch, over its shortest. Misses are not so regular
LEAST_GAPS: Final = 4
LEAST_SECONDS: Final = 15.0
WELL_HEARD: Final = 0.85  # the share of the other positions and velocities
MISSED_EVERY_OTHER: Final = 1.7  # times its usual interval. Misses cannot explain a shorter one


class Pace:
    def __init__(self, kind: str) -> None:
        self._least, self._most = RATES[kind].seconds
        self._witnesses_a_second = 2.0 if kind in ("position", "velocity") else 4.0
        self._stretch: Lapse | None = None
        self._gaps = 0
        self._shortest = math.inf
        self._longest = 0.0
        self._witnesses_before = 0
        self._faded_before = 0.0

    def add(self, record: Record, gap: float, witnesses: int, faded: float) -> Lapse | None:
        """The slow stretch that this squitter is in, if any.

        `witnesses` counts the flight's other positions and velocities so far, and `faded` the
        seconds in which nothing was heard.
        """
        stretch = self._stretch
        self._shortest, self._longest = min(self._shortest, gap), max(self._longest, gap)
        is_slow = gap > LONG_GAP * self._least and self._longest <= STEADY * self._shortest
        if stretch is None or not is_slow or faded != self._faded_before:
            self._stretch, self._gaps = Lapse(record, ""), 0
            self._shortest, self._longest = math.inf, 0.0
            self._witnesses_before, self._faded_before = witnesses, faded
            return None
        self._gaps += 1
        seconds = record.now - stretch.record.now
        interval = seconds / self._gaps
        heard = (witnesses - self._witnesses_before) / (self._witnesses_a_second * seconds)
        if self._gaps < LEAST_GAPS or seconds < LEAST_SECONDS or heard < WELL_HEARD:
            return None
        if interval <= self._most + SLACK_SECONDS:
            return None
        stretch.said = f"{interval:.2f} s"
        stretch.is_sure = interval < MISSED_EVERY_OTHER * (self._least + self._most) / 2
        if stretch.is_sure:
            stretch.note = "its other squitters kept time"
        else:
            stretch.note = "for a stretch it came too seldom, or the log was thinned"
        return stretch
