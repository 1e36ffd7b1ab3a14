"""What has happened at the station since the store was last written."""

from collections.abc import Callable
from typing import Any

import orjson

from decode import Event
from decode.record import Record
from decode.state import BRIEF
from receiver.outputs.documents.coverage import Coverage
from receiver.outputs.store.changes import FLIGHT_COLUMNS, Changes, Overlap, Row, Stretch
from receiver.outputs.store.hearing import Hearing
from receiver.outputs.store.marks import Marker
from receiver.outputs.store.schema import hour_of
from receiver.pipeline.flights import APART_SECONDS, CLOCK_STEP_SECONDS, Flight, Flights
from receiver.pipeline.station import Station, Update

Stored = Callable[[str, float], list[Stretch]]  # of an address, around and after a time


def _as_json(value: Any) -> str | None:
    return None if value is None else orjson.dumps(value).decode()


def event_row(event: Event, timestamp: float, flight_id: str) -> Row:
    values = _as_json(event.before), _as_json(event.after)
    return (
        timestamp,
        flight_id,
        event.event,
        event.time,
        event.callsign,
        *values,
        event.origin,
        event.delay_s,
    )


class Journal:
    """Its callers hold the station's lock."""

    def __init__(self, station: Station, flights: Flights, coverage: Coverage) -> None:
        self.changes = Changes()
        self.run: float | None = None  # the time of its first frame
        self.stored: Stored | None = None  # where frames may have been given before
        self.marker: Marker | None = None
        self._station, self._flights, self._coverage = station, flights, coverage
        self._noted: dict[str, int] = {}  # the frames of each open flight, when it was last noted
        self._hearings: dict[str | None, Hearing] = {}  # by flight_id
        self._latest: dict[str, Hearing] = {}  # by address
        coverage.reached = {}

    def add(self, update: Update) -> None:
        epoch, hearings, marker = self._station.epoch, self._hearings, self.marker
        for frame in update.frames:
            if (record := frame.record) is not None:
                when, flight_id = frame.timestamp or epoch + record.now, frame.flight_id
                hearing = hearings.get(flight_id)
                if hearing is None or (not flight_id and _has_left_its_hour(hearing, when)):
                    hearing = self._begin(flight_id, record, when)
                hearing.count(when, record.nic is not None and record.latitude is not None)
                if marker and not hearing.within:
                    marker.add(frame, when, self.changes)
        for event, flight_id in zip(update.events, update.flight_ids, strict=True):
            timestamp = event.timestamp or epoch + (event.time or self._station.sky.now)
            hearing = hearings.get(flight_id)
            events = hearing.events if hearing and hearing.stored else self.changes.events
            events.append(event_row(event, timestamp, flight_id))
        for flight in update.ended:
            self._note(flight, has_ended=True, is_last=True)
            hearings.pop(flight.flight_id, None)
        # An event needs its flight's row, and the flight may end before a commit notes it.
        if any(flight_id not in self._noted for flight_id in update.flight_ids):
            self.note_all(ends_silent_tracks=False)

    def _begin(self, flight_id: str | None, record: Record, when: float) -> Hearing:
        if flight_id is None and None in self._hearings:
            self._note_stretches(self._hearings[None], is_listed=False)
        icao, self.run = (flight_id or "").partition("-")[0], self.run or when
        stored = self.stored(icao, when) if self.stored else []
        before, flight = self._latest.get(icao), self._flights.open.get(record.address)
        follows = before is not None and -CLOCK_STEP_SECONDS <= when - before.last <= APART_SECONDS
        is_resumed = flight and flight.flight_id == flight_id and flight.is_from_earlier_run
        if follows or is_resumed:  # then what went before is settled
            stored = [each for each in stored if each.last >= when or each.holds(when)]
        hearing = self._hearings[flight_id] = self._latest[icao] = Hearing(icao, when, stored)
        if before and follows:
            before.is_followed = hearing.follows_another = True
        return hearing

    def forget_strays(self) -> None:
        """Addresses that were heard too little to make a flight. Only right after `add`."""
        still_open = {flight.flight_id for flight in self._flights.open.values()}
        for flight_id in self._hearings.keys() - still_open - {None}:
            self._note_stretches(self._hearings.pop(flight_id), is_listed=False)
        self._latest = {hearing.icao: hearing for hearing in self._hearings.values()}

    def note_all(self, *, is_last: bool = False, ends_silent_tracks: bool = True) -> None:
        noted, self._noted, now = self._noted, {}, self._station.sky.now
        for flight in self._flights.open.values():
            if flight.is_real and flight.is_chosen:
                is_silent = ends_silent_tracks and now - flight.end_time > BRIEF
                if flight.track and (is_last or is_silent):
                    flight.track.end_stretch()
                self._noted[flight.flight_id] = flight.frames
                has_points = flight.track is not None and bool(flight.track.unsaved)
                if has_points or is_last or noted.get(flight.flight_id) != flight.frames:
                    self._note(flight, has_ended=False, is_last=is_last)
        for flight_id, hearing in self._hearings.items():
            if is_last or not (flight_id and hearing.stored):
                self._note_stretches(hearing, is_listed=flight_id in self._noted)
        for hour, reached in (self._coverage.reached or {}).items():
            self.changes.coverage += [(hour, bearing, *each) for bearing, each in reached.items()]
        self._coverage.reached = {}

    def _note(self, flight: Flight, *, has_ended: bool, is_last: bool) -> None:
        changes, key, registry = self.changes, flight.flight_id, self._station.settings.registry
        hearing = self._hearings.get(key)
        if hearing and (hearing.is_over or (hearing.stored and not is_last)):
            return
        if not hearing and not has_ended:  # its frames are on their way to `add`
            self._noted.pop(key, None)
            return
        names = " ".join(sorted({*flight.callsigns, *flight.squawks}))
        facts = registry.facts(flight.icao) if registry else {}
        row = *flight.to_record().values(), *map(facts.get, ("r", "t", "ownOp")), names
        progress, points = None if has_ended else _as_json(flight.progress()), []
        if track := flight.track:
            if has_ended:
                track.end_stretch()
            points, track.unsaved = track.unsaved, []
        if hearing and hearing.stored:
            joins = not hearing.follows_another, not hearing.is_followed
            heard = points, hearing.events, hearing.take(is_listed=True)
            named = dict(zip(FLIGHT_COLUMNS, row, strict=True))
            changes.overlaps.append(Overlap(named, progress, *heard, *joins))
        else:
            changes.flights[key], changes.progress[key] = row, progress
            changes.points += [(key, point) for point in points]
            if hearing:
                self._note_stretches(hearing, is_listed=True)
        if hearing:
            hearing.is_over = is_last

    def _note_stretches(self, hearing: Hearing, *, is_listed: bool) -> None:
        for stretch, stored in hearing.take(is_listed=is_listed):
            if stored is None:
                self.changes.stretches.append(stretch)
                self.changes.gains[stretch.hour] = self._station.health.gain_db


def _has_left_its_hour(hearing: Hearing, when: float) -> bool:
    return hour_of(when) != hour_of(hearing.since)
