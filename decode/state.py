"""An aircraft at one moment. Its attributes are the columns of `states`, so a new one goes last."""

from dataclasses import dataclass, field, fields
from typing import Any

from decode.frames.origin import Origin
from decode.freshness import BRIEF, KEPT, MINUTE, MOTION, SLOW


def _heard(fresh_seconds: float, unit: str = "", of: str = "") -> Any:
    """Declare a field that is the snapshot's reading of the same name, or a part of `of`."""
    return field(default=None, metadata={"unit": unit, "fresh_seconds": fresh_seconds, "of": of})


def _worked_out(unit: str = "") -> Any:
    """Declare a field that is computed, and so is as fresh as what it is made from."""
    return field(default=None, metadata={"unit": unit})


@dataclass(frozen=True, kw_only=True)
class State:
    """What is known of one aircraft at one time, as `Tracker.state` gives it.

    These are the latest values, not interpolated ones. None is unknown, or gone stale. They are
    the columns of the `states` table in docs/archives.md.
    """

    time: float = _worked_out("s")
    """The moment, on the source's own clock."""
    timestamp: float | None = _worked_out("Unix s")
    """The same moment as a date, if the source has dates."""
    icao: str = _worked_out()
    """The address in hex, after a ~ if it is not an ICAO one."""
    callsign: str | None = _heard(KEPT)
    """The flight's name, as the crew entered it."""
    squawk: str | None = _heard(MINUTE)
    """The Mode A code, in four octal digits."""
    category: str | None = _heard(KEPT)
    """The emitter category, such as A3 for an airliner."""
    latitude: float | None = _heard(BRIEF, "deg", of="position")
    """North of the equator, in WGS 84."""
    longitude: float | None = _heard(BRIEF, "deg", of="position")
    """East of Greenwich."""
    origin: Origin | None = _heard(BRIEF, of="position")
    """Where the position came from: such as ADS-B, or MLAT while its GNSS fails."""
    position_age_s: float | None = _heard(BRIEF, "s", of="position")
    """How long ago the position was heard."""
    nic: int | None = _heard(BRIEF, of="position")
    """The position's navigation integrity category."""
    on_ground: bool | None = _heard(SLOW)
    """Whether the transponder says that it is on the ground."""
    altitude_ft: int | None = _heard(BRIEF, "ft")
    """The pressure altitude, on 1013.25 hPa."""
    gnss_altitude_ft: int | None = _heard(BRIEF, "ft")
    """The geometric height."""
    ground_speed_kt: float | None = _heard(BRIEF, "kt")
    """The speed over the ground."""
    track_deg: float | None = _heard(BRIEF, "deg")
    """The direction over the ground, from true north."""
    vertical_rate_fpm: int | None = _heard(BRIEF, "ft/min")
    """The rate of climb, barometric or geometric as its squitters give it."""
    layout: str | None = _heard(SLOW, of="intent")
    """The layout of its target state. None if its intent came by Comm-B."""
    selected_altitude_ft: int | None = _heard(SLOW, "ft", of="intent")
    """The altitude that the crew has selected, on their own altimeter setting."""
    altitude_source: str | None = _heard(SLOW, of="intent")
    """Whether that selection is the MCP's, the FMS's, or the altitude being held."""
    baro_setting_hpa: float | None = _heard(SLOW, "hPa", of="intent")
    """The altimeter setting that it sends."""
    selected_heading_deg: float | None = _heard(SLOW, "deg", of="intent")
    """The direction that the crew has selected."""
    heading_type: str | None = _heard(SLOW, of="intent")
    """Whether that direction is a heading, a track or a course."""
    autopilot: bool | None = _heard(SLOW, of="intent")
    """Whether the autopilot is engaged."""
    vnav: bool | None = _heard(SLOW, of="intent")
    """Whether the FMS is flying the vertical profile."""
    altitude_hold: bool | None = _heard(SLOW, of="intent")
    """Whether the autopilot is holding an altitude."""
    approach: bool | None = _heard(SLOW, of="intent")
    """Whether approach mode is engaged."""
    lnav: bool | None = _heard(SLOW, of="intent")
    """Whether the FMS is flying the route."""
    intent_origin: Origin | None = _worked_out()
    """Where the intent came from: a squitter, or a reply to a radar."""
    fms_altitude_ft: int | None = _heard(SLOW, "ft", of="intent")
    """The FMS's own target altitude."""
    level_off_s: float | None = _worked_out("s")
    """How soon it is predicted to reach its selected altitude."""
    ias_kt: int | None = _heard(SLOW, "kt")
    """The indicated airspeed."""
    tas_kt: int | None = _heard(SLOW, "kt")
    """The true airspeed."""
    mach: float | None = _heard(SLOW)
    """The Mach number."""
    magnetic_heading_deg: float | None = _heard(BRIEF, "deg")
    """Where its nose points, from magnetic north."""
    true_heading_deg: float | None = _heard(BRIEF, "deg")
    """Where its nose points, from true north."""
    roll_deg: float | None = _heard(BRIEF, "deg")
    """The angle of bank, positive to the right."""
    track_rate_dps: float | None = _heard(BRIEF, "deg/s")
    """The rate of turn, positive to the right."""
    wind_speed_kt: float | None = _heard(SLOW, "kt", of="wind")
    """The speed of the wind around it."""
    wind_from_deg: float | None = _heard(SLOW, "deg", of="wind")
    """Where that wind blows from."""
    temperature_c: float | None = _heard(SLOW, "degC")
    """The static air temperature."""
    emergency: str | None = _heard(SLOW)
    """The emergency state that it sends, which is "none" if all is well."""
    advisory: str | None = _heard(MOTION)
    """What TCAS is telling the crew to do."""
    adsb_version: int | None = _worked_out()
    """The version of ADS-B that its operational status gives."""
    flight_id: str | None = _worked_out()
    """The flight that this moment belongs to, where flights are followed."""
    nac_p: int | None = _heard(SLOW)
    """The navigation accuracy category that it claims for its position."""
    sil: int | None = _heard(SLOW)
    """The source integrity level that it claims."""
    gnss: str | None = _worked_out()
    """The verdict on its GNSS position: good, degraded, lost, jumping or implausible."""
    crew_altitude_ft: int | None = _worked_out("ft")
    """The altitude on the crew's own altimeter setting."""
    phase: str | None = _worked_out()
    """The phase of flight: ground, climb, level or descent."""

    @property
    def point(self) -> tuple[float, float] | None:
        if self.latitude is None or self.longitude is None:
            return None
        return self.latitude, self.longitude

    def to_record(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in STATE_KEYS}


STATE_KEYS = tuple(each.name for each in fields(State))


def state_from(values: list[Any]) -> State:
    """Make a State of values in the order of its fields, several times as fast as by keywords."""
    state = object.__new__(State)
    object.__setattr__(state, "__dict__", dict(zip(STATE_KEYS, values, strict=True)))
    return state
