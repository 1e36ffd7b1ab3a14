"""Play files through one station, stopping at every tick of the clock."""

import bisect
import contextlib
import logging
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from demod.frame import Effort
from receiver.errors import ReceiverError
from receiver.pipeline.demodulation import demodulated
from receiver.pipeline.health import Health
from receiver.pipeline.station import Settings, Station, Update
from receiver.sources.files.overrides import Overrides
from receiver.sources.files.reader import STANDARD_INPUT
from receiver.sources.replay import Replay
from receiver.stream import Batch, Reception

PRESENT_SECONDS = 15.0  # an aircraft that has been silent for longer has no state


@dataclass(frozen=True)
class Job:
    overrides: Overrides
    settings: Settings
    effort: Effort = "deep"
    every: float = 1.0

    def __post_init__(self) -> None:
        if not 0.1 <= self.every <= 3600:
            raise ValueError(f"`every` must be from 0.1 to 3600 seconds, not {self.every!r}")


class Tick(NamedTuple):
    time: float
    timestamp: float | None


class Order(NamedTuple):
    paths: list[str]
    starts: list[float] | None = None  # in Unix time, if all that can be read are dated logs
    origin: float | None = None  # the Unix time from which `time` counts


@contextlib.contextmanager
def hushed(level: int = logging.CRITICAL) -> Iterator[None]:
    """For the sources' remarks on a file that is only looked at, or is one of thousands."""
    logger = logging.getLogger("receiver.sources")
    before = logger.level
    logger.setLevel(level)
    try:
        yield
    finally:
        logger.setLevel(before)


def _first_frame(path: str, job: Job) -> Reception | None:
    """None if it cannot be read. Samples, and a pipe, count as a frame with no time."""
    if path == STANDARD_INPUT or (
        os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    ):
        return Reception(b"")
    with (
        contextlib.suppress(ReceiverError),
        contextlib.closing(Replay([], Health(), job.overrides).play(path)) as items,
    ):
        for item in items:
            if not isinstance(item, Batch):
                return Reception(b"")
            if item.frames:
                return item.frames[0]
    return None


def order_of(paths: list[str], job: Job) -> Order:
    """Dated logs are put in the order of their dates. Any others stay as they were given."""
    if len(paths) == 1:
        return Order(paths)
    with hushed():
        firsts = [_first_frame(path, job) for path in paths]
    dated = [(f.timestamp, f.time or 0.0) for f in firsts if f and f.timestamp is not None]
    if not dated or len(dated) < len(paths) - firsts.count(None):
        return Order(paths)
    starts, start = [], min(dated)[0]
    for first in firsts:  # one that cannot be read keeps its place
        starts.append(start := (first and first.timestamp) or start)
    places = sorted(range(len(paths)), key=starts.__getitem__)
    return Order([paths[i] for i in places], sorted(starts), min(dated)[0] - min(dated)[1])


def _clock(frame: Reception) -> float:
    """Ticks fall on the Unix clock where there is one, so that all stations' rows line up."""
    return frame.timestamp or frame.time or 0.0


class Player:
    def __init__(self, job: Job, origin: float | None, *, ticks: bool, events: bool) -> None:
        self.station = Station(Health(job.effort), job.settings)
        self._replay = Replay([], self.station.health, job.overrides, origin)
        self._every, self._events = job.every if ticks else None, events
        self._next: int | None = None  # in steps of `every`

    def play(self, path: str, since: float = -math.inf) -> Iterator[Update | Tick]:
        """At a tick the station knows all that came before it. Raises ReceiverError."""
        with contextlib.closing(
            demodulated(self._replay.play(path), self.station.health)
        ) as batches:
            for batch in batches:
                if batch.frames and _clock(batch.frames[-1]) < since:
                    continue
                if self._every is None:
                    yield self._take(batch)
                else:
                    yield from self._with_ticks(batch, self._every)

    def _take(self, batch: Batch) -> Update:
        return self.station.take(batch, messages=True, events=self._events)

    def _with_ticks(self, batch: Batch, every: float) -> Iterator[Update | Tick]:
        if batch.after_break:
            self._next = None
            yield self._take(Batch([], None, after_break=True))
        frames, start = batch.frames, 0
        due = -math.inf if self._next is None else self._next * every
        for index, frame in enumerate(frames):
            if frame.time is not None and (clock := frame.timestamp or frame.time) > due:
                yield self._take(Batch(frames[start:index], None))
                yield from self._ticks_before(frame.time, frame.timestamp, every)
                self._next = math.ceil(clock / every)
                start, due = index, self._next * every
        yield self._take(Batch(frames[start:], None))

    def _ticks_before(self, time: float, timestamp: float | None, every: float) -> Iterator[Tick]:
        clock, step = timestamp or time, self._next
        while step is not None and step * every < clock:
            tick = round(time - (clock - step * every), 6)
            if not 0 <= tick - self.station.sky.now + 1e-3 <= PRESENT_SECONDS:
                return
            yield Tick(tick, timestamp and round(step * every, 6))
            step += 1


def warm_up_from(starts: list[float], index: int, seconds: float) -> int:
    """The first file that holds any of the last so many seconds before this one."""
    return min(max(bisect.bisect_right(starts, starts[index] - seconds) - 1, 0), index)
