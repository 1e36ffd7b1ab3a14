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
from receiver.outputs.store import database
from receiver.outputs.store.changes import FLIGHT_COLUMNS, Stretch
from receiver.outputs.store.overlaps import stretches_of
from receiver.outputs.store.schema import DAY, HOUR
from receiver.pipeline.flights import APART_SECONDS, KEPT_TIMES, LONGEST_SECONDS
from receiver.pipeline.tracks import Point

log = logging.getLogger(__name__)

QUERY_SECONDS = 3.0
MOST_POINTS = 50_000
MOST_HOURS = 24 * 400
MOST_INPUTS = 100_000
FEW_FLIGHTS = 2000  # with no more than these matching, events are found flight by flight
LONGEST_FLIGHT = 2 * LONGEST_SECONDS

Row = dict[str, Any]
_COLUMNS = ", ".join(f'"{name}"' for name in FLIGHT_COLUMNS)
_FLIGHTS = f"SELECT {_COLUMNS} FROM flights"
_EVENTS = 'SELECT flight_id, time, timestamp, icao, e.callsign, event, "from", "to", origin'
_POINT = ", ".join(Point._fields)
_OVERLAPS = f'start BETWEEN :since - {LONGEST_FLIGHT} AND :until AND "end" >= :since'


class Search(NamedTuple):
    since: float = -math.inf
    until: float = math.inf
    aircraft: str = ""  # a whole address or callsign, in which * is any text
    words: str = ""  # part of those, or of the registration, type or operator
    kinds: Sequence[str] = ()
    limit: int = 200

    def matching(self) -> tuple[str, Row]:
        """The condition on flights, and the values for a query."""
        text = f"*{self.words}*" if self.words else self.aircraft
        like = re.sub(r"[%_\\]", r"\\\g<0>", text).replace("*", "%")
        names = [
            "icao",
            "flights.callsign",
            *["registration", "type", "operator"] * bool(self.words),
        ]
        tests = " OR ".join(f"{name} LIKE :like ESCAPE '\\'" for name in names)
        values = {"since": self.since, "until": self.until, "limit": self.limit, "like": like}
        return f"({tests})" if text else "1", values | {
            f"kind{i}": k for i, k in enumerate(self.kinds)
        }

    def of_its_kinds(self) -> str:
        marks = ", ".join(f":kind{index}" for index in range(len(self.kinds)))
        return f"event IN ({marks})" if marks else "1"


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
        "callsigns": {name: int(weight) for name, weight in kept["callsigns"].items()},
        "points": [None if end[0] is None else list(map(float, end)) for end in ends],
    }


