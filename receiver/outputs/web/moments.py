"""A stored moment, in the form that the page has for the present."""

import contextlib
import math
from typing import Any

from decode.events.alerts import still_standing
from decode.events.event import Event
from decode.state import State
from decode.tracking.aircraft import Aircraft
from receiver.outputs.encounters import describe_conflicts, near_miss
from receiver.outputs.store.reading import Reader
from receiver.outputs.store.rows import Row
from receiver.outputs.store.search import Search
from receiver.outputs.view import event_view, without_false_start
from receiver.outputs.web.revival import JOINED_SECONDS, revived
from receiver.outputs.web.views import (
    LOSS_SECONDS,
    MOST_LOSSES,
    TRAIL_SECONDS,
    map_view,
    panel_view,
)
from receiver.outputs.words import route
from receiver.pipeline.station import RECENT_EVENTS, Station
from receiver.pipeline.tracks import FURTHEST_SECONDS, LABELLED_SECONDS, Point

EVENT_SECONDS = 3600.0
BACK_SECONDS = LABELLED_SECONDS + FURTHEST_SECONDS + 60
UNSTORED_SECONDS = 300.0  # the store has what is older than this, unless it cannot be written

Flights = dict[str, tuple[Row, list[Point]]]  # by flight_id


def series_of(points: list[Point]) -> dict[str, list[Any]]:
    """Under the names that the charts use. A row of nulls breaks the lines."""
    rows: list[dict[str, Any]] = []
    for point in points:
        if rows and point.timestamp - rows[-1]["timestamp"] > 2 * FURTHEST_SECONDS:
            rows.append({"timestamp": rows[-1]["timestamp"]})
        rows.append(point._asdict())
    column = {key: [row.get(key) for row in rows] for key in Point._fields}
    heights = zip(column["crew_altitude_ft"], column["altitude_ft"], strict=True)
    series = {
        "time": column["timestamp"],
        "latitude": [each and each / 1e5 for each in column["latitude_e5"]],
        "longitude": [each and each / 1e5 for each in column["longitude_e5"]],
        "altitude": [standard if own is None else own for own, standard in heights],
        "selected": column["selected_altitude_ft"],
    } | {key: column[key] for key in ("selected_heading_deg", "track_deg", "ground_speed_kt")}
    return without_false_start(series)


def identity_of(event: Event) -> tuple[int, str, str]:
    """Of a dated one. Its `time` is that of whichever run stored it."""
    return round(1000 * (event.timestamp or 0.0)), event.icao, event.event


def _in_order(*lists: list[Point]) -> list[Point]:
    by_time = {point.timestamp: point for points in lists for point in points}
    return [by_time[when] for when in sorted(by_time)]


class Moments:
    def __init__(self, station: Station, reader: Reader) -> None:
        self._station, self._reader = station, reader

    def _flights(self, at: float) -> Flights:
        """With what has yet to be written."""
        station, since, until = self._station, at - BACK_SECONDS, at + JOINED_SECONDS
        flights = self._reader.flights_at(since, until)
        with station.lock:
            is_recent = abs(station.timestamp - at) <= UNSTORED_SECONDS
            for flight in station.flights.open.values() if station.flights and is_recent else ():
                points = flight.track.latest() if flight.track else []
                if own := [point for point in points if since <= point.timestamp <= until]:
                    row, stored = flights.get(flight.flight_id) or (flight.to_record(), [])
                    flights[flight.flight_id] = row | flight.to_record(), _in_order(stored, own)
        return flights

    def _with_the_latest(self, stored: list[Event], since: float, until: float) -> list[Event]:
        station, known = self._station, set(map(identity_of, stored))
        with station.lock:
            latest = [station.dated(e) for e in station.events]
        latest = [e for e in latest if identity_of(e) not in known]
        events = [e for e in stored + latest if since <= (e.timestamp or 0.0) <= until]
        return sorted(events, key=lambda event: event.timestamp or 0.0)

    def _events_of(self, row: Row, at: float) -> list[Event]:
        events = self._with_the_latest(self._reader.events_of(row["flight_id"]), row["start"], at)
        return [event for event in events if event.icao == row["icao"]]

    def _sky(self, flights: Flights, at: float) -> dict[str, tuple[Aircraft, State]]:
        """Of two flights of one aircraft, the later."""
        sky = {}
        for row, points in sorted(flights.values(), key=lambda each: each[0]["start"]):
            if found := revived(row["icao"], points, at, self._station.sky.site):
                callsign = found[1].callsign if any(p.about for p in points) else row["callsign"]
                vars(found[1]).update(flight_id=row["flight_id"], callsign=callsign)
                sky[row["icao"]] = found
        return sky

    def state(self, at: float) -> Row:
        settings, flights = self._station.settings, self._flights(at)
        found = self._reader.events(Search(at - EVENT_SECONDS, at, limit=5 * RECENT_EVENTS))
        events = self._with_the_latest([event for _, event in found], at - EVENT_SECONDS, at)
        event_at = {event.icao: event.timestamp or 0.0 for event in events}
        views: list[Row] = []
        sky, standing = self._sky(flights, at), list[Event]()
        for aircraft, state in sky.values():
            row, points = flights[state.flight_id or ""]
            known = {
                "r": row.get("registration"),
                "t": row.get("type"),
                "ownOp": row.get("operator"),
            }
            if settings.registry:
                known |= settings.registry.facts(state.icao)
            recent = (p for p in points[::-1] if at - TRAIL_SECONDS <= p.timestamp <= at)
            own = still_standing(self._events_of(row, at)) if row["alerts"] else []
            standing += own
            view = map_view(
                aircraft,
                state,
                settings,
                standing=own,
                known=known,
                trail=[place for point in recent if (place := point.place)],
                event_age_s=at - event_at.get(state.icao, -math.inf),
            )
            views.append(view | {"notes": []})
        heard = {icao: aircraft for icao, (aircraft, _) in sky.items()}
        describe_conflicts(views, standing, heard, at, settings.thresholds)
        return {
            "state": "past",
            "timestamp": at,
            "antenna": settings.shown_antenna,
            "events": list(map(event_view, events[-RECENT_EVENTS:])),
            "aloft": [],
            "losses": self._reader.losses(at - LOSS_SECONDS, at, MOST_LOSSES),
            "aircraft": views,
            "nearest": None if views else self._reader.nearest_traffic(at),
        }

    def aircraft(self, icao: str, at: float) -> Row:
        sky = self._sky(flights := self._flights(at), at)
        if (found := sky.get(icao)) is None:
            return series_of([]) | {"icao": icao, "now": at, "events": []}
        (row, points), whole = flights[found[1].flight_id or ""], []
        with contextlib.suppress(LookupError):
            whole = self._reader.flight(row["flight_id"])[1]
        others, limits = [each for each, _ in sky.values()], self._station.settings.thresholds
        missed = {"near_miss": near_miss(found[0], others, at, limits)}
        track = [point for point in _in_order(whole, points) if point.timestamp <= at]
        events = [event_view(e) | {"time": e.timestamp} for e in self._events_of(row, at)]
        return (
            series_of(track)
            | {"icao": icao, "now": at, "events": events, "route": route(row)}
            | panel_view(*found)
            | missed
        )
