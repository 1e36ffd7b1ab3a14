"""All that is read back from the store. Each query is bounded in rows and in time."""

import contextlib
import logging
import math
import re
import sqlite3
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import NoneType
from typing import Any, NamedTuple

import orjson

from decode import Event
from decode.events.alerts import still_standing
from decode.recent import MOST_AIRCRAFT
from receiver.errors import ReceiverError
from receiver.outputs.store import database, finding
from receiver.outputs.store.changes import FLIGHT_COLUMNS, Stretch
from receiver.outputs.store.finding import FEW_FLIGHTS, among
from receiver.outputs.store.overlaps import stretches_of
from receiver.outputs.store.schema import DAY, HOUR
from receiver.pipeline.flights import APART_SECONDS, KEPT_TIMES, LONGEST_SECONDS
from receiver.pipeline.tracks import Point

log = logging.getLogger(__name__)

QUERY_SECONDS = 3.0
MOST_POINTS = 50_000
MOST_INPUTS = 100_000
LONGEST_FLIGHT = 2 * LONGEST_SECONDS

Row = dict[str, Any]
_COLUMNS = ", ".join(f'"{name}"' for name in FLIGHT_COLUMNS)
_FLIGHTS = f"SELECT {_COLUMNS} FROM flights"
_EVENTS = (
    'SELECT flight_id, time, timestamp, icao, e.callsign, event, "from", "to", origin, delay_s'
)
_JOURNEY_WORDS = "category", "departure", "departure_runway", "arrival", "arrival_runway"
_POINT = ", ".join(Point._fields)
_OVERLAPS = f'start BETWEEN :since - {LONGEST_FLIGHT} AND :until AND "end" >= :since'


class Search(NamedTuple):
    since: float = -math.inf
    until: float = math.inf
    aircraft: str = ""  # a whole address or callsign, in which * is any text
    words: str = ""  # part of those, of any squawk, or of the registration, type or operator
    kinds: Sequence[str] = ()
    limit: int = 200

    def matching(self) -> tuple[str, Row]:
        """The condition on flights, and the values for a query."""
        text = f"*{self.words}*" if self.words else self.aircraft
        like = re.sub(r"[%_\\]", r"\\\g<0>", text).replace("*", "%")
        tests = "icao LIKE :like ESCAPE '\\' OR callsign LIKE :like ESCAPE '\\'"
        if self.words:
            names = (
                "icao",
                "callsign",
                "names",
                "registration",
                "type",
                "operator",
                "departure",
                "arrival",
            )
            tests = " OR ".join(f"{name} LIKE :like ESCAPE '\\'" for name in names)
        values = {"since": self.since, "until": self.until, "limit": self.limit, "like": like}
        return f"({tests})" if text else "1", values | {
            f"kind{i}": k for i, k in enumerate(self.kinds)
        }

    def of_its_kinds(self) -> str:
        marks = ", ".join(f":kind{index}" for index in range(len(self.kinds)))
        return f"event IN ({marks})" if marks else "1"


class Found(NamedTuple):
    flights: list[Row]
    flight_count: int
    events: list[tuple[str, Event]]
    event_count: int


class Input(NamedTuple):
    """A replay's frames on one clock."""

    id: float
    files: str  # JSON: the path, size and time that each had
    is_dated: bool
    marks: int
    last: float


def _progress(flight: Row, text: str) -> Row:
    """Every value is made to be of its type. What the flight's row has is taken from there."""
    kept = orjson.loads(text)
    progress = {name: float(kept[name]) for name in KEPT_TIMES if name in kept}
    progress |= {name: float(flight[name]) for name in ("start", "end")}
    progress["start_time"] = progress["start"] - progress["end"]
    if not all(map(math.isfinite, progress.values())) or not 0 <= progress["start"] < 1e10:
        raise ValueError("a time")
    ends = [[flight[f"{end}_latitude"], flight[f"{end}_longitude"]] for end in ("first", "last")]
    highest, layout, callsign = (
        flight["highest_altitude_ft"],
        flight["layout"],
        kept["latest_callsign"],
    )
    return progress | {
        **{name: int(flight[name]) for name in ("frames", "events", "alerts")},
        **{name: bool(kept[name]) for name in ("was_landing", "is_announced")},
        "flight_id": str(flight["flight_id"]),
        "highest_altitude_ft": None if highest is None else int(highest),
        "layout": None if layout is None else str(layout),
        "latest_callsign": None if callsign is None else str(callsign),
        "journey": {
            "has_flown": bool(kept.get("has_flown", "airborne_at" in kept)),
            **{key: flight[key] and float(flight[key]) for key in ("takeoff", "landing")},
            **{key: flight[key] and str(flight[key]) for key in _JOURNEY_WORDS},
        },
        "squawks": [str(each) for each in kept.get("squawks", ())],
        "callsigns": {name: int(weight) for name, weight in kept["callsigns"].items()},
        "points": [None if end[0] is None else list(map(float, end)) for end in ends],
    }