def _event(row: Sequence[Any]) -> tuple[str, Event]:
    flight_id, when, timestamp, icao, callsign, kind, *values, origin = row
    before, after = (each and orjson.loads(each) for each in values)
    about = {"time": when, "timestamp": float(timestamp), "icao": icao, "callsign": callsign}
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
        """The latest first. With kinds, only those that had such an event."""
        matching, values = search.matching()
        if search.kinds:
            ids = list(dict.fromkeys(flight_id for flight_id, _ in self.events(search)))
            values |= {f"id{index}": each for index, each in enumerate(ids)}
            matching = f"flight_id IN ({', '.join(f':id{index}' for index in range(len(ids)))})"
        query = f"{_FLIGHTS} WHERE {_OVERLAPS} AND {matching} ORDER BY start DESC LIMIT :limit"
        with self._connected() as db:
            return [
                dict(zip(FLIGHT_COLUMNS, row, strict=True)) for row in db.execute(query, values)
            ]

    def events(self, search: Search) -> list[tuple[str, Event]]:
        """The latest first, each with its flight_id."""
        (matching, values), kinds = search.matching(), search.of_its_kinds()
        tables = "events e CROSS JOIN flights ON id = flight"
        with self._connected() as db:
            if matching != "1":
                query = (
                    f"SELECT id FROM flights WHERE {_OVERLAPS} AND {matching} LIMIT {FEW_FLIGHTS}"
                )
                if len(ids := [str(row[0]) for row in db.execute(query, values)]) < FEW_FLIGHTS:
                    tables = (
                        "flights CROSS JOIN events e INDEXED BY events_by_flight ON id = flight"
                    )
                    matching = f"id IN ({', '.join(ids)})"
            query = f"""{_EVENTS} FROM {tables} WHERE timestamp BETWEEN :since AND :until
                AND {matching} AND {kinds} ORDER BY timestamp DESC LIMIT :limit"""
            return list(map(_event, db.execute(query, values)))

    def flight(self, flight_id: str) -> tuple[Row, list[Point], list[Event]] | None:
        with self._connected() as db:
            row = db.execute(f"{_FLIGHTS} WHERE flight_id = ?", (flight_id,)).fetchone()
            if row is None:
                return None
            flight = dict(zip(FLIGHT_COLUMNS, row, strict=True))
            return flight, _points_of(db, flight), _events_of(db, flight_id)

    def legs(self, icao: str) -> list[tuple[str | None, list[Point]]]:
        """The callsign and points of each flight in an aircraft's latest day."""
        query = f"{_FLIGHTS} WHERE flight_id BETWEEN ? AND ? ORDER BY flight_id DESC LIMIT 24"
        with self._connected() as db:
            rows = db.execute(query, (f"{icao}-", f"{icao}."))
            flights = [dict(zip(FLIGHT_COLUMNS, row, strict=True)) for row in rows]
            latest = [each for each in flights[::-1] if each["end"] > flights[0]["end"] - DAY]
            return [(each["callsign"], _points_of(db, each)) for each in latest]

    def tracks(self, since: float, until: float) -> list[Row]:
        """Of all flights, for playing that time back."""
        points: dict[int, list[tuple[object, ...]]] = defaultdict(list)
        span = {"since": since, "until": until}
        with self._connected() as db:
            query = f"""SELECT flight, {_POINT} FROM points
                WHERE timestamp BETWEEN :since AND :until LIMIT {MOST_POINTS}"""
            for key, *row in db.execute(query, span):
                points[key].append(tuple(_point(row)))
            query = f"SELECT id, flight_id, icao, callsign FROM flights WHERE {_OVERLAPS}"
            return [
                {"flight_id": flight_id, "icao": icao, "callsign": callsign, "points": points[key]}
                for key, flight_id, icao, callsign in db.execute(query, span)
                if key in points
            ]

    def days(self) -> dict[str, list[Any]]:
        """Rows of the time, aircraft, frames, range and gain: by hour, and by day in UTC."""
        with self._connected() as db:
            hours = db.execute(
                f"""SELECT hour, max(aircraft), sum(frames), max(range_nm), avg(gain_db) FROM hours
                GROUP BY hour ORDER BY hour DESC LIMIT {MOST_HOURS}"""
            ).fetchall()
            days = db.execute(
                f"""SELECT day, (SELECT count(DISTINCT icao) FROM flights
                    WHERE start >= day AND start < day + {DAY}), frames, range_nm, gain_db
                FROM (SELECT hour / {DAY} * {DAY} AS day, sum(frames) AS frames,
                    max(range_nm) AS range_nm, avg(gain_db) AS gain_db FROM hours
                    GROUP BY day ORDER BY day DESC LIMIT {MOST_HOURS // 24})"""
            ).fetchall()
        return {"hours": hours, "days": days}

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
                flight = dict(zip(FLIGHT_COLUMNS, row, strict=True))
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
    *numbers, modes = row
    if not {*map(type, numbers)} <= {int, NoneType} or isinstance(modes, bytes):
        raise ValueError("a point")
    return Point(*row)


def _events_of(db: sqlite3.Connection, flight_id: str) -> list[Event]:
    query = f"""{_EVENTS} FROM flights CROSS JOIN events e INDEXED BY events_by_flight
        ON id = flight WHERE flight_id = ? ORDER BY timestamp LIMIT {MOST_POINTS}"""
    return [_event(row)[1] for row in db.execute(query, (flight_id,))]
