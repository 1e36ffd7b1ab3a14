"""The search for flights and events, whose counts are exact."""

import math
import re
import sqlite3
from collections.abc import Sequence
from typing import NamedTuple

import orjson

from decode import Event
from receiver.outputs.store.rows import (
    EVENTS,
    FLIGHTS,
    OVERLAPS,
    Row,
    among,
    as_event,
    as_flight,
)

FEW_FLIGHTS = 2000  # with no more than these matching, events are found flight by flight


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


def page_of_events(
    db: sqlite3.Connection, search: Search, flights: list[int] | None, skipped: int
) -> list[tuple[str, Event]]:
    values = search.matching()[1] | {"skipped": skipped, "ids": among(flights or ())}
    tables, chosen = "events", f"timestamp BETWEEN :since AND :until AND {search.of_its_kinds()}"
    if flights is not None and len(flights) <= FEW_FLIGHTS:
        tables = "json_each(:ids) CROSS JOIN events INDEXED BY events_by_flight ON flight = value"
    elif flights is not None:
        chosen += " AND +flight IN (SELECT value FROM json_each(:ids))"
    query = f"""{EVENTS} FROM (SELECT timestamp, flight, event FROM {tables} WHERE {chosen}
        ORDER BY timestamp DESC LIMIT :limit OFFSET :skipped) CROSS JOIN events e
        USING (timestamp, flight, event) CROSS JOIN flights ON id = flight
        ORDER BY timestamp DESC"""
    return list(map(as_event, db.execute(query, values)))


def find(
    db: sqlite3.Connection, search: Search, skipped_flights: int, skipped_events: int
) -> Found:
    """With kinds, only the flights that had such an event."""
    (matching, values), kinds = search.matching(), search.of_its_kinds()
    chosen = f"timestamp BETWEEN :since AND :until AND {kinds}"
    query = f"SELECT id FROM flights WHERE {OVERLAPS} AND {matching} ORDER BY start DESC"
    ids = [key for (key,) in db.execute(query, values)]
    query = f"SELECT count(*) FROM flights WHERE {OVERLAPS}"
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
    query = f"{FLIGHTS} WHERE id IN (SELECT value FROM json_each(?)) ORDER BY start DESC"
    flights = list(map(as_flight, db.execute(query, (page,))))
    events = page_of_events(db, search, named, skipped_events) if event_count else []
    return Found(flights, len(ids), events, event_count)
