"""An aircraft at one moment. Its attributes are the columns of `states`, so a new one goes last."""

from dataclasses import dataclass, field, fields
from typing import Any

from decode.frames.origin import Origin

# Squitters come twice a second, and a radar's registers once in a turn or two of its antenna.
BRIEF, SLOW, MINUTE, KEPT = 10.0, 30.0, 60.0, 300.0


def _heard(fresh_seconds: float, unit: str = "", of: str = "") -> Any:
    """The value of its own name that the tracker has, or a part of the value `of`."""
    return field(default=None, metadata={"unit": unit, "fresh_seconds": fresh_seconds, "of": of})


def _worked_out(unit: str = "") -> Any:
    """It is as fresh as what it is made from."""
    return field(default=None, metadata={"unit": unit})


@dataclass(frozen=True, kw_only=True)
class State:
    """The latest values, not interpolated ones. None is unknown, or gone stale."""

    time: float = _worked_out("s")
    timestamp: float | None = _worked_out("Unix s")
    icao: str = _worked_out()
    callsign: str | None = _heard(KEPT)
    squawk: str | None = _heard(MINUTE)
    category: str | None = _heard(KEPT)
    latitude: float | None = _heard(BRIEF, "deg", of="position")
    longitude: float | None = _heard(BRIEF, "deg", of="position")
    origin: Origin | None = _heard(BRIEF, of="position")
    position_age_s: float | None = _heard(BRIEF, "s", of="position")
    nic: int | None = _heard(BRIEF, of="position")
    on_ground: bool | None = _heard(SLOW)
    altitude_ft: int | None = _heard(BRIEF, "ft")  # pressure altitude
    gnss_altitude_ft: int | None = _heard(BRIEF, "ft")
    ground_speed_kt: float | None = _heard(BRIEF, "kt")
    track_deg: float | None = _heard(BRIEF, "deg")
    vertical_rate_fpm: int | None = _heard(BRIEF, "ft/min", of="rate")
    layout: str | None = _heard(SLOW, of="intent")
    selected_altitude_ft: int | None = _heard(SLOW, "ft", of="intent")
    altitude_source: str | None = _heard(SLOW, of="intent")
    baro_setting_hpa: float | None = _heard(SLOW, "hPa", of="intent")
    selected_heading_deg: float | None = _heard(SLOW, "deg", of="intent")
    heading_type: str | None = _heard(SLOW, of="intent")
    autopilot: bool | None = _heard(SLOW, of="intent")
    vnav: bool | None = _heard(SLOW, of="intent")
    altitude_hold: bool | None = _heard(SLOW, of="intent")
    approach: bool | None = _heard(SLOW, of="intent")
    lnav: bool | None = _heard(SLOW, of="intent")
    intent_origin: Origin | None = _worked_out()
    fms_altitude_ft: int | None = _heard(SLOW, "ft", of="fms")
    level_off_s: float | None = _worked_out("s")
    ias_kt: int | None = _heard(SLOW, "kt")
    tas_kt: int | None = _heard(SLOW, "kt")
    mach: float | None = _heard(SLOW)
    magnetic_heading_deg: float | None = _heard(BRIEF, "deg")
    true_heading_deg: float | None = _heard(BRIEF, "deg")
    roll_deg: float | None = _heard(BRIEF, "deg")
    track_rate_dps: float | None = _heard(BRIEF, "deg/s")
    wind_speed_kt: float | None = _heard(SLOW, "kt", of="wind")
    wind_from_deg: float | None = _heard(SLOW, "deg", of="wind")
    temperature_c: float | None = _heard(SLOW, "degC")
    emergency: str | None = _heard(SLOW)
    advisory: str | None = _heard(15.0)
    adsb_version: int | None = _worked_out()
    flight_id: str | None = _worked_out()  # where flights are followed
    nac_p: int | None = _heard(SLOW)
    sil: int | None = _heard(SLOW)
    gnss: str | None = _worked_out()
    crew_altitude_ft: int | None = _worked_out("ft")  # on the crew's own altimeter setting
    phase: str | None = _worked_out()

    @property
    def point(self) -> tuple[float, float] | None:
        is_placed = self.latitude is not None and self.longitude is not None
        return (self.latitude or 0.0, self.longitude or 0.0) if is_placed else None

    def to_record(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in STATE_KEYS}


STATE_KEYS = tuple(each.name for each in fields(State))
