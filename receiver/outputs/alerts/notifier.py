"""Which events are worth a message, and in what words."""

import re
import time
from collections.abc import Collection

from decode import Event
from decode.events.event import ALERTS
from receiver.outputs import words
from receiver.outputs.alerts.phone import Destination, Note, Phone
from receiver.outputs.output import Output
from receiver.pipeline.flights import Flight, Flights
from receiver.pipeline.station import Station, Update

CLOSE_SECONDS = 6.0
LOOK_SECONDS = 1.0
NAMING_SECONDS = 6.0  # a callsign is sent every five


def _name(icao: str, callsign: str | None) -> str:
    return f"{callsign} ({icao})" if callsign else icao


def note_of(event: Event) -> Note:
    what = words.sentence(event)
    if event.event == "emergency":
        what = what.replace("emergency:", "reports an emergency:")
    elif event.event in ("tcas_ra", "baro_mismatch", "mode_changed", "heading_off"):
        what = f"reports {'a ' * (event.event == 'tcas_ra')}{what}"
    rank = ALERTS.index(event.event) if event.event in ALERTS else len(ALERTS)
    title = f"{event.callsign or event.icao}: {words.kind(event.event)}"
    when = words.clock(event.time, event.timestamp)
    return Note(rank, title, f"{_name(event.icao, event.callsign)} {what}, at {when}.")


class Notifier(Output):
    wants_messages = wants_events = wants_flights = True

    def __init__(
        self, urls: list[str], kinds: Collection[str], watched: list[str], station: Station
    ) -> None:
        self._phones = [Phone(each) for each in list(map(Destination, urls))]
        self._kinds, self._station, self._looked_at = kinds, station, -LOOK_SECONDS
        patterns = [re.escape(each.strip()).replace(r"\*", ".*") for each in watched]
        self._watched = re.compile("|".join(patterns), re.IGNORECASE) if patterns else None

    def write(self, update: Update) -> None:
        now = self._station.sky.now
        if self._watched and (update.ended or abs(now - self._looked_at) >= LOOK_SECONDS):
            self._looked_at = now
            self._announce(update.ended, now - NAMING_SECONDS)
        for event in update.events:
            if event.event in self._kinds or self._is_watched(event.icao, event.callsign):
                self._tell(note_of(event))

    def close(self) -> None:
        if self._watched and self._station.health.state == "finished":
            self._announce([], self._station.sky.now)
        deadline = time.monotonic() + CLOSE_SECONDS
        for phone in self._phones:
            phone.hang_up()
        for phone in self._phones:
            phone.wait(max(deadline - time.monotonic(), 0))

    def _is_watched(self, icao: str, callsign: str | None) -> bool:
        watched = self._watched
        return bool(watched and (watched.fullmatch(icao) or watched.fullmatch(callsign or " ")))

    def _announce(self, ended: list[Flight], named_by: float) -> None:
        """The arrival of each watched flight, once it has had time to send its callsign."""
        flights = self._station.flights or Flights()
        for flight in [*ended, *flights.open.values()]:
            if flight.is_announced or not (flight.is_real and flight.is_chosen):
                continue
            callsign = flight.latest_callsign
            if (callsign or flight.start_time <= named_by) and self._is_watched(
                flight.icao, callsign
            ):
                flight.is_announced = flights.has_announced = True
                when = words.clock(flight.start_time, flight.start)
                text = f"{_name(flight.icao, callsign)} has come into range, at {when}."
                self._tell(Note(len(ALERTS), f"{callsign or flight.icao}: in range", text))

    def _tell(self, note: Note) -> None:
        for phone in self._phones:
            phone.tell(note)
