"""What a message says: who, what, how high, where, and a link. MQTT gets the same as keys."""

import time
from typing import Any

from decode import Event
from decode.airfields.atlas import airports_within
from decode.conditions import EMERGENCY_SQUAWKS
from decode.earth import Point, bearing_deg, distance_nm
from decode.state import State
from receiver.station.settings import Settings
from receiver.views import words

Facts = dict[str, Any]

ARRIVAL, SILENCE, HEARING = "in_range", "silence", "hearing_again"  # messages that are no events
NEAR_AIRPORT_NM = 150.0
_COMPASS = "north north-east east south-east south south-west west north-west"
_OF_STATE = (
    *("squawk", "advisory", "altitude_ft", "crew_altitude_ft", "selected_altitude_ft"),
    *("on_ground", "latitude", "longitude", "flight_id"),
)


def _from(origin: Point, name: str, point: Point) -> str:
    miles = distance_nm(origin, point)
    direction = _COMPASS.split()[round(bearing_deg(origin, point) / 45) % 8]
    return f"{miles:.{int(miles < 10)}f} NM {direction} of {name}"


def place_of(point: Point, antenna: Point | None) -> str:
    if antenna:
        return _from(antenna, "the antenna", point)
    for _, airport in airports_within(NEAR_AIRPORT_NM, point):
        if airport.iata and not airport.is_disputed:
            return _from(airport.point, f"{airport.iata} ({airport.icao})", point)
    north, east = point
    return f"{abs(north):.2f}° {'NS'[north < 0]}, {abs(east):.2f}° {'EW'[east < 0]}"


def _title(event: Event, state: State) -> str:
    if event.event != "emergency":
        return words.kind(event.event)
    squawk = f", squawk {state.squawk}" if state.squawk in EMERGENCY_SQUAWKS else ""
    return f"emergency ({words.emergency(str(event.after))}{squawk})"


def _when(event: Event) -> str:
    """In UTC, and in the station's own time zone if that is another."""
    utc = words.clock(event.time, event.timestamp)
    local = time.localtime(event.timestamp) if event.timestamp else None
    return f"{utc} ({time.strftime('%H:%M %Z', local)})" if local and local.tm_gmtoff else utc


def passing_words(nm: float, seconds: float) -> str:
    if not seconds:
        return f"is passing within {nm:g} NM now"
    return f"will pass within {nm:g} NM in {seconds:.0f} s"


def _what(event: Event, state: State, detail: str | None) -> str:
    what, with_whom = words.sentence(event), detail or words.with_whom(event, {})
    match event.event:
        case "in_range":
            return detail or (f"matches {event.after}" if event.after else "has come into range")
        case "emergency":
            return f"reports an {what}"
        case "conflict":
            return f"is in a predicted conflict {with_whom} (for study only)"
        case "alert_ended" if event.before == "conflict":
            return f"has no conflict {with_whom} that can still be predicted"
        case "tcas_ra":
            return f"reports a {what}" + (f": {state.advisory}" if state.advisory else "")
        case "alert_ended":
            return f"is heard without its {words.kind(str(event.before))}"
        case "passed_selected_altitude" | "baro_mismatch" | "go_around":
            return f"has a {what}"
        case "mode_changed" | "heading_off" | "gnss_lost" | "gnss_regained":
            return f"reports {what}"
    return what


def _situation(facts: Facts) -> str:
    feet, selected = facts["crew_altitude_ft"], facts["selected_altitude_ft"]
    parts = [
        facts["squawk"] and f"squawk {facts['squawk']}",
        "on the ground" if facts["on_ground"] else feet is not None and f"at {words.feet(feet)}",
        selected is not None and f"selected {words.selected_feet(selected)}",
        facts["place"] or "position not known",
    ]
    text = ", ".join(str(part) for part in parts if part)
    return text[0].upper() + text[1:]


class Describer:
    def __init__(self, settings: Settings) -> None:
        self.page_url: str | None = None
        self.has_past = False
        self.epoch = 0.0  # the Unix time of `time` 0, for events that have no date
        self._settings = settings

    def _link(self, event: Event) -> str | None:
        if self.page_url is None:
            return None
        moment = event.timestamp or self.epoch + (event.time or 0.0)
        link = f"{self.page_url}#{event.icao}"
        return f"{link}?at={int(moment) + 1}" if self.has_past else link

    def facts(self, event: Event, state: State, detail: str | None = None) -> Facts:
        """`detail` is the other aircraft of a conflict or its end, or how an arrival will pass."""
        registry, point = self._settings.registry, state.point
        known = registry.facts(event.icao) if registry else {}
        facts = event.to_record() | {key: getattr(state, key) for key in _OF_STATE}
        facts["callsign"] = callsign = event.callsign or state.callsign
        facts |= {"registration": known.get("r"), "type": known.get("t"), "link": self._link(event)}
        facts["place"] = point and place_of(point, self._settings.shown_antenna)
        registration = facts["registration"]
        if registration == callsign:
            registration = None
        name, *more = filter(None, (callsign, registration, facts["type"], event.icao))
        if not callsign and not facts["registration"]:
            name, more = event.icao, [each for each in (facts["type"],) if each]
        who = f"{name} ({', '.join(more)})" if more else name
        when = _when(event)
        text = f"{who} {_what(event, state, detail)}, at {when}. {_situation(facts)}."
        is_passing = event.event == ARRIVAL and detail
        title = f"{name} {detail}" if is_passing else f"{name}: {_title(event, state)}"
        return facts | {"title": words.printable(title), "text": words.printable(text)}
