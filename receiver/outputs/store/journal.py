"""What has happened at the station since the store was last written."""

from collections.abc import Callable
from typing import Any

import orjson

from decode import Event
from receiver.outputs.documents.coverage import Coverage
from receiver.outputs.store.changes import FLIGHT_COLUMNS, Changes, Overlap, Row, Stretch
from receiver.outputs.store.hearing import Hearing
from receiver.outputs.store.marks import Marker
from receiver.outputs.store.rows import progress_text
from receiver.outputs.store.schema import hour_of
from receiver.station.flights import APART_SECONDS, CLOCK_STEP_SECONDS
from receiver.station.point import Point
from receiver.station.station import Station
from receiver.station.update import FlightSummary, Update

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
        event.latitude,
        event.longitude,
        event.altitude_ft,
        event.other_icao,
    )


class Journal:
    """Turns a station's updates and flights into rows. Only one thread may use it at a time."""

    def __init__(
        self,
        station: Station,
        coverage: Coverage,
        unfinished: dict[str, dict[str, Any]],
        announced: dict[str, set[str]],
    ) -> None:
        self.changes = Changes()
        self.run: float | None = None  # the time of its first frame
        self.stored: Stored | None = None  # where frames may have been given before
        self.marker: Marker | None = None
        self._station, self._coverage, self._announced = station, coverage, announced
        self._earlier_ends = {each["flight_id"]: each["end"] for each in unfinished.values()}
        self._noted: dict[str, tuple[FlightSummary, int]] = {}  # and how often it was announced
        self._points: dict[str, list[Point]] = {}  # by flight_id, until the flight is noted
        self._hearings: dict[str | None, Hearing] = {}  # by flight_id
        self._latest: dict[str, Hearing] = {}  # by address
        coverage.keep_hours()

    def add(self, update: Update) -> None:
        epoch, hearings, marker = update.epoch, self._hearings, self.marker
        for frame in update.frames:
            if (record := frame.record) is not None:
                when, flight_id = frame.timestamp or epoch + record.now, frame.flight_id
                hearing = hearings.get(flight_id)
                if hearing is None or (not flight_id and _has_left_its_hour(hearing, when)):
                    hearing = self._begin(flight_id, when)
                hearing.count(when, record.nic is not None and record.latitude is not None)
                if marker and not hearing.within:
                    marker.add(frame, when, self.changes)
        for event, flight_id, _, _ in update.occurrences:
            timestamp = event.timestamp or epoch + (event.time or update.time)
            hearing = hearings.get(flight_id)
            events = hearing.events if hearing and hearing.stored else self.changes.events
            events.append(event_row(event, timestamp, flight_id))
        for flight_id, point in update.points:
            self._points.setdefault(flight_id, []).append(point)
        for flight, *_ in update.ended:
            self._note(flight, has_ended=True, is_last=True)
            hearings.pop(flight.flight_id, None)
            self._points.pop(flight.flight_id, None)
        # An event needs its flight's row, and the flight may end before a commit notes it.
        unnoted = {each.flight_id for each in update.occurrences} - self._noted.keys()
        if unnoted and self.stored:  # a replay numbers its flights in order, whenever it commits
            self.note_all()
        elif unnoted:
            self.note(unnoted)

    def _begin(self, flight_id: str | None, when: float) -> Hearing:
        if flight_id is None and None in self._hearings:
            self._note_stretches(self._hearings[None], is_listed=False)
        icao, self.run = (flight_id or "").partition("-")[0], self.run or when
        stored = self.stored(icao, when) if self.stored else []
        before = self._latest.get(icao)
        follows = before is not None and -CLOCK_STEP_SECONDS <= when - before.last <= APART_SECONDS
        is_resumed = when > self._earlier_ends.get(flight_id, when)
        if follows or is_resumed:  # then what went before is settled
            stored = [each for each in stored if each.last >= when or each.holds(when)]
        hearing = self._hearings[flight_id] = self._latest[icao] = Hearing(icao, when, stored)
        if before and follows:
            before.is_followed = hearing.follows_another = True
        return hearing

    def forget_strays(self) -> None:
        """Forget the addresses that were heard too little to make a flight, right after `add`."""
        still_open = self._station.open_flight_ids()
        for flight_id in self._hearings.keys() - still_open - {None}:
            self._note_stretches(self._hearings.pop(flight_id), is_listed=False)
        self._latest = {hearing.icao: hearing for hearing in self._hearings.values()}

    def note(self, flight_ids: set[str]) -> None:
        """Note only these of the open flights."""
        for flight in self._station.flights() if flight_ids else ():
            if (key := flight.flight_id) in flight_ids:
                self._noted[key] = flight, len(self._announced.get(key, ()))
                self._note(flight, has_ended=False, is_last=False)

    def note_the_news(self) -> None:
        """Note the flights that have an event to be written, or have been announced."""
        announced = {
            key
            for key, rules in list(self._announced.items())
            if key not in self._noted or self._noted[key][1] != len(rules)
        }
        self.note(announced | {row[1] for row in self.changes.events})

    def note_all(self, *, is_last: bool = False) -> None:
        """Note each open flight that has changed."""
        noted, self._noted = self._noted, {}
        for flight in self._station.flights():
            key = flight.flight_id
            self._noted[key] = flight, len(self._announced.get(key, ()))
            if is_last or key in self._points or noted.get(key) != self._noted[key]:
                self._note(flight, has_ended=False, is_last=is_last)
        for flight_id, hearing in self._hearings.items():
            if is_last or not (flight_id and hearing.stored):
                self._note_stretches(hearing, is_listed=flight_id in self._noted)

    def note_coverage(self) -> None:
        for hour, reached in self._coverage.take_hours().items():
            self.changes.coverage += [(hour, bearing, *each) for bearing, each in reached.items()]

    def _note(self, flight: FlightSummary, *, has_ended: bool, is_last: bool) -> None:
        changes, key, registry = self.changes, flight.flight_id, self._station.settings.registry
        hearing = self._hearings.get(key)
        if hearing and (hearing.is_over or (hearing.stored and not is_last)):
            return
        if not hearing and not has_ended:  # its frames are on their way to `add`
            self._noted.pop(key, None)
            return
        facts = registry.facts(flight.icao) if registry else {}
        known = map(facts.get, ("r", "t", "ownOp"))
        row = *flight.record.values(), *known, " ".join(flight.names)
        announced = self._announced.get(key, set())
        progress = None if has_ended else progress_text(flight.progress, announced)
        points = self._points.pop(key, [])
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
