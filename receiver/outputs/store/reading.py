"""All that is read back from the store. Each query is bounded in rows and in time."""

import contextlib
import logging
import sqlite3
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from decode import Event
from decode.events.event import still_active
from decode.recent import MOST_AIRCRAFT
from receiver.errors import ReceiverError
from receiver.outputs.store import database, days
from receiver.outputs.store.changes import Stretch
from receiver.outputs.store.overlaps import stretches_of
from receiver.outputs.store.rows import (
    COLUMNS,
    FLIGHTS,
    LONGEST_FLIGHT,
    MOST_POINTS,
    OVERLAPS,
    POINT,
    Row,
    among,
    as_flight,
    as_point,
    as_progress,
    events_of,
    flight_at,
    points_of,
)
from receiver.outputs.store.schema import DAY, HOUR
from receiver.outputs.store.search import Found, Search, find, page_of_events
from receiver.station.flights import APART_SECONDS
from receiver.station.naming import Callsigns, unnamed_in
from receiver.station.point import Point

log = logging.getLogger(__name__)

QUERY_SECONDS = 3.0
MOST_INPUTS = 100_000


class Input(NamedTuple):
    """A replay's frames on one clock."""

    id: float
    files: str  # JSON: the path, size and time that each had
    is_dated: bool
    marks: int
    last: float


