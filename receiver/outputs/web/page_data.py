"""What the page fetches. It is the page's own, and no promise to other programs."""

from collections import deque
from typing import Any

import orjson

from decode.earth import distance_nm
from decode.events.event import Event
from decode.explain import explain
from decode.recent import Recent
from decode.state import State
from decode.tracking.aircraft import KEPT_SECONDS, Aircraft
from decode.tracking.course import turn_to_selection_deg
from decode.tracking.outlook import LONGEST_SECONDS, path_of
from decode.tracking.states import ON_SCREEN, state_of
from receiver.outputs.view import (
    aircraft_view,
    dialled,
    event_view,
    health_view,
    series_of,
    state_view,
)
from receiver.outputs.web.aloft import Aloft
from receiver.pipeline.station import Station, Update
from receiver.pipeline.tracks import Track

AHEAD = [0.0, 10.0, 20.0, 30.0, 45.0, 60.0, 90.0, LONGEST_SECONDS]
CHART_AHEAD = [5.0 * step for step in range(round(LONGEST_SECONDS / 5) + 1)]
RECENT_EVENT_SECONDS = 600.0
MOST_LOSSES, LOSS_SECONDS = 200, 3600.0  # the places on the map where GNSS was lost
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
            (round(lat, 4), round(lon, 4))
            for lat, lon in zip(*places, strict=True)
            if lat is not None and lon is not None
        ]


def _outlook(aircraft: Aircraft, now: float, level_off_s: float | None) -> dict[str, Any]:
    levels_off = level_off_s is not None and level_off_s <= LONGEST_SECONDS
    ahead = sorted({*AHEAD, level_off_s or 0.0}) if levels_off else AHEAD
    predictions = path_of(aircraft, now, ahead)
    path = [(each.latitude, each.longitude) for each in predictions]
    if path[0][0] is None:
        return {"path": [], "radii_nm": [], "level_off_at": None}
    return {
        "path": path,
        "radii_nm": [each.radius_nm for each in predictions],
        "level_off_at": path[ahead.index(level_off_s or 0.0)] if levels_off else None,
    }


class PageData:
    def __init__(self, station: Station) -> None:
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
            now = station.sky.now
            state = {
                "state": state_view(station.health),
                "source": station.health.source,
                "antenna": station.settings.shown_antenna,
                "health": health_view(station.health),
                "pressure_hpa": station.watcher.pressure.overall(now),
                "event_count": station.event_count,
                "events": [event_view(event) for event in station.events],
                "aloft": self._aloft.rows(now),
                "losses": [place for time, place in self._losses if now - time <= LOSS_SECONDS],
                "aircraft": [self._view(*each) for each in station.states()],
            }
        return orjson.dumps(state)

    def _view(self, aircraft: Aircraft, state: State) -> dict[str, Any]:
        settings, history, now = self._station.settings, self._history(state.icao), state.time
        antenna, point = settings.shown_antenna, state.point
        facts = settings.registry.facts(state.icao) if settings.registry else {}
        last_event = history.events[-1].time if history.events else None
        return {
            **aircraft_view(aircraft, state, self._station),
            **_outlook(aircraft, now, state.level_off_s),
            "trail": history.trail(),
            "origin": state.origin,
            "category": state.category,
            "distance_nm": round(distance_nm(antenna, point), 1) if antenna and point else None,
            "registration": facts.get("r"),
            "type": facts.get("t"),
            "operator": facts.get("ownOp"),
            "has_event": last_event is not None and now - last_event <= RECENT_EVENT_SECONDS,
        }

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
        state, predictions = state_of(aircraft, now, ON_SCREEN), path_of(aircraft, now, CHART_AHEAD)
        heights = [each.altitude_ft for each in predictions]
        return present | {
            "ahead": [now + seconds for seconds in CHART_AHEAD],
            "predicted": [
                None if feet is None else aircraft.altimeter.shown_ft(round(feet))
                for feet in heights
            ],
            "margins_ft": [each.altitude_margin_ft for each in predictions],
            "selected_now": dialled(state.selected_altitude_ft),
            "heading_is_flown": turn_to_selection_deg(aircraft, now) is not None,
            "ias_kt": state.ias_kt,
            "mach": state.mach,
            "wind": None
            if state.wind_speed_kt is None
            else (state.wind_speed_kt, state.wind_from_deg),
            "temperature_c": state.temperature_c,
            "advisory": state.advisory,
        }

    def _history(self, icao: str) -> _History:
        return self._histories.get(icao, self._station.sky.now) or _History()
