"""All that is read back from the store. Each query is bounded in rows and in time."""

import contextlib
import math
import re
import sqlite3
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from decode import Event
from decode.events.event import ALERTS
from decode.recent import MOST_AIRCRAFT
from receiver.errors import ReceiverError
from receiver.outputs.store import database
from receiver.outputs.store.writing import DAY, FLIGHT_COLUMNS, HOUR
from receiver.pipeline.flights import LONGEST_SECONDS
from receiver.pipeline.tracks import POINT_KEYS, Point

QUERY_SECONDS = 3.0
MOST_POINTS = 50_000
MOST_HOURS = 24 * 400
FEW_FLIGHTS = 2000  # with no more than these matching, events are found flight by flight
LONGEST_FLIGHT = 2 * LONGEST_SECONDS

Row = dict[str, Any]
_FLIGHTS = "SELECT " + ", ".join(f'"{name}"' for name in FLIGHT_COLUMNS) + " FROM flights"
_EVENTS = 'SELECT flight_id, time, timestamp, icao, e.callsign, event, "from", "to", origin'
_POINT = ", ".join(POINT_KEYS)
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


def _event(row: Sequence[Any]) -> tuple[str, Event]:
    flight_id, when, timestamp, icao, callsign, kind, *values, origin = row
    before, after = (each and orjson.loads(each) for each in values)
    about = {"time": when, "timestamp": timestamp, "icao": icao, "callsign": callsign}
    return flight_id, Event(**about, event=kind, before=before, after=after, origin=origin)


class Reader:
    """Safe on any thread. Its faults are ReceiverErrors, whose text names no path."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.damage: sqlite3.Error | None = None  # for the writer to act on

    @contextlib.contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        deadline = time.monotonic() + QUERY_SECONDS
        try:
            with contextlib.closing(database.for_reading(self._path)) as db:
                db.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
                yield db
        except sqlite3.Error as error:
            if database.is_damage(error):
                self.damage = error
            raise ReceiverError(f"cannot read the store: {error}") from None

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
        points: dict[int, list[Point]] = defaultdict(list)
        span = {"since": since, "until": until}
        with self._connected() as db:
            query = f"""SELECT flight, {_POINT} FROM points
                WHERE timestamp BETWEEN :since AND :until LIMIT {MOST_POINTS}"""
            for row in db.execute(query, span):
                points[row[0]].append(row[1:])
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

    def coverage(self, now: float) -> list[tuple[int, float, float, int]]:
        query = """SELECT hour, latitude, longitude, altitude_ft FROM coverage
            WHERE hour BETWEEN ? AND ? ORDER BY hour DESC LIMIT ?"""
        with self._connected() as db:
            return db.execute(query, (now - 30 * DAY - HOUR, now, MOST_POINTS)).fetchall()

    def unfinished(self) -> tuple[dict[str, Row], dict[str, list[Event]]]:
        """The progress of the flights that may go on, by address, and their alerts, by flight."""
        query = f"""SELECT icao, flight_id, alerts, progress FROM unfinished CROSS JOIN flights
            ON id = flight ORDER BY flight DESC LIMIT {2 * MOST_AIRCRAFT}"""
        progress, alerts = {}, {}
        with self._connected() as db:
            for icao, flight_id, has_alerts, kept in db.execute(query).fetchall()[::-1]:
                progress[icao] = orjson.loads(kept)
                if has_alerts:
                    alerts[flight_id] = [e for e in _events_of(db, flight_id) if e.event in ALERTS]
        return progress, alerts


def _points_of(db: sqlite3.Connection, flight: Row) -> list[Point]:
    query = f"""SELECT {_POINT} FROM points WHERE timestamp BETWEEN :start - 1 AND :end + 1
        AND flight = (SELECT id FROM flights WHERE flight_id = :flight_id) LIMIT {MOST_POINTS}"""
    return db.execute(query, flight).fetchall()


def _events_of(db: sqlite3.Connection, flight_id: str) -> list[Event]:
    query = f"""{_EVENTS} FROM flights CROSS JOIN events e INDEXED BY events_by_flight
        ON id = flight WHERE flight_id = ? ORDER BY timestamp LIMIT {MOST_POINTS}"""
    return [_event(row)[1] for row in db.execute(query, (flight_id,))]
