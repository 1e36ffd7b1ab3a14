"""Messages in, events out, for a program that has the messages and not the receiver."""

import dataclasses

from decode.bds62.layouts import STANDARD
from decode.events.event import Event, Thresholds
from decode.events.watcher import Watcher
from decode.message import Message
from decode.messages import events_of
from decode.tracking.site import Site
from decode.tracking.sky import Sky
from decode.traffic.stage import Traffic


class Monitor:
    """Works out events from every message of a stream, by the messages' own times.

        tracker, monitor = Tracker(), Monitor()
        for time, frame in rows:
            for event in monitor.update(tracker.update(frame, time)):
                print(event.icao, event.event)

    Messages with no time give only emergencies and advisories. docs/events.md lists the events.

    Args:
        thresholds: The limits at which events are raised.
    """

    def __init__(self, thresholds: Thresholds | None = None) -> None:
        if thresholds and not hasattr(thresholds, "settle_seconds"):
            raise TypeError(f"`thresholds` is a Thresholds, not {thresholds!r}")
        limits = plain_thresholds(thresholds or Thresholds())
        self._sky = Sky(STANDARD, Site(None, None, limits.transition_altitude_ft), Traffic(limits))
        self._watcher = Watcher(limits, self._sky.traffic)

    def update(self, message: Message | None) -> list[Event]:
        """Return the events that this message causes. None, a rejected frame, causes none."""
        if message is None:
            return []
        if not hasattr(message, "icao"):
            raise TypeError(f"a Monitor takes the Message that a Tracker gives, not {message!r}")
        return events_of(self._sky, self._watcher, message)

    def local_pressure_hpa(self) -> float | None:
        """The median baro setting of all low aircraft, if there are three or more."""
        return self._sky.traffic.local_pressure_hpa(self._sky.now)


def plain_thresholds(limits: Thresholds) -> Thresholds:
    """The same limits as Python's own floats, which compiled code needs."""
    return Thresholds(
        **{f.name: float(getattr(limits, f.name)) for f in dataclasses.fields(Thresholds)}
    )
