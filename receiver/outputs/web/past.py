"""The past as it is served: the store's, with what is too new to be in it, or that alone."""

import math
import re
from collections import deque
from collections.abc import Mapping

from decode.events.event import KINDS
from receiver.outputs.store.reading import Reader
from receiver.outputs.store.rows import Row
from receiver.outputs.store.search import Found, Search
from receiver.outputs.web.moments import Moments, identity_of
from receiver.station.flights import FLIGHT_KEYS
from receiver.station.point import STORED_FIELDS
from receiver.station.station import Station
from receiver.station.update import Update
from receiver.views.meanings import airport_called, events_called
from receiver.views.series import series_of
from receiver.views.whole import runways_view
from receiver.views.words import LAYOUT_NAMES, kind, route

MOST_ROWS = 5000  # of /data/events.json and /data/flights.json
RECENT_FLIGHTS = 1000
LONGEST_TEXT = 64
LONGEST_TRACKS_SECONDS = 3600
MOST_DAYS, LONGEST_DAY = 31, 26 * 3600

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


def _count(query: Query, name: str) -> int:
    if not re.fullmatch(r"\d{1,9}", text := query.get(name) or "0"):
        raise ValueError(f"{name} must be a whole number")
    return int(text)


def _spans(text: str) -> list[tuple[int, int]]:
    found = [re.fullmatch(r"(\d{1,11})-(\d{1,11})", each) for each in text.split(",") if each]
    spans = [(int(each[1]), int(each[2])) for each in found if each]
    if len(spans) == len(found) <= MOST_DAYS and all(0 < b - a <= LONGEST_DAY for a, b in spans):
        return spans
    raise ValueError(f"expected up to {MOST_DAYS} days, each as START-END in Unix seconds")


def moment_in(query: Query) -> float:
    if not 0 <= (at := _seconds(query, "at", -1)) < 1e11:
        raise ValueError("at must be a number of Unix seconds")
    return at


class Past:
    """Each answer takes a URL's query, and raises ValueError if that is wrong."""

    def __init__(self, station: Station, reader: Reader | None) -> None:
        self._station, self._reader = station, reader
        self._ended: deque[Row] = deque(maxlen=RECENT_FLIGHTS)

    def remember(self, update: Update) -> None:
        self._ended.extend(each.summary.record for each in update.ended)

    def events(self, query: Query) -> Row:
        search = _search(query)._replace(aircraft="", words="", kinds=(), limit=MOST_ROWS + 1)
        latest = self._station.recent_events()
        recent = [e for e in latest if _overlaps(search, e.timestamp, e.timestamp)]
        stored = [event for _, event in self._reader.events(search)] if self._reader else []
        known, dated = set(map(identity_of, stored)), self._station.dated
        events = stored[::-1] + [e for e in recent if identity_of(dated(e)) not in known]
        events.sort(key=lambda event: event.timestamp or math.inf)
        records = [event.to_record() for event in events[-MOST_ROWS:]]
        return {"events": records, "truncated": len(events) > MOST_ROWS}

    def flights(self, query: Query) -> Row:
        search = _search(query)._replace(words="", kinds=(), limit=MOST_ROWS + 1)
        rows = self._reader.flights(search) if self._reader else []
        found = {row["flight_id"]: {key: row[key] for key in FLIGHT_KEYS} for row in rows[::-1]}
        name = re.compile(".*".join(map(re.escape, (search.aircraft or "*").split("*"))), re.I)
        for row in [*list(self._ended), *(each.record for each in self._station.flights())]:
            is_named = name.fullmatch(row["icao"]) or name.fullmatch(row["callsign"] or "")
            if is_named and _overlaps(search, row["start"], row["end"]):
                found[row["flight_id"]] = row
        rows = sorted(found.values(), key=lambda row: row["start"] or row["start_time"])
        return {"flights": rows[-MOST_ROWS:], "truncated": len(rows) > MOST_ROWS}

    def _store(self) -> Reader:
        if self._reader is None:
            raise LookupError("This station keeps no history. Start it with --state-dir DIR.")
        return self._reader

    def state(self, query: Query) -> Row:
        moment = Moments(self._station, self._store()).state(moment_in(query))
        return moment | {"present": self._station.timestamp}

    def aircraft(self, query: Query) -> Row:
        return Moments(self._station, self._store()).aircraft(query["icao"], moment_in(query))

    def _found(self, search: Search, skipped_flights: int, skipped_events: int) -> Found:
        """The events that the words name, if there are any, or else the flights that have them."""
        named, emergency = events_called(search.words)
        if kinds := [each for each in named if each in (search.kinds or KINDS)]:
            of_events = search._replace(words="", kinds=kinds, emergency=emergency)
            found = self._store().find(of_events, skipped_flights, skipped_events)
            if found.event_count:
                return found
        text = re.sub(r"(?i)^squawk +", "", search.words)
        of_flights = search._replace(words=text, airport=airport_called(text))
        return self._store().find(of_flights, skipped_flights, skipped_events)

    def find(self, query: Query) -> Row:
        search, skipped = _search(query), [_count(query, name) for name in ("flights", "events")]
        if search.since > search.until:
            raise ValueError("From is later than To.")
        found = self._found(search, *skipped)
        views = Moments(self._station, self._store()).event_views([e for _, e in found.events])
        keys = [key for key, _ in found.events]
        events = [view | {"flight_id": key} for key, view in zip(keys, views, strict=True)]
        flights = [row | {"route": route(row)} for row in found.flights]
        return found._asdict() | {
            "flights": flights,
            "events": events,
            "limit": search.limit,
            "kinds": KINDS,
            "kind_words": list(map(kind, KINDS)),
        }

    def flight(self, query: Query) -> Row:
        from receiver.views.geography import box_around, map_of

        moments = Moments(self._station, self._store())
        row, points, happened = moments.flight(query.get("id", ""))
        events = [view | {"time": view["timestamp"]} for view in moments.event_views(happened)]
        series = series_of(points)
        box = box_around(series["latitude"], series["longitude"])
        return series | {
            "about": row | {"route": route(row), "layout": LAYOUT_NAMES.get(row["layout"])},
            "events": events,
            "runways": runways_view(row, happened),
            "encounters": moments.encounters(points, happened),
            "epoch": 0,
            "map": box and map_of(box),
        }

    def tracks(self, query: Query) -> Row:
        search = _search(query)
        if not search.until - search.since <= LONGEST_TRACKS_SECONDS:
            raise ValueError(f"since and until must be within {LONGEST_TRACKS_SECONDS} s")
        flights = [
            {key: row[key] for key in ("flight_id", "icao", "callsign")}
            | {"points": [point[: len(STORED_FIELDS)] for point in points]}
            for row, points in self._store().flights_at(search.since, search.until).values()
        ]
        antenna = self._station.settings.shown_antenna
        return {"keys": STORED_FIELDS, "flights": flights, "antenna": antenna}

    def days(self, query: Query) -> Row:
        return self._store().by_day(_spans(query["days"]) if "days" in query else None)

    def timeline(self, query: Query) -> Row:
        if len(spans := _spans(query.get("day", ""))) != 1:
            raise ValueError("expected one day, as START-END in Unix seconds")
        timeline = self._store().timeline(spans[0])
        return timeline | {"alerts": [(*each, kind(each[3])) for each in timeline["alerts"]]}
