"""One aircraft as the page draws it, now or at a stored moment."""

from collections.abc import Mapping
from typing import Any

from decode.earth import Point, distance_nm
from decode.events.event import Event
from decode.state import State
from decode.tracking.aircraft import Aircraft
from decode.tracking.course import turn_to_selection_deg
from decode.tracking.outlook import LONGEST_SECONDS, path_of
from receiver.outputs.view import aircraft_view, dialled
from receiver.pipeline.settings import Settings

AHEAD = [0.0, 10.0, 20.0, 30.0, 45.0, 60.0, 90.0, LONGEST_SECONDS]
CHART_AHEAD = [5.0 * step for step in range(round(LONGEST_SECONDS / 5) + 1)]
RECENT_EVENT_SECONDS = 600.0
MOST_LOSSES, LOSS_SECONDS = 200, 3600.0  # the places on the map where GNSS was lost
TRAIL_SECONDS = 120.0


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


def map_view(
    aircraft: Aircraft,
    state: State,
    settings: Settings,
    *,
    standing: list[Event],
    known: Mapping[str, object],
    trail: list[Point],
    event_age_s: float,
) -> dict[str, Any]:
    """`known` has the keys of aircraft.json's database."""
    antenna, point = settings.shown_antenna, state.point
    return {
        **aircraft_view(aircraft, state, standing, settings.layout),
        **_outlook(aircraft, state.time, state.level_off_s),
        "trail": [(round(lat, 4), round(lon, 4)) for lat, lon in trail],
        "origin": state.origin,
        "category": state.category,
        "flight_id": state.flight_id,
        "distance_nm": round(distance_nm(antenna, point), 1) if antenna and point else None,
        "registration": known.get("r"),
        "type": known.get("t"),
        "operator": known.get("ownOp"),
        "has_event": event_age_s <= RECENT_EVENT_SECONDS,
    }


def panel_view(aircraft: Aircraft, state: State) -> dict[str, Any]:
    now, predictions = state.time, path_of(aircraft, state.time, CHART_AHEAD)
    heights = [each.altitude_ft for each in predictions]
    wind = state.wind_speed_kt, state.wind_from_deg
    return {
        "ahead": [now + seconds for seconds in CHART_AHEAD],
        "predicted": [
            None if feet is None else aircraft.altimeter.shown_ft(round(feet)) for feet in heights
        ],
        "margins_ft": [each.altitude_margin_ft for each in predictions],
        "selected_now": dialled(state.selected_altitude_ft),
        "heading_is_flown": turn_to_selection_deg(aircraft, now) is not None,
        "ias_kt": state.ias_kt,
        "mach": state.mach,
        "wind": None if state.wind_speed_kt is None else wind,
        "temperature_c": state.temperature_c,
        "advisory": state.advisory,
    }
