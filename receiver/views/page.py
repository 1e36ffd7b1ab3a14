"""Aircraft as the page draws them, now or at a stored moment."""

from collections.abc import Mapping
from typing import Any

from decode.earth import Point, bearing_deg, distance_nm, moved
from decode.freshness import KEPT
from decode.outlook.course import turn_to_selection_deg
from decode.outlook.path import LONGEST_SECONDS, path_of
from decode.snapshot import ON_SCREEN, Snapshot
from receiver.station.settings import Settings
from receiver.views.aircraft import aircraft_view, dialled
from receiver.views.encounters import near_miss
from receiver.views.words import origin_name

AHEAD = [0.0, 10.0, 20.0, 30.0, 45.0, 60.0, 90.0, LONGEST_SECONDS]
CHART_AHEAD = [5.0 * step for step in range(round(LONGEST_SECONDS / 5) + 1)]
FURTHEST_LEVEL_OFF_SECONDS = 1800.0
RECENT_EVENT_SECONDS = 600.0
MOST_LOSSES, LOSS_SECONDS = 200, 3600.0  # the places on the map where GNSS was lost


def _outlook(snapshot: Snapshot, level_off_s: float | None) -> dict[str, Any]:
    levels_off = level_off_s is not None and level_off_s <= LONGEST_SECONDS
    ahead = sorted({*AHEAD, level_off_s or 0.0}) if levels_off else AHEAD
    predictions = path_of(snapshot, ahead)
    path = [(each.latitude, each.longitude) for each in predictions]
    if path[0][0] is None:
        return {"path": [], "radii_nm": [], "level_off_at": None}
    level_off_at = None
    if levels_off:
        level_off_at = path[ahead.index(level_off_s or 0.0)]
    elif level_off_s is not None and level_off_s <= FURTHEST_LEVEL_OFF_SECONDS:
        level_off_at = _straight_on(path, level_off_s)
    radii_nm = [each.radius_nm for each in predictions]
    return {"path": path, "radii_nm": radii_nm, "level_off_at": level_off_at}


def _straight_on(path: list[Any], seconds: float) -> Point:
    """Where it will be after its path ends, if it goes on as on the last leg."""
    before, last = path[-2:]
    legs = (seconds - AHEAD[-2]) / (AHEAD[-1] - AHEAD[-2])
    north, east = moved(before, bearing_deg(before, last), legs * distance_nm(before, last))
    return round(north, 4), round(east, 4)


def map_view(
    snapshot: Snapshot,
    settings: Settings,
    *,
    known: Mapping[str, object],
    trail: list[Point],
    event_age_s: float,
) -> dict[str, Any]:
    """One aircraft in the list and on the map. `known` has the keys of aircraft.json's database."""
    view, antenna = aircraft_view(snapshot, settings.layout), settings.shown_antenna
    point = snapshot.value("position")
    origin = snapshot.origin_of("position") if point else None
    return {
        **view,
        **_outlook(snapshot, view["level_off_s"]),
        "trail": trail,
        "origin": origin,
        "origin_name": origin_name(origin, is_on_uat=snapshot.link.is_on_uat),
        "category": snapshot.value("category", KEPT),
        "flight_id": snapshot.flight_id,
        "distance_nm": round(distance_nm(antenna, point), 1) if antenna and point else None,
        "registration": known.get("r"),
        "type": known.get("t"),
        "operator": known.get("ownOp"),
        "has_event": event_age_s <= RECENT_EVENT_SECONDS,
    }


def panel_view(snapshot: Snapshot, sky: list[Snapshot], settings: Settings) -> dict[str, Any]:
    """What the panel of one aircraft shows, beyond its track."""
    state, predictions = snapshot.state(ON_SCREEN), path_of(snapshot, CHART_AHEAD)
    heights = [each.altitude_ft for each in predictions]
    wind, motion = (state.wind_speed_kt, state.wind_from_deg), snapshot.horizontal
    turn_left_deg = turn_to_selection_deg(motion, snapshot.target_state) if motion else None
    return {
        "near_miss": near_miss(snapshot, sky, settings.thresholds),
        "ahead": [snapshot.time + seconds for seconds in CHART_AHEAD],
        "predicted": [
            None if feet is None else snapshot.altimeter.shown_ft(round(feet)) for feet in heights
        ],
        "margins_ft": [each.altitude_margin_ft for each in predictions],
        "selected_now": dialled(state.selected_altitude_ft),
        "heading_is_flown": turn_left_deg is not None,
        "ias_kt": state.ias_kt,
        "mach": state.mach,
        "wind": None if state.wind_speed_kt is None else wind,
        "temperature_c": state.temperature_c,
        "advisory": state.advisory,
    }
