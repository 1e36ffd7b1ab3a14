"""Messages in, events out, for a program that has the messages and not the receiver."""

import dataclasses

from decode.events.event import Event, Thresholds
from decode.message import Message
from decode.relay import Listener


class Monitor:
    """Works out events from every message of a stream, by the messages' own times.

    Messages with no time give only emergencies and advisories.
    """

    def __init__(self, thresholds: Thresholds | None = None) -> None:
        self._listener = Listener(plain_thresholds(thresholds or Thresholds()))

    def update(self, message: Message) -> list[Event]:
        return self._listener.update(message)

    def local_pressure_hpa(self) -> float | None:
        """The median baro setting of all low aircraft, if there are three or more."""
        return self._listener.watcher.pressure.overall(self._listener.sky.now)


def plain_thresholds(limits: Thresholds) -> Thresholds:
    return Thresholds(
        **{f.name: float(getattr(limits, f.name)) for f in dataclasses.fields(Thresholds)}
    )
