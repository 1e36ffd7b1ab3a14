"""Read an aircraft's State. Tables, screens, the store and programs all get it here."""

import dataclasses
from typing import Any, Final

from decode.state import MINUTE, STATE_KEYS, State
from decode.tracking.aircraft import Aircraft
from decode.tracking.datum import Datum
from decode.tracking.phase import APPROACH, DESCENT, phase_of
from decode.tracking.profile import level_off_seconds

_BLANK: Final[dict[str, Any]] = dict.fromkeys(STATE_KEYS)
_HEARD: Final = [each for each in dataclasses.fields(State) if "of" in each.metadata]
_OF_INTENT: Final = [each.name for each in _HEARD if each.metadata["of"] == "intent"]


class Freshness:
    """The seconds that State declares, raised to `least` but for the values in `strict`."""

    def __init__(self, least: float, strict: list[str]) -> None:
        self.own: list[tuple[str, float]] = []
        seconds: dict[str, float] = {}
        for each in _HEARD:
            name: str = each.metadata["of"] or each.name
            declared: float = each.metadata["fresh_seconds"]
            seconds[name] = declared if name in strict else max(declared, least)
            if name == each.name:
                self.own.append((name, seconds[name]))
        self.position, self.rate, self.wind = seconds["position"], seconds["rate"], seconds["wind"]
        self.intent, self.fms = seconds["intent"], seconds["fms"]


AS_DECLARED: Final = Freshness(0.0, [])
ON_SCREEN: Final = Freshness(MINUTE, ["advisory"])  # a value stays up while its aircraft is listed
IN_STORE: Final = Freshness(MINUTE, ["advisory", "position", "altitude_ft"])


def values_of(aircraft: Aircraft, now: float, fresh: Freshness) -> dict[str, Any]:
    """By STATE_KEYS, and in their order."""
    values = _BLANK.copy()
    values["time"], values["icao"], values["gnss"] = now, aircraft.icao, aircraft.gnss(now)
    for name, seconds in fresh.own:
        datum: Datum[Any] = getattr(aircraft, name)
        if now - datum.time <= seconds:
            values[name] = datum.value
    position, intent = aircraft.position, aircraft.intent(now)
    if (point := position.within(fresh.position, now)) and aircraft.integrity:
        values["latitude"], values["longitude"] = point
        values["origin"], values["nic"] = position.origin, aircraft.integrity.nic
        values["position_age_s"] = round(1000 * max(now - position.time, 0.0)) / 1000
    if now - max(aircraft.baro_rate_fpm.time, aircraft.gnss_rate_fpm.time) <= fresh.rate:
        values["vertical_rate_fpm"] = aircraft.vertical_rate_fpm(now)
    if intent is not None and now - intent.now <= fresh.intent:
        for name in _OF_INTENT:
            values[name] = getattr(intent, name)
        values["intent_origin"] = intent.origin
        values["fms_altitude_ft"] = aircraft.fms_altitude_ft.within(fresh.fms, now)
        values["level_off_s"] = level_off_seconds(aircraft, intent, now)
    if wind := aircraft.wind.within(fresh.wind, now):
        values["wind_speed_kt"], values["wind_from_deg"] = wind
    if aircraft.status:
        values["adsb_version"] = aircraft.status.version
    if (feet := values["altitude_ft"]) is not None:
        values["crew_altitude_ft"] = feet if intent is None else aircraft.altimeter.shown_ft(feet)
    if values["on_ground"] or feet is not None:
        phase = phase_of(aircraft, now)
        values["phase"] = DESCENT if phase == APPROACH else phase
    return values


def state_of(
    aircraft: Aircraft, now: float, fresh: Freshness = AS_DECLARED, timestamp: float | None = None
) -> State:
    values, state = values_of(aircraft, now, fresh), object.__new__(State)
    values["timestamp"] = timestamp
    vars(state).update(values)  # several times as fast as its fifty keywords
    return state