class Reader:
    """Safe on any thread. Its faults are ReceiverErrors, whose text names no path."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.damage: sqlite3.Error | None = None  # for the writer to act on
        self._for_replay: sqlite3.Connection | None = None

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if database.is_damage(error):
                self.damage = error
            raise ReceiverError(f"cannot read the store: {error}") from None
        except database.BAD_VALUE:
            raise ReceiverError("cannot read the store: a value in it is damaged") from None

    @contextlib.contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        deadline = time.monotonic() + QUERY_SECONDS
        with self._guarded(), contextlib.closing(database.for_reading(self._path)) as db:
            db.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
            yield db

    @contextlib.contextmanager
    def _kept_open(self) -> Iterator[sqlite3.Connection]:
        """For a replay's many small questions, on its own thread."""
        with self._guarded():
            self._for_replay = self._for_replay or database.for_reading(self._path)
            yield self._for_replay

    def close(self) -> None:
        if self._for_replay:
            self._for_replay.close()
            self._for_replay = None

    def stretches(self, icao: str, when: float) -> list[Stretch]:
        """All that a flight which begins at this time could meet."""
        with self._kept_open() as db:
            found = stretches_of(db, icao, when - APART_SECONDS, when + LONGEST_FLIGHT)
            return [each._replace(first=float(each.first), last=float(each.last)) for each in found]

    def inputs(self) -> dict[float, Input]:
        query = f"""SELECT * FROM inputs WHERE marks BETWEEN 1 AND 1e12 AND last BETWEEN 0 AND 1e10
            ORDER BY id DESC LIMIT {MOST_INPUTS}"""
        with self._kept_open() as db:
            return {row[0]: Input(*row) for row in db.execute(query)}

    def marks(self, frames: list[bytes]) -> list[tuple[bytes, float, float]]:
        """Those among these frames, each with its input and its stored time."""
        found = []
        with self._kept_open() as db:
            for start in range(0, len(frames), 500):
                some = frames[start : start + 500]
                query = f"""SELECT * FROM marks WHERE frame IN ({", ".join("?" * len(some))})
                    AND timestamp BETWEEN 0 AND 1e10 LIMIT {MOST_POINTS}"""
                found += db.execute(query, some).fetchall()
        return found

    def flights(self, search: Search) -> list[Row]:
        """The latest first."""
        matching, values = search.matching()
        query = f"{FLIGHTS} WHERE {OVERLAPS} AND {matching} ORDER BY start DESC LIMIT :limit"
        with self._connected() as db:
            return list(map(as_flight, db.execute(query, values)))

    def events(self, search: Search) -> list[tuple[str, Event]]:
        """Of all flights. The latest first, each with its flight_id."""
        with self._connected() as db:
            return page_of_events(db, search, None, 0)

    def find(self, search: Search, skipped_flights: int, skipped_events: int) -> Found:
        with self._connected() as db:
            return find(db, search, skipped_flights, skipped_events)

    def flight(self, flight_id: str) -> tuple[Row, list[Point], list[Event]]:
        with self._connected() as db:
            row = db.execute(f"{FLIGHTS} WHERE flight_id = ?", (flight_id,)).fetchone()
            found = row and (
                as_flight(row),
                points_of(db, as_flight(row)),
                events_of(db, flight_id),
            )
        if not found:
            raise LookupError("There is no such flight. It may have expired.")
        return found[0], found[1], found[2]

    def events_of(self, flight_id: str) -> list[Event]:
        with self._connected() as db:
            return events_of(db, flight_id)

    def flight_id_at(self, icao: str, when: float) -> str | None:
        with self._connected() as db:
            return flight_at(db, icao, when)[0]

    def callsigns(self, events: list[Event]) -> Callsigns:
        """Those that these dated events lack."""
        found: Callsigns = {}
        with self._connected() as db:
            for event in events:
                for icao in unnamed_in(event):
                    if callsign := flight_at(db, icao, event.timestamp or 0.0)[1]:
                        found[icao, event.time] = callsign
        return found

    def legs(self, icao: str) -> list[tuple[str | None, list[Point]]]:
        """The callsign and points of each flight in an aircraft's latest day."""
        query = f"{FLIGHTS} WHERE flight_id BETWEEN ? AND ? ORDER BY flight_id DESC LIMIT 24"
        with self._connected() as db:
            rows = db.execute(query, (f"{icao}-", f"{icao}."))
            flights = [as_flight(row) for row in rows]
            latest = [each for each in flights[::-1] if each["end"] > flights[0]["end"] - DAY]
            return [(each["callsign"], points_of(db, each)) for each in latest]

    def flights_at(self, since: float, until: float) -> dict[str, tuple[Row, list[Point]]]:
        """By flight_id, each with its points of that time."""
        points: dict[int, list[Point]] = defaultdict(list)
        with self._connected() as db:
            query = f"""SELECT flight, {POINT} FROM points WHERE timestamp BETWEEN ? AND ?
                ORDER BY timestamp DESC LIMIT {MOST_POINTS}"""
            for key, *row in db.execute(query, (since, until)):
                points[key].append(as_point(row))
            query = f"""SELECT id, {COLUMNS} FROM flights
                WHERE id IN (SELECT value FROM json_each(?))"""
            rows = db.execute(query, (among(points),))
            return {row[0]: (as_flight(row), points[key][::-1]) for key, *row in rows}

    def nearest_traffic(self, when: float) -> int | None:
        query = """SELECT (SELECT max(timestamp) FROM points WHERE timestamp <= :when),
            (SELECT min(timestamp) + 15 FROM points WHERE timestamp > :when)"""
        with self._connected() as db:
            found = [int(each) for each in db.execute(query, {"when": when}).fetchone() if each]
        return min(found, key=lambda each: abs(each - when), default=None)

    def losses(self, since: float, until: float, most: int) -> list[tuple[float, float]]:
        """Where aircraft last were before they lost GNSS."""
        query = """SELECT (SELECT json_array(latitude_e5 / 1e5, longitude_e5 / 1e5) FROM points
            WHERE timestamp BETWEEN e.timestamp - 120 AND e.timestamp AND flight = e.flight
            AND latitude_e5 NOTNULL ORDER BY timestamp DESC LIMIT 1)
            FROM events e WHERE event = 'gnss_lost' AND timestamp BETWEEN ? AND ?
            ORDER BY timestamp DESC LIMIT ?"""
        with self._connected() as db:
            return [orjson.loads(p) for (p,) in db.execute(query, (since, until, most)) if p]

    def by_day(self, spans: list[days.Span] | None) -> dict[str, list[Any]]:
        """By hour, and for these days, or else for each day in UTC."""
        with self._connected() as db:
            hours = days.hours(db)
            spans = days.utc_days(hours) if spans is None else spans
            return {"hours": hours, "days": [days.day(db, span) for span in spans]}

    def timeline(self, span: days.Span) -> Row:
        with self._connected() as db:
            return days.timeline(db, span)

    def fewest_aircraft(self, hours: list[int]) -> int:
        """In any of these hours."""
        query = "SELECT coalesce(max(aircraft), 0) FROM hours WHERE hour = ?"
        with self._connected() as db:
            return min(int(db.execute(query, (hour,)).fetchone()[0]) for hour in hours)

    def outbox(self) -> dict[tuple[str, str], str]:
        with self._connected() as db:
            rows = db.execute("SELECT destination, id, note FROM outbox ORDER BY rowid")
            return {(str(destination), str(key)): str(note) for destination, key, note in rows}

    def coverage(self, now: float) -> list[tuple[int, float, float, int]]:
        query = """SELECT hour, latitude, longitude, altitude_ft FROM coverage
            WHERE hour BETWEEN ? AND ? ORDER BY hour DESC LIMIT ?"""
        with self._connected() as db:
            return db.execute(query, (now - 30 * DAY - HOUR, now, MOST_POINTS)).fetchall()

    def unfinished(self) -> dict[str, Row]:
        """The progress of the flights that may go on, with their alerts, by address."""
        query = f"""SELECT {COLUMNS}, progress FROM unfinished CROSS JOIN flights
            ON id = flight ORDER BY flight DESC LIMIT {2 * MOST_AIRCRAFT}"""
        progress, damaged = {}, 0
        with self._connected() as db:
            for *row, kept in db.execute(query).fetchall()[::-1]:
                flight = as_flight(row)
                try:
                    events = events_of(db, flight["flight_id"]) if flight["alerts"] else []
                    active = still_active(events)
                    progress[flight["icao"]] = as_progress(flight, kept) | {"active": active}
                except database.BAD_VALUE:
                    damaged += 1
        if damaged:
            log.warning("The store's notes are damaged for %s of its flights in progress.", damaged)
        return progress
