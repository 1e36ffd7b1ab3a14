"""The callsigns that events lack: the other aircraft's, and one that is heard only afterwards."""

from typing import Final

from decode.events.event import CONFLICT, Event
from decode.tracking.sky import Sky

MOST_NAMES: Final = 2000

Mention = tuple[str, float | None]  # an address, and the time of the event that has it
Callsigns = dict[Mention, str]


def other_of(event: Event) -> str | None:
    """The other address of a conflict, which an older store has only as its value."""
    return str(event.after) if event.event == CONFLICT else event.other_icao


def unnamed_in(event: Event) -> list[str]:
    """The addresses for which an event has no callsign."""
    addresses = [None if event.callsign else event.icao, other_of(event)]
    return [each for each in addresses if each is not None]


class Naming:
    def __init__(self) -> None:
        self.callsigns: Callsigns = {}
        self._awaited: list[Mention] = []

    def take(self, events: list[Event], sky: Sky) -> None:
        """Name what can be named by now. The rest is awaited until its aircraft is forgotten."""
        mentions = self._awaited + [(icao, e.time) for e in events for icao in unnamed_in(e)]
        self._awaited = []
        for icao, time in mentions[-MOST_NAMES:]:
            aircraft = sky.find(icao)
            if aircraft is None:
                continue
            if aircraft.callsign.value:
                self.callsigns[icao, time] = aircraft.callsign.value
            else:
                self._awaited.append((icao, time))
        while len(self.callsigns) > MOST_NAMES:
            del self.callsigns[next(iter(self.callsigns))]
