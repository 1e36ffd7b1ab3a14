"""Read an aircraft's State. Tables, screens, the store and programs all get it here."""

import dataclasses
from typing import Any, Final

from decode.state import MINUTE, STATE_KEYS, State
from decode.tracking.aircraft import Aircraft
from decode.tracking.phase import APPROACH, DESCENT, phase_of
from decode.tracking.profile import level_off_seconds

AT: Final = {key: place for place, key in enumerate(STATE_KEYS)}
_BLANK: Final[list[Any]] = [None] * len(STATE_KEYS)
_HEARD: Final = [each for each in dataclasses.fields(State) if "of" in each.metadata]
_OF_INTENT: Final = [(f.name, AT[f.name]) for f in _HEARD if f.metadata["of"] == "intent"]
OWN: Final = [each.name for each in _HEARD if not each.metadata["of"]]
_PLACES: Final = [AT[name] for name in OWN]


class Freshness:
    """The seconds that State declares, raised to `least` but for the values in `strict`."""

    def __init__(self, least: float, strict: list[str]) -> None:
        seconds: dict[str, float] = {}
        for each in _HEARD:
            name: str = each.metadata["of"] or each.name
            declared: float = each.metadata["fresh_seconds"]
            seconds[name] = declared if name in strict else max(declared, least)
        self.own = [seconds[name] for name in OWN]
        self.position, self.rate, self.wind = seconds["position"], seconds["rate"], seconds["wind"]
        self.intent, self.fms = seconds["intent"], seconds["fms"]


AS_DECLARED: Final = Freshness(0.0, [])
ON_SCREEN: Final = Freshness(MINUTE, ["advisory"])  # a value stays up while its aircraft is listed
IN_STORE: Final = Freshness(MINUTE, ["advisory", "position", "altitude_ft"])


def values_of(aircraft: Aircraft, now: float, fresh: Freshness) -> list[Any]:
    """In the order of STATE_KEYS."""
    values = _BLANK.copy()
    values[AT["time"]], values[AT["icao"]], values[AT["gnss"]] = (
        now,
        aircraft.icao,
        aircraft.gnss(now),
    )
    data = aircraft.in_state = aircraft.in_state or [getattr(aircraft, name) for name in OWN]
    for index in range(len(data)):
        if now - data[index].time <= fresh.own[index]:
            values[_PLACES[index]] = data[index].value
    position, intent = aircraft.position, aircraft.intent(now)
    if (point := position.within(fresh.position, now)) and aircraft.integrity:
        values[AT["latitude"]], values[AT["longitude"]] = point
        values[AT["origin"]], values[AT["nic"]] = position.origin, aircraft.integrity.nic
        values[AT["position_age_s"]] = round(1000 * max(now - position.time, 0.0)) / 1000
    if now - max(aircraft.baro_rate_fpm.time, aircraft.gnss_rate_fpm.time) <= fresh.rate:
        values[AT["vertical_rate_fpm"]] = aircraft.vertical_rate_fpm(now)
    if intent is not None and now - intent.now <= fresh.intent:
        for name, place in _OF_INTENT:
            if (value := getattr(intent, name)) is not None:
                values[place] = value
        values[AT["intent_origin"]] = intent.origin
        values[AT["fms_altitude_ft"]] = aircraft.fms_altitude_ft.within(fresh.fms, now)
        values[AT["level_off_s"]] = level_off_seconds(aircraft, intent, now)
    if wind := aircraft.wind.within(fresh.wind, now):
        values[AT["wind_speed_kt"]], values[AT["wind_from_deg"]] = wind
    if aircraft.status:
        values[AT["adsb_version"]] = aircraft.status.version
    if (feet := values[AT["altitude_ft"]]) is not None:
        values[AT["crew_altitude_ft"]] = (
            feet if intent is None else aircraft.altimeter.shown_ft(feet)
        )
    if values[AT["on_ground"]] or feet is not None:
        phase = phase_of(aircraft, now)
        values[AT["phase"]] = DESCENT if phase == APPROACH else phase
    return values


def state_of(
    aircraft: Aircraft, now: float, fresh: Freshness = AS_DECLARED, timestamp: float | None = None
) -> State:
    values, state = values_of(aircraft, now, fresh), object.__new__(State)
    values[AT["timestamp"]] = timestamp
    vars(state).update(
        zip(STATE_KEYS, values, strict=True)
    )  # several times as fast as its fifty keywords
    return state
