"""What has happened at the station since the store was last written."""

from typing import Any

import orjson

from decode import Event
from receiver.outputs.documents.coverage import Coverage
from receiver.outputs.store.writing import HOUR, Changes, Row
from receiver.pipeline.flights import Flight, Flights
from receiver.pipeline.station import Station, Update
from receiver.pipeline.tracks import FRESH_SECONDS

MOST_ADDRESSES = 100_000  # counted in one hour


def _as_json(value: Any) -> str | None:
    return None if value is None else orjson.dumps(value).decode()


def event_row(event: Event, timestamp: float, flight_id: str) -> Row:
    values = _as_json(event.before), _as_json(event.after)
    return timestamp, flight_id, event.event, event.time, event.callsign, *values, event.origin


class Journal:
    """Its callers hold the station's lock."""

    def __init__(self, station: Station, flights: Flights, coverage: Coverage) -> None:
        self.changes = Changes()
        self.hour: int | None = None  # that of the latest frame
        self._station, self._flights, self._coverage = station, flights, coverage
        self._noted: dict[str, int] = {}  # the frames of each open flight, when it was last noted
        self._run = self._range_nm = 0.0
        self._frames = self._positions = 0  # before this hour
        self._addresses: set[str] = set()

    def add(self, update: Update) -> None:
        epoch = self._flights.epoch or 0.0
        if update.messages:
            latest = update.messages[-1]
            timestamp = latest.timestamp or epoch + latest.now
            if (hour := int(timestamp // HOUR * HOUR)) != self.hour:
                if self.hour is None:
                    self._run = timestamp
                else:
                    self.note_all()
                    self._frames = self._station.health.frames
                    self._positions = self._coverage.positions
                self.hour, self._addresses, self._range_nm = hour, set(), 0.0
        for event, flight_id in zip(update.events, update.flight_ids, strict=True):
            timestamp = event.timestamp or epoch + (event.time or self._station.sky.now)
            self.changes.events.append(event_row(event, timestamp, flight_id))
        for flight in update.ended:
            self._note(flight, has_ended=True)

    def note_all(self, *, is_last: bool = False) -> None:
        noted, self._noted, now = self._noted, {}, self._station.sky.now
        for flight in self._flights.open.values():
            if flight.is_real and flight.is_chosen:
                if flight.track and (is_last or now - flight.end_time > FRESH_SECONDS):
                    flight.track.end_stretch()
                self._noted[flight.flight_id] = flight.frames
                has_points = flight.track is not None and bool(flight.track.unsaved)
                if has_points or noted.get(flight.flight_id) != flight.frames:
                    self._note(flight, has_ended=False)
        if self.hour is not None and self.changes:
            self._note_hour(self.hour)

    def _note(self, flight: Flight, *, has_ended: bool) -> None:
        changes, key, registry = self.changes, flight.flight_id, self._station.settings.registry
        facts = registry.facts(flight.icao) if registry else {}
        changes.flights[key] = *flight.to_record().values(), *map(facts.get, ("r", "t", "ownOp"))
        changes.progress[key] = None if has_ended else _as_json(flight.progress())
        if track := flight.track:
            if has_ended:
                track.end_stretch()
            changes.points += [(key, *point) for point in track.unsaved]
            track.unsaved.clear()
        if len(self._addresses) < MOST_ADDRESSES and (flight.end or 0) >= (self.hour or 0):
            self._addresses.add(flight.icao)

    def _note_hour(self, hour: int) -> None:
        health, coverage = self._station.health, self._coverage
        for bearing, reached in coverage.reached.items():
            self._range_nm = max(self._range_nm, round(reached[0], 1))
            self.changes.coverage.append((hour, bearing, *reached))
        coverage.reached.clear()
        counts = health.frames - self._frames, coverage.positions - self._positions
        levels = self._range_nm or None, health.gain_db
        self.changes.hours[hour] = hour, self._run, *counts, len(self._addresses), *levels