def _flight(row: Sequence[Any]) -> Row:
    return dict(zip(FLIGHT_COLUMNS, row, strict=True))


def _page_of_events(
    db: sqlite3.Connection, search: Search, flights: list[int] | None, skipped: int
) -> list[tuple[str, Event]]:
    values = search.matching()[1] | {"skipped": skipped, "ids": among(flights or ())}
    tables, chosen = "events", f"timestamp BETWEEN :since AND :until AND {search.of_its_kinds()}"
    if flights is not None and len(flights) <= FEW_FLIGHTS:
        tables = "json_each(:ids) CROSS JOIN events INDEXED BY events_by_flight ON flight = value"
    elif flights is not None:
        chosen += " AND +flight IN (SELECT value FROM json_each(:ids))"
    query = f"""{_EVENTS} FROM (SELECT timestamp, flight, event FROM {tables} WHERE {chosen}
        ORDER BY timestamp DESC LIMIT :limit OFFSET :skipped) CROSS JOIN events e
        USING (timestamp, flight, event) CROSS JOIN flights ON id = flight
        ORDER BY timestamp DESC"""
    return list(map(_event, db.execute(query, values)))


def _event(row: Sequence[Any]) -> tuple[str, Event]:
    flight_id, when, timestamp, icao, callsign, kind, *values, origin, delay_s = row
    before, after = (each and orjson.loads(each) for each in values)
    about = {"time": when, "timestamp": float(timestamp), "icao": icao, "callsign": callsign}
    about["delay_s"] = None if delay_s is None else float(delay_s)
    return flight_id, Event(**about, event=kind, before=before, after=after, origin=origin)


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
        query = f"{_FLIGHTS} WHERE {_OVERLAPS} AND {matching} ORDER BY start DESC LIMIT :limit"
        with self._connected() as db:
            return list(map(_flight, db.execute(query, values)))

    def events(self, search: Search) -> list[tuple[str, Event]]:
        """Of all flights. The latest first, each with its flight_id."""
        with self._connected() as db:
            return _page_of_events(db, search, None, 0)

    def find(self, search: Search, skipped_flights: int, skipped_events: int) -> Found:
        """With kinds, only the flights that had such an event."""
        (matching, values), kinds = search.matching(), search.of_its_kinds()
        chosen = f"timestamp BETWEEN :since AND :until AND {kinds}"
        with self._connected() as db:
            query = f"SELECT id FROM flights WHERE {_OVERLAPS} AND {matching} ORDER BY start DESC"
            ids = [key for (key,) in db.execute(query, values)]
            query = f"SELECT count(*) FROM flights WHERE {_OVERLAPS}"
            is_all = matching == "1" or (
                len(ids) > FEW_FLIGHTS and len(ids) == db.execute(query, values).fetchone()[0]
            )
            named, tables = None if is_all else ids, "events"
            if named is not None:
                values["ids"] = among(named)
                tables = "json_each(:ids) CROSS JOIN events INDEXED BY events_by_flight"
                chosen += " AND flight = value"
            query = f"SELECT count(*) FROM {tables} WHERE {chosen}"
            (event_count,) = db.execute(query, values).fetchone()
            if search.kinds:
                query = f"SELECT json_group_array(flight) FROM {tables} WHERE {chosen}"
                with_one = set(orjson.loads(db.execute(query, values).fetchone()[0]))
                ids = [key for key in ids if key in with_one]
            page = among(ids[skipped_flights : skipped_flights + search.limit])
            query = f"{_FLIGHTS} WHERE id IN (SELECT value FROM json_each(?)) ORDER BY start DESC"
            flights = list(map(_flight, db.execute(query, (page,))))
            events = _page_of_events(db, search, named, skipped_events) if event_count else []
        return Found(flights, len(ids), events, event_count)

    def flight(self, flight_id: str) -> tuple[Row, list[Point], list[Event]]:
        with self._connected() as db:
            row = db.execute(f"{_FLIGHTS} WHERE flight_id = ?", (flight_id,)).fetchone()
            found = row and (_flight(row), _points_of(db, _flight(row)), _events_of(db, flight_id))
        if not found:
            raise LookupError("There is no such flight. It may have expired.")
        return found[0], found[1], found[2]

    def events_of(self, flight_id: str) -> list[Event]:
        with self._connected() as db:
            return _events_of(db, flight_id)

    def legs(self, icao: str) -> list[tuple[str | None, list[Point]]]:
        """The callsign and points of each flight in an aircraft's latest day."""
        query = f"{_FLIGHTS} WHERE flight_id BETWEEN ? AND ? ORDER BY flight_id DESC LIMIT 24"
        with self._connected() as db:
            rows = db.execute(query, (f"{icao}-", f"{icao}."))
            flights = [_flight(row) for row in rows]
            latest = [each for each in flights[::-1] if each["end"] > flights[0]["end"] - DAY]
            return [(each["callsign"], _points_of(db, each)) for each in latest]

    def flights_at(self, since: float, until: float) -> dict[str, tuple[Row, list[Point]]]:
        """By flight_id, each with its points of that time."""
        points: dict[int, list[Point]] = defaultdict(list)
        with self._connected() as db:
            query = f"""SELECT flight, {_POINT} FROM points WHERE timestamp BETWEEN ? AND ?
                ORDER BY timestamp DESC LIMIT {MOST_POINTS}"""
            for key, *row in db.execute(query, (since, until)):
                points[key].append(_point(row))
            query = f"""SELECT id, {_COLUMNS} FROM flights
                WHERE id IN (SELECT value FROM json_each(?))"""
            rows = db.execute(query, (among(points),))
            return {row[0]: (_flight(row), points[key][::-1]) for key, *row in rows}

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

    def days(self, spans: list[finding.Span] | None) -> dict[str, list[Any]]:
        """By hour, and for these days, or else for each day in UTC."""
        with self._connected() as db:
            hours = finding.hours(db)
            spans = finding.utc_days(hours) if spans is None else spans
            return {"hours": hours, "days": [finding.day(db, span) for span in spans]}

    def timeline(self, span: finding.Span) -> Row:
        with self._connected() as db:
            return finding.timeline(db, span)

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
        query = f"""SELECT {_COLUMNS}, progress FROM unfinished CROSS JOIN flights
            ON id = flight ORDER BY flight DESC LIMIT {2 * MOST_AIRCRAFT}"""
        progress, damaged = {}, 0
        with self._connected() as db:
            for *row, kept in db.execute(query).fetchall()[::-1]:
                flight = _flight(row)
                try:
                    events = _events_of(db, flight["flight_id"]) if flight["alerts"] else []
                    standing = still_standing(events)
                    progress[flight["icao"]] = _progress(flight, kept) | {"standing": standing}
                except database.BAD_VALUE:
                    damaged += 1
        if damaged:
            log.warning("The store's notes are damaged for %s of its flights in progress.", damaged)
        return progress


def _points_of(db: sqlite3.Connection, flight: Row) -> list[Point]:
    query = f"""SELECT {_POINT} FROM points WHERE timestamp BETWEEN :start - 1 AND :end + 1
        AND flight = (SELECT id FROM flights WHERE flight_id = :flight_id) LIMIT {MOST_POINTS}"""
    return [_point(row) for row in db.execute(query, flight)]


def _point(row: Sequence[Any]) -> Point:
    if not {*map(type, row[:-2])} <= {int, NoneType} or bytes in map(type, row[-2:]):
        raise ValueError("a point")
    return Point(*row)


def _events_of(db: sqlite3.Connection, flight_id: str) -> list[Event]:
    query = f"""{_EVENTS} FROM flights CROSS JOIN events e INDEXED BY events_by_flight
        ON id = flight WHERE flight_id = ? ORDER BY timestamp LIMIT {MOST_POINTS}"""
    return [_event(row)[1] for row in db.execute(query, (flight_id,))]
