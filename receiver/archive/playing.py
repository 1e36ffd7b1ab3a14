"""Play frames through one station, stopping at every tick of the clock."""

import math
from typing import Final, Protocol

from decode.tracking.aircraft import Aircraft
from receiver.pipeline.flights import Flights
from receiver.pipeline.health import Health
from receiver.pipeline.settings import Settings
from receiver.pipeline.station import Station, Update
from receiver.reception import Reception
from receiver.stream import Batch

PRESENT_SECONDS: Final = 15.0  # an aircraft that has been silent for longer has no state


class Listener(Protocol):
    def hear(self, frames: list[Reception], update: Update) -> None:
        """`frames` has the copies too, and those that were rejected."""

    def tick(self, present: list[Aircraft], time: float, timestamp: float | None) -> None:
        """The station knows all that came before this moment."""


class Player:
    """Ticks fall on the Unix clock where there is one, so that all stations' rows line up."""

    def __init__(
        self, health: Health, settings: Settings, every: float | None, events: bool
    ) -> None:
        self.station, self.flights = Station(health, settings), Flights()
        self.station.flights = self.flights
        self._every, self._events = every, events
        self._next: int | None = None  # in steps of `every`

    def play(self, batch: Batch, listener: Listener) -> None:
        if batch.after_break:
            self._next = None
            self.station.take(Batch([], None, after_break=True), messages=True, events=False)
        frames, start, every = batch.frames, 0, self._every
        if every is not None:
            due = -math.inf if self._next is None else self._next * every
            for index, frame in enumerate(frames):
                if frame.time is not None and (clock := frame.timestamp or frame.time) > due:
                    self._take(frames[start:index], listener)
                    self.tick_until(frame.time, frame.timestamp, listener)
                    start, due = index, math.ceil(clock / every) * every
        self._take(frames[start:], listener)

    def _take(self, frames: list[Reception], listener: Listener) -> None:
        if frames:
            listener.hear(
                frames, self.station.take(Batch(frames), messages=True, events=self._events)
            )

    def tick_until(self, time: float, timestamp: float | None, listener: Listener) -> None:
        if (every := self._every) is None:
            return
        clock, step, station = timestamp or time, self._next, self.station
        self._next = math.ceil(clock / every)
        while step is not None and step * every < clock:
            tick = round((time - (clock - step * every)) * 1e6) / 1e6
            if not 0 <= tick - station.sky.now + 1e-3 <= PRESENT_SECONDS + 1:
                return
            dated = round(step * every * 1e6) / 1e6 if timestamp else None
            if station.settings.covers(dated):
                heard = [a for a in station.listed() if tick - a.last_heard <= PRESENT_SECONDS]
                listener.tick(sorted(heard, key=_address), tick, dated)
            step += 1


def _address(aircraft: Aircraft) -> int:
    return aircraft.address
