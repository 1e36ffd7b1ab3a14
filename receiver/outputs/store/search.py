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


def _pattern(text: str) -> str:
    return re.sub(r"[%_\\]", r"\\\g<0>", text).replace("*", "%")


def _like(pattern: str, *texts: str) -> str:
    return " OR ".join(f"{text} LIKE {pattern} ESCAPE '\\'" for text in texts)


def _airfield(end: str) -> str:
    """As the page prints it: `EGLL 27L`."""
    runway = f"' ' || {end}_runway || coalesce({end}_runway_side, '')"
    return f"coalesce({end} || {runway}, {end}, '?')"


_WENT_AROUND_AT = """json_extract("to", '$')"""
_ROUTE = f"{_airfield('departure')} || ' → ' || {_airfield('arrival')}"
# People put spaces and hyphens into a callsign, and leave them out of a registration.
_BARE = "icao", "callsign", "names", "replace(registration, '-', '')"
_HAS_THE_WORDS = f"""({_like(":bare", *_BARE)}
    OR {_like(":like", "callsign", "type", "operator")}
    OR coalesce(departure, arrival) NOTNULL AND {_like(":like", _ROUTE)}
    OR :airport IN (departure, arrival) OR layout = :layout
    OR id IN (SELECT flight FROM events WHERE event = 'go_around'
        AND ({_like(":like", _WENT_AROUND_AT)} OR instr("to", :airport))))"""


class Search(NamedTuple):
    since: float = -math.inf
    until: float = math.inf
    aircraft: str = ""  # a whole address or callsign, in which * is any text
    words: str = ""  # part of any text that the page prints of a flight
    kinds: Sequence[str] = ()
    limit: int = 200
    airport: str | None = None  # the ICAO code that the words may stand for
    emergency: str | None = None  # only events with this value

    def matching(self) -> tuple[str, Row]:
        """The condition on flights, and the values for a query."""
        text = f"*{self.words}*" if self.words else self.aircraft
        bare = re.sub(r"[ -]", "", self.words)
        values = {"since": self.since, "until": self.until, "limit": self.limit}
        found: Row = values | {f"kind{i}": kind for i, kind in enumerate(self.kinds)}
        found |= {"like": _pattern(text), "bare": _pattern(f"*{bare or self.words}*")}
        found |= {"layout": bare.lower(), "airport": self.airport, "emergency": self.emergency}
        if self.words:
            return _HAS_THE_WORDS, found
        return f"({_like(':like', 'icao', 'callsign')})" if text else "1", found

    def of_its_kinds(self) -> str:
        marks = ", ".join(f":kind{index}" for index in range(len(self.kinds)))
        value = ' AND "to" = json_quote(:emergency)' if self.emergency else ""
        return f"event IN ({marks}){value}" if marks else "1"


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
