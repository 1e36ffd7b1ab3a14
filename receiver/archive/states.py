"""An aircraft's state at one moment, with nothing that has gone stale."""

from typing import Any, Final

from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.profile import level_off_seconds

# Squitters come twice a second, and a radar's registers once in a turn or two of its antenna.
BRIEF_SECONDS: Final = 10.0
SLOW_SECONDS: Final = 30.0

INTENT_KEYS: Final = (
    *("layout", "selected_altitude_ft", "altitude_source", "baro_setting_hpa"),
    *("selected_heading_deg", "heading_type", "autopilot", "vnav", "altitude_hold", "approach"),
    "lnav",
)
_NO_INTENT: Final = Record(b"", 0, 0)


class State:
    """Its attributes are the columns of `states`, and INTENT_KEYS are those of its `intent`."""

    latitude: float | None = None
    longitude: float | None = None
    origin: str | None = None
    position_age_s: float | None = None
    nic: int | None = None
    vertical_rate_fpm: int | None = None
    intent_origin: str | None = None
    fms_altitude_ft: int | None = None
    level_off_s: float | None = None
    wind_speed_kt: float | None = None
    wind_from_deg: float | None = None
    flight_id: str | None = None

    def __init__(self, aircraft: Aircraft, now: float, timestamp: float | None) -> None:
        self.time, self.timestamp, self.icao = now, timestamp, aircraft.icao
        self.callsign = aircraft.callsign.get(now)
        self.squawk = aircraft.squawk.get(now)
        self.category = aircraft.category.get(now)
        self.on_ground = aircraft.on_ground.within(SLOW_SECONDS, now)
        self.altitude_ft = aircraft.altitude_ft.within(BRIEF_SECONDS, now)
        self.gnss_altitude_ft = aircraft.gnss_altitude_ft.within(BRIEF_SECONDS, now)
        self.ground_speed_kt = aircraft.ground_speed_kt.within(BRIEF_SECONDS, now)
        self.track_deg = aircraft.track_deg.within(BRIEF_SECONDS, now)
        self.ias_kt = aircraft.ias_kt.within(SLOW_SECONDS, now)
        self.tas_kt = aircraft.tas_kt.within(SLOW_SECONDS, now)
        self.mach = aircraft.mach.within(SLOW_SECONDS, now)
        self.magnetic_heading_deg = aircraft.magnetic_heading_deg.within(BRIEF_SECONDS, now)
        self.true_heading_deg = aircraft.true_heading_deg.within(BRIEF_SECONDS, now)
        self.roll_deg = aircraft.roll_deg.within(BRIEF_SECONDS, now)
        self.track_rate_dps = aircraft.track_rate_dps.within(BRIEF_SECONDS, now)
        self.temperature_c = aircraft.temperature_c.within(SLOW_SECONDS, now)
        self.emergency = aircraft.emergency.within(SLOW_SECONDS, now)
        self.advisory = aircraft.advisory.get(now)
        self.adsb_version = aircraft.status.version if aircraft.status else None
        self.nac_p = aircraft.nac_p.within(SLOW_SECONDS, now)
        self.sil = aircraft.sil.within(SLOW_SECONDS, now)
        self.gnss = aircraft.gnss(now)
        self.intent = _NO_INTENT
        intent = aircraft.intent(now)
        if intent is not None and now - intent.now <= SLOW_SECONDS:
            self.intent, self.intent_origin = intent, intent.origin
            self.fms_altitude_ft = aircraft.fms_altitude_ft.within(SLOW_SECONDS, now)
            self.level_off_s = level_off_seconds(aircraft, intent, now)
        if now - max(aircraft.baro_rate_fpm.time, aircraft.gnss_rate_fpm.time) <= BRIEF_SECONDS:
            self.vertical_rate_fpm = aircraft.vertical_rate_fpm(now)
        if (point := aircraft.position.within(BRIEF_SECONDS, now)) and aircraft.integrity:
            self.latitude, self.longitude = point
            self.origin, self.nic = aircraft.position.origin, aircraft.integrity.nic
            self.position_age_s = round(1000 * max(now - aircraft.position.time, 0.0)) / 1000
        if wind := aircraft.wind.within(SLOW_SECONDS, now):
            self.wind_speed_kt, self.wind_from_deg = wind

    def values(self) -> list[Any]:
        """In the order of the table's columns."""
        intent = self.intent
        return [
            self.time, self.timestamp, self.icao, self.callsign, self.squawk, self.category,
            self.latitude, self.longitude, self.origin, self.position_age_s, self.nic,
            self.on_ground, self.altitude_ft, self.gnss_altitude_ft, self.ground_speed_kt,
            self.track_deg, self.vertical_rate_fpm, intent.layout, intent.selected_altitude_ft,
            intent.altitude_source, intent.baro_setting_hpa, intent.selected_heading_deg,
            intent.heading_type, intent.autopilot, intent.vnav, intent.altitude_hold,
            intent.approach, intent.lnav, self.intent_origin, self.fms_altitude_ft,
            self.level_off_s, self.ias_kt, self.tas_kt, self.mach, self.magnetic_heading_deg,
            self.true_heading_deg, self.roll_deg, self.track_rate_dps, self.wind_speed_kt,
            self.wind_from_deg, self.temperature_c, self.emergency, self.advisory,
            self.adsb_version, self.flight_id, self.nac_p, self.sil, self.gnss,
        ]  # fmt: skip
