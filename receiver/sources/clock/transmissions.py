"""Whether a frame is another receiver's copy of a transmission that was heard already.

It is if the bits are the same, the times are close once each receiver's delay is taken off, and
its own receiver has not heard that transmission: a radar may ask for the same reply several times.
"""

from typing import Final

from receiver.reception import Reception

WINDOW_SECONDS: Final = 0.25  # no squitter is sent again within 0.4 s
# What a coarser clock adds to the window.
ARRIVAL_SLACK: Final = 0.15  # a feed's frames are timed as they arrive
WHOLE_SECONDS_SLACK: Final = 0.4  # a log's times are cut to seconds, and then centred
LONGEST_DELAY_SECONDS: Final = 12.0  # of a receiver that is late

MOST_REMEMBERED: Final = 100_000  # different frames, in each of two generations
MOST_REPEATS: Final = 256  # of the same bits


class Hearer:
    """A receiver, whose frames come `delay` seconds after those of the promptest."""

    def __init__(self) -> None:
        self.delay = 0.0


class Transmission:
    def __init__(self, first: Hearer, arrival: float) -> None:
        self.heard_by = [first]
        self.arrival = arrival  # from the first to hear it
        self.ticks = 0  # on the clock of that one
        self.original: Reception | None = None

    def sent_at(self) -> float:
        return self.arrival - self.heard_by[0].delay


class Transmissions:
    """Those of the last `memory` seconds, which must cover the window and the longest delay."""

    def __init__(self, window: float, memory: float) -> None:
        self.window = window
        self._memory = memory
        self._new: dict[bytes, list[Transmission]] = {}
        self._old: dict[bytes, list[Transmission]] = {}
        self._began = 0.0

    def of(self, data: bytes, now: float) -> list[Transmission]:
        """Those with these bits, in the order of arrival. The caller appends a new one."""
        if abs(now - self._began) > self._memory or len(self._new) >= MOST_REMEMBERED:
            self._old = self._new
            self._new = {}
            self._began = now
        repeats = self._new.get(data)
        if repeats is None:
            repeats = self._new[data] = self._old.get(data) or []
        while repeats and (now - repeats[0].arrival > self._memory or len(repeats) > MOST_REPEATS):
            del repeats[0]
        return repeats

    def copied(
        self, repeats: list[Transmission], hearer: Hearer, now: float
    ) -> Transmission | None:
        """The first in the window that this receiver has yet to hear."""
        sent_at = now - hearer.delay
        found = None
        for transmission in reversed(repeats):
            if transmission.arrival < sent_at - self.window:
                break
            if hearer not in transmission.heard_by:
                if -WINDOW_SECONDS <= sent_at - transmission.sent_at() <= self.window:
                    found = transmission
            elif not hearer.delay:  # it has missed any that came before this one
                break
        return found


class Copies:
    """For logs, whose clocks are corrected already. Gives each copy its `original`."""

    def __init__(self, window: float) -> None:
        self._transmissions = Transmissions(window, 2 * window)
        self._stations: dict[str | None, Hearer] = {}

    def mark(self, frames: list[Reception]) -> int:
        """Returns how many are copies."""
        count = 0
        for frame in frames:
            if (station := self._stations.get(frame.station)) is None:
                station = self._stations[frame.station] = Hearer()
            now = frame.time or 0.0
            repeats = self._transmissions.of(frame.data, now)
            if (transmission := self._transmissions.copied(repeats, station, now)) is None:
                transmission = Transmission(station, now)
                transmission.original = frame
                repeats.append(transmission)
            else:
                transmission.heard_by.append(station)
                frame.original = transmission.original
                count += 1
        return count
