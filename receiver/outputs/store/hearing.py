"""When one flight was heard in this run, cut so that it can be laid beside what is stored."""

import math

from receiver.outputs.store.changes import SAME_SECONDS, Row, Stretch
from receiver.outputs.store.schema import HOUR, hour_of

SILENCE_SECONDS = 60.0


class Hearing:
    """With `stored` stretches, all of it is held back until it ends."""

    def __init__(self, icao: str, since: float, stored: list[Stretch]) -> None:
        self.icao, self.since, self.stored = icao, since, stored
        self.events: list[Row] = []  # while it is held back
        self.follows_another = self.is_followed = self.is_over = False
        self.within: Stretch | None = None  # the stored stretch that its latest frame lies in
        self.last = since
        self._ended: list[tuple[Stretch, Stretch | None]] = []
        self._first, self._until = since, -math.inf
        self._frames = self._positions = self._taken = 0

    def count(self, when: float, is_position: bool) -> None:
        if when < self.last:  # frames a little out of order
            when = self.last
        if when >= self._until or when - self.last > SILENCE_SECONDS:
            self._begin_stretch(when)
        self.last = when
        self._frames += 1
        self._positions += is_position

    def _latest(self) -> tuple[Stretch, Stretch | None]:
        span, counts = (self._first, self.last), (self._frames, self._positions)
        stretch = Stretch(hour_of(self._first), self.icao, *span, *counts, False, self.since)
        return stretch, self.within

    def _begin_stretch(self, when: float) -> None:
        if self._frames > self._taken:
            self._ended.append(self._latest())
        self._first, self._frames, self._positions, self._taken = when, 0, 0, 0
        hour = hour_of(when)
        coming = [s for s in self.stored if s.hour == hour and s.last + SAME_SECONDS >= when]
        self.within = coming[0] if coming and coming[0].holds(when) else None
        self._until = hour + HOUR
        if coming:
            edge = coming[0].last + SAME_SECONDS if self.within else coming[0].first - SAME_SECONDS
            self._until = min(self._until, edge)

    def take(self, *, is_listed: bool) -> list[tuple[Stretch, Stretch | None]]:
        """The stretches that have grown since they were last taken."""
        grown, self._ended = self._ended + [self._latest()] * (self._frames > self._taken), []
        self._taken = self._frames
        return [(stretch._replace(is_listed=is_listed), stored) for stretch, stored in grown]
