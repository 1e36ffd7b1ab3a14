"""What the sheet of a whole flight says of its runways and its encounters."""

from collections.abc import Mapping
from typing import Any

from decode import Thresholds
from decode.events.event import GO_AROUND, Event
from receiver.station.naming import Callsigns
from receiver.station.point import Point
from receiver.views import words
from receiver.views.closest import Closest, Encounter, closest_of
from receiver.views.series import series_of

SHOWN_SECONDS = 180  # of the other's track, on each side of the closest approach


def _line(icao: str, timestamp: float | None, text: str) -> dict[str, Any]:
    return {"icao": icao, "timestamp": timestamp, "text": text}


def runways_view(flight: Mapping[str, Any], events: list[Event]) -> list[dict[str, Any]]:
    """Its take-off, each approach that ended in a go-around, and its last approach."""
    icao, lines = flight["icao"], []
    departure, arrival = words.airfield(flight, "departure"), words.airfield(flight, "arrival")
    if departure or flight["takeoff"]:
        text = f"took off from {departure or 'an unknown airfield'}"
        lines.append(_line(icao, flight["takeoff"], text))
    lines += [_line(icao, e.timestamp, words.sentence(e)) for e in events if e.event == GO_AROUND]
    if flight["landing"]:
        text = f"landed at {arrival or 'an unknown airfield'}"
        lines.append(_line(icao, flight["landing"], text))
    elif arrival:
        lines.append(_line(icao, None, f"came in to {arrival}, with no touchdown heard"))
    return lines


def _how_close(closest: Closest | None) -> str:
    if closest is None:
        return "the closest approach was not heard"
    feet = round(closest.above_ft, -1)
    side = "above" if feet > 0 else "below"
    height = f"{words.feet(abs(feet))} {side}" if feet else "at the same height"
    return f"{closest.nm:.1f} NM away and {height}" + (
        " at its closest" if closest.is_whole else ", and it may have come closer unheard"
    )


def encounter_view(
    encounter: Encounter,
    own: list[Point],
    other: list[Point],
    callsigns: Callsigns,
    limits: Thresholds,
) -> dict[str, Any]:
    """The closest approach in words, with both places and the other's track around it."""
    conflict, closest = encounter.conflict, closest_of(encounter, own, other, limits)
    when = closest.timestamp if closest else encounter.since
    track = series_of([each for each in other if abs(each.timestamp - when) <= SHOWN_SECONDS])
    return _line(conflict.icao, when, _how_close(closest)) | {
        "name": callsigns.get((encounter.other_icao, conflict.time), encounter.other_icao),
        "places": closest and [closest.place, closest.other_place],
        "track": {key: track[key] for key in ("latitude", "longitude")},
    }
