"""What the page fetches. It is the page's own, and no promise to other programs."""

import contextlib
import math
from collections import deque
from typing import Any

import orjson

from decode.events.event import Event
from decode.explain import explain
from decode.recent import Recent
from decode.state import State
from decode.tracking.aircraft import KEPT_SECONDS, Aircraft
from decode.tracking.states import ON_SCREEN, state_of
from receiver.errors import ReceiverError
from receiver.outputs.encounters import describe_conflicts, near_miss
from receiver.outputs.store.reading import Reader
from receiver.outputs.store.search import Search
from receiver.outputs.view import (
    event_view,
    health_view,
    receivers_view,
    series_of,
    state_view,
)
from receiver.outputs.web.aloft import Aloft
from receiver.outputs.web.views import LOSS_SECONDS, MOST_LOSSES, map_view, panel_view
from receiver.outputs.words import route
from receiver.pipeline.station import RECENT_EVENTS, Station, Update
from receiver.pipeline.tracks import Track

STEP_SECONDS, MOST_POINTS, MOST_EVENTS = 3.0, 400, 40
TRAIL_POINTS, TRAIL_STRIDE = 10, 4
_TRACKED = "crew_altitude_ft", "selected_altitude_ft", "latitude", "longitude"


def _evenly(times: list[float]) -> list[int]:
    """But for the latest, which make the trail."""
    recent, kept = len(times) - TRAIL_POINTS * TRAIL_STRIDE, [0]
    least_gap = (times[recent] - times[0]) / (MOST_POINTS / 2)
    for place in range(1, recent):
        if times[place] - times[kept[-1]] >= least_gap:
            kept.append(place)
    return [*kept, *range(recent, len(times))]


class _History:
    def __init__(self) -> None:
        self.track = Track(_TRACKED, MOST_POINTS, _evenly)
        self.events: deque[Event] = deque(maxlen=MOST_EVENTS)

    def trail(self) -> list[tuple[float, float]]:
        latest_first = slice(None, -TRAIL_POINTS * TRAIL_STRIDE, -TRAIL_STRIDE)
        places = (self.track.column(name, latest_first) for name in ("latitude", "longitude"))
        return [
            (lat, lon)
            for lat, lon in zip(*places, strict=True)
            if lat is not None and lon is not None
        ]


class PageData:
    def __init__(self, station: Station, store: Reader | None) -> None:
        self._has_past, self._earlier = store is not None, list[Event]()
        with contextlib.suppress(ReceiverError):
            last_hour = Search(station.started - 3600, station.started, limit=RECENT_EVENTS)
            self._earlier = [event for _, event in store.events(last_hour)[::-1]] if store else []
        self._station, self._breaks = station, 0
        self._histories: Recent[str, _History] = Recent(KEPT_SECONDS)
        self._aloft = Aloft()
        self._losses: deque[tuple[float, tuple[float, float]]] = deque(maxlen=MOST_LOSSES)

    def remember(self, update: Update) -> None:
        sky = self._station.sky
        with self._station.lock:
            if self._breaks != self._station.health.breaks:
                self._breaks, self._histories = self._station.health.breaks, Recent(KEPT_SECONDS)
                self._losses.clear()
            for icao in {message.icao for message in update.messages}:
                history = self._histories.get(icao, sky.now) or _History()
                is_due = sky.now - history.track.last_time() >= STEP_SECONDS
                if is_due and (aircraft := sky.find(icao)):
                    history.track.add(state_of(aircraft, sky.now, ON_SCREEN))
                    self._aloft.add(aircraft, sky.now)
                    self._histories.put(icao, history, sky.now)
            for event in update.events:
                if known := self._histories.get(event.icao, sky.now):
                    known.events.append(event)
                    if event.event == "gnss_lost":
                        self._losses.extend((sky.now, place) for place in known.trail()[:1])

    def state(self) -> bytes:
        station = self._station
        with station.lock:
            now, events = station.sky.now, [*self._earlier, *station.events]
            state = {
                "state": state_view(station.health),
                "run": station.started,
                "timestamp": station.timestamp,
                "has_past": self._has_past,
                "source": station.health.source,
                "antenna": station.settings.shown_antenna,
                "health": health_view(station.health),
                "receivers": receivers_view(station.health),
                "pressure_hpa": station.watcher.pressure.overall(now),
                "event_count": station.event_count,
                "events": [event_view(self._dated(event)) for event in events[-RECENT_EVENTS:]],
                "aloft": self._aloft.rows(now),
                "losses": [place for time, place in self._losses if now - time <= LOSS_SECONDS],
                "aircraft": (views := [self._view(*each) for each in station.states()]),
            }
            sky = {each.icao: each for each in station.listed()}
            describe_conflicts(views, station.standing(), sky, now, station.settings.thresholds)
        return orjson.dumps(state)

    def _dated(self, event: Event) -> Event:
        return self._station.dated(event) if self._has_past else event

    def _view(self, aircraft: Aircraft, state: State) -> dict[str, Any]:
        station, history = self._station, self._history(state.icao)
        registry, flights = station.settings.registry, station.flights
        flight = flights.open.get(aircraft.address) if flights else None
        vars(state)["flight_id"] = flight and flight.flight_id
        last_event = history.events[-1].time if history.events else None
        return map_view(
            aircraft,
            state,
            station.settings,
            standing=station.standing(state.icao),
            known=registry.facts(state.icao) if registry else {},
            trail=history.trail(),
            event_age_s=math.inf if last_event is None else state.time - last_event,
        )

    def aircraft(self, icao: str) -> bytes:
        station = self._station
        with station.lock:
            history, aircraft, now = self._history(icao), station.sky.find(icao), station.sky.now
            detail: dict[str, Any] = series_of(history.track, "latitude", "longitude")
            detail |= {"icao": icao, "now": now, "events": [event_view(e) for e in history.events]}
            if aircraft:
                detail |= self._present(aircraft, now)
        return orjson.dumps(detail)

    def _present(self, aircraft: Aircraft, now: float) -> dict[str, Any]:
        intent, present = aircraft.intent(now), dict[str, Any]()
        if message := intent or aircraft.target_state.get(now):
            explanation = explain(message.data, self._station.layout)
            rows = [row._asdict() for row in explanation.target_state or explanation.message]
            present["frame"] = {"hex": message.hex, "rows": rows}
        flights, limits = self._station.flights, self._station.settings.thresholds
        present["near_miss"] = near_miss(aircraft, self._station.listed(), now, limits)
        if flight := flights.open.get(aircraft.address) if flights else None:
            present["route"] = route(flight.to_record())
        return present | panel_view(aircraft, state_of(aircraft, now, ON_SCREEN))

    def _history(self, icao: str) -> _History:
        return self._histories.get(icao, self._station.sky.now) or _History()
