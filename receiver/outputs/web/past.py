"""The past as it is served: the store's, with what is too new to be in it, or that alone."""

import math
import re
from collections import deque
from collections.abc import Mapping
from typing import Any

from decode.events.event import KINDS
from receiver.outputs.store.reading import Reader, Row, Search
from receiver.outputs.view import event_view
from receiver.pipeline.flights import FLIGHT_KEYS, Flight
from receiver.pipeline.station import Station, Update
from receiver.pipeline.tracks import FURTHEST_SECONDS, Point

MOST_ROWS = 5000  # of /data/events.json and /data/flights.json
RECENT_FLIGHTS = 1000
LONGEST_TEXT = 64
LONGEST_PLAYBACK_SECONDS = 3600

Query = Mapping[str, str]


def _seconds(query: Query, name: str, default: float) -> float:
    try:
        if not query.get(name) or math.isfinite(float(query[name])):
            return float(query.get(name) or default)
    except ValueError:
        pass
    raise ValueError(f"{name} must be a number of Unix seconds")


def _search(query: Query) -> Search:
    aircraft, words = (query.get(name, "").strip() for name in ("aircraft", "q"))
    if max(len(aircraft), len(words)) > LONGEST_TEXT or (aircraft + words).count("*") > 4:
        raise ValueError(f"a search takes at most {LONGEST_TEXT} characters, and four of *")
    kinds = set(filter(None, query.get("kind", "").split(",")))
    if not kinds <= set(KINDS):
        raise ValueError(f"the kinds are {', '.join(KINDS)}")
    limits = _seconds(query, "since", -math.inf), _seconds(query, "until", math.inf)
    return Search(*limits, aircraft, words, sorted(kinds))


def _overlaps(search: Search, start: float | None, end: float | None) -> bool:
    if start is None or end is None:
        return (search.since, search.until) == (-math.inf, math.inf)
    return start <= search.until and end >= search.since


def _series(points: list[Point]) -> dict[str, list[Any]]:
    """Under the names that the report's charts use. A row of nulls breaks the lines."""
    rows: list[dict[str, Any]] = []
    for point in points:
        if rows and point.timestamp - rows[-1]["timestamp"] > 2 * FURTHEST_SECONDS:
            rows.append({"timestamp": rows[-1]["timestamp"]})
        rows.append(point._asdict())
    column = {key: [row.get(key) for row in rows] for key in Point._fields}
    heights = zip(column["crew_altitude_ft"], column["altitude_ft"], strict=True)
    return {
        "time": column["timestamp"],
        "latitude": [each and each / 1e5 for each in column["latitude_e5"]],
        "longitude": [each and each / 1e5 for each in column["longitude_e5"]],
        "altitude": [standard if own is None else own for own, standard in heights],
        "selected": column["selected_altitude_ft"],
    } | {key: column[key] for key in ("selected_heading_deg", "track_deg", "ground_speed_kt")}


class Past:
    """Each answer takes a URL's query, and raises ValueError if that is wrong."""

    def __init__(self, station: Station, reader: Reader | None) -> None:
        self._station, self._reader = station, reader
        self._ended: deque[Flight] = deque(maxlen=RECENT_FLIGHTS)

    def remember(self, update: Update) -> None:
        if update.ended:
            with self._station.lock:
                self._ended.extend(update.ended)

    def events(self, query: Query) -> Row:
        search = _search(query)._replace(aircraft="", words="", kinds=(), limit=MOST_ROWS + 1)
        with self._station.lock:
            recent = [
                e for e in self._station.events if _overlaps(search, e.timestamp, e.timestamp)
            ]
        stored = [event for _, event in self._reader.events(search)] if self._reader else []
        known = {(event.time, event.icao, event.event) for event in stored}
        events = stored[::-1] + [e for e in recent if (e.time, e.icao, e.event) not in known]
        events.sort(key=lambda event: event.timestamp or math.inf)
        records = [event.to_record() for event in events[-MOST_ROWS:]]
        return {"events": records, "truncated": len(events) > MOST_ROWS}

    def flights(self, query: Query) -> Row:
        search = _search(query)._replace(words="", kinds=(), limit=MOST_ROWS + 1)
        rows = self._reader.flights(search) if self._reader else []
        found = {row["flight_id"]: {key: row[key] for key in FLIGHT_KEYS} for row in rows[::-1]}
        name = re.compile(".*".join(map(re.escape, (search.aircraft or "*").split("*"))), re.I)
        with self._station.lock:
            flights = self._station.flights
            for each in [*self._ended, *(flights.open.values() if flights else ())]:
                is_named = name.fullmatch(each.icao) or name.fullmatch(each.callsign or "")
                is_known = each.is_real and each.is_chosen
                if is_named and is_known and _overlaps(search, each.start, each.end):
                    found[each.flight_id] = each.to_record()
        rows = sorted(found.values(), key=lambda row: row["start"] or row["start_time"])
        return {"flights": rows[-MOST_ROWS:], "truncated": len(rows) > MOST_ROWS}

    def _store(self) -> Reader:
        if self._reader is None:
            raise LookupError("This station keeps no history. Start it with --state-dir DIR.")
        return self._reader

    def find(self, query: Query) -> Row:
        search, store = _search(query), self._store()
        events = [
            event_view(event) | {"timestamp": event.timestamp, "flight_id": flight_id}
            for flight_id, event in store.events(search)
        ]
        found = {"flights": store.flights(search), "events": events}
        return found | {"limit": search.limit, "kinds": KINDS}

    def flight(self, query: Query) -> Row:
        from receiver.outputs.web.geography import box_around, map_of

        if (found := self._store().flight(query.get("id", ""))) is None:
            raise LookupError("There is no such flight. It may have expired.")
        row, series = found[0], _series(found[1])
        events = [event_view(event) | {"time": event.timestamp} for event in found[2]]
        box = box_around(series["latitude"], series["longitude"])
        return series | {"about": row, "events": events, "epoch": 0, "map": box and map_of(box)}

    def tracks(self, query: Query) -> Row:
        search = _search(query)
        if not search.until - search.since <= LONGEST_PLAYBACK_SECONDS:
            raise ValueError(f"since and until must be within {LONGEST_PLAYBACK_SECONDS} s")
        flights = self._store().tracks(search.since, search.until)
        antenna = self._station.settings.shown_antenna
        return {"keys": Point._fields, "flights": flights, "antenna": antenna}

    def days(self, _query: Query) -> Row:
        return self._store().days()
