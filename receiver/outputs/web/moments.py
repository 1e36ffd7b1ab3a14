"""A stored moment, in the form that the page has for the present."""

import contextlib
import math

from decode.events.event import Event, still_active
from decode.snapshot import Snapshot
from receiver.outputs.store.changes import FLIGHT_COLUMNS
from receiver.outputs.store.moment import snapshot_at
from receiver.outputs.store.reading import Reader
from receiver.outputs.store.rows import Row
from receiver.outputs.store.search import Search
from receiver.station.naming import Callsigns
from receiver.station.point import Point
from receiver.station.station import RECENT_EVENTS, Station
from receiver.station.track import FURTHEST_SECONDS, LABELLED_SECONDS, SILENCE_SECONDS
from receiver.views.aircraft import event_view
from receiver.views.closest import encounters_in
from receiver.views.encounters import describe_conflicts
from receiver.views.page import (
    LOSS_SECONDS,
    MOST_LOSSES,
    map_view,
    panel_view,
)
from receiver.views.series import series_of, trail_of
from receiver.views.whole import encounter_view
from receiver.views.words import route

EVENT_SECONDS = 3600.0
BACK_SECONDS = LABELLED_SECONDS + FURTHEST_SECONDS + 2 * SILENCE_SECONDS
UNSTORED_SECONDS = 300.0  # the store has what is older than this, unless it cannot be written

Flights = dict[str, tuple[Row, list[Point]]]  # by flight_id


def identity_of(event: Event) -> tuple[int, str, str]:
    """What tells a dated event from others. Its `time` is that of whichever run stored it."""
    return round(1000 * (event.timestamp or 0.0)), event.icao, event.event


def _in_order(*lists: list[Point]) -> list[Point]:
    by_time = {point.timestamp: point for points in lists for point in points}
    return [by_time[when] for when in sorted(by_time)]


class Moments:
    def __init__(self, station: Station, reader: Reader) -> None:
        self._station, self._reader = station, reader

    def _flights(self, at: float) -> Flights:
        """The flights around a moment with their points, including what has yet to be stored."""
        station, since, until = self._station, at - BACK_SECONDS, at + SILENCE_SECONDS
        flights = self._reader.flights_at(since, until)
        for flight in station.flights() if abs(station.timestamp - at) <= UNSTORED_SECONDS else ():
            if own := [p for p in station.track(flight.icao, since) if p.timestamp <= until]:
                row, stored = flights.get(flight.flight_id) or (flight.record, [])
                flights[flight.flight_id] = row | flight.record, _in_order(stored, own)
        return flights

    def _with_the_latest(self, stored: list[Event], since: float, until: float) -> list[Event]:
        station, known = self._station, set(map(identity_of, stored))
        latest = [station.dated(e) for e in station.recent_events()]
        latest = [e for e in latest if identity_of(e) not in known]
        events = [e for e in stored + latest if since <= (e.timestamp or 0.0) <= until]
        return sorted(events, key=lambda event: event.timestamp or 0.0)

    def _events_of(self, row: Row, at: float) -> list[Event]:
        events = self._with_the_latest(self._reader.events_of(row["flight_id"]), row["start"], at)
        return [event for event in events if event.icao == row["icao"]]

    def _callsigns(self, events: list[Event]) -> Callsigns:
        return self._station.callsigns() | self._reader.callsigns(events)

    def event_views(self, events: list[Event]) -> list[Row]:
        callsigns = self._callsigns(events)
        return [event_view(event, callsigns) for event in events]

    def flight(self, flight_id: str) -> tuple[Row, list[Point], list[Event]]:
        """A whole flight so far, including what has yet to be stored."""
        icao = flight_id.partition("-")[0]
        flight = self._station.flight(icao)
        if flight is None or flight.flight_id != flight_id or not flight.is_chosen:
            return self._reader.flight(flight_id)
        row: Row = dict.fromkeys(FLIGHT_COLUMNS)
        points: list[Point] = []
        with contextlib.suppress(LookupError):
            row, points, _ = self._reader.flight(flight_id)
        row |= flight.record
        return row, _in_order(points, self._station.track(icao)), self._events_of(row, math.inf)

    def encounters(self, points: list[Point], events: list[Event]) -> list[Row]:
        """Those of the flight that has these points and events."""
        callsigns, limits = self._callsigns(events), self._station.settings.thresholds
        views = []
        for encounter in encounters_in(events):
            flight_id = self._reader.flight_id_at(encounter.other_icao, encounter.since)
            others: list[Point] = []
            with contextlib.suppress(LookupError):
                others = self.flight(flight_id)[1] if flight_id else []
            view = encounter_view(encounter, points, others, callsigns, limits)
            views.append(view | {"flight_id": flight_id})
        return views

    def _sky(self, flights: Flights, at: float) -> list[Snapshot]:
        """A snapshot of each aircraft. Of two flights of one aircraft, it is the later's."""
        transition_ft = self._station.settings.thresholds.transition_altitude_ft
        sky = {}
        for row, points in sorted(flights.values(), key=lambda each: each[0]["start"]):
            alerts = still_active(self._events_of(row, at)) if row["alerts"] else []
            if snapshot := snapshot_at(at, row, points, alerts, transition_ft):
                sky[row["icao"]] = snapshot
        return list(sky.values())

    def state(self, at: float) -> Row:
        settings, flights = self._station.settings, self._flights(at)
        found = self._reader.events(Search(at - EVENT_SECONDS, at, limit=5 * RECENT_EVENTS))
        events = self._with_the_latest([event for _, event in found], at - EVENT_SECONDS, at)
        event_at = {event.icao: event.timestamp or 0.0 for event in events}
        views: list[Row] = []
        sky = self._sky(flights, at)
        for aircraft in sky:
            row, points = flights[aircraft.flight_id or ""]
            known = {
                "r": row.get("registration"),
                "t": row.get("type"),
                "ownOp": row.get("operator"),
            }
            if settings.registry:
                known |= settings.registry.facts(aircraft.icao)
            age_s = at - event_at.get(aircraft.icao, -math.inf)
            trail = trail_of(points, at)
            views.append(map_view(aircraft, settings, known=known, trail=trail, event_age_s=age_s))
        describe_conflicts(views, sky, settings.thresholds)
        return {
            "state": "past",
            "timestamp": at,
            "antenna": settings.shown_antenna,
            "events": self.event_views(events[-RECENT_EVENTS:]),
            "aloft": [],
            "losses": self._reader.losses(at - LOSS_SECONDS, at, MOST_LOSSES),
            "aircraft": views,
            "nearest": None if views else self._reader.nearest_traffic(at),
        }

    def aircraft(self, icao: str, at: float) -> Row:
        sky = self._sky(flights := self._flights(at), at)
        if (found := next((each for each in sky if each.icao == icao), None)) is None:
            return series_of([]) | {"icao": icao, "now": at, "events": []}
        (row, points), whole = flights[found.flight_id or ""], []
        with contextlib.suppress(LookupError):
            whole = self._reader.flight(row["flight_id"])[1]
        track = [point for point in _in_order(whole, points) if point.timestamp <= at]
        events = [e | {"time": e["timestamp"]} for e in self.event_views(self._events_of(row, at))]
        return (
            series_of(track)
            | {"icao": icao, "now": at, "events": events, "route": route(row)}
            | panel_view(found, sky, self._station.settings)
        )
