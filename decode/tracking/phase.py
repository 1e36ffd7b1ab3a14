"""Which phase of flight is it in?"""

from typing import TYPE_CHECKING, Final

from decode.record import Record
from decode.tracking.datum import NEVER
from decode.tracking.trend import LEVEL_FPM, LEVEL_SECONDS

if TYPE_CHECKING:
    from decode.tracking.aircraft import Aircraft

GROUND: Final = "ground"
CLIMB: Final = "climb"
LEVEL: Final = "level"
DESCENT: Final = "descent"
APPROACH: Final = "approach"

MOTION_SECONDS: Final = 10.0  # an older altitude or rate says nothing of the present
LEVEL_BAND_FT: Final = 50  # even a slow descent leaves this band within LEVEL_SECONDS
GLIDE_FPM_A_KT: Final = 5.3  # three degrees
# An approach is flown lower and slower than these, or than the second pair at a high airport.
FINAL_FT: Final = 5000
FINAL_KT: Final = 200
HIGHEST_PLATFORM_FT: Final = 10_000
HIGH_FINAL_KT: Final = 180
STEEPEST_FINAL_FPM: Final = 1300  # for an aircraft that sends no speed


class Band:
    """The climb or descent that the altitudes alone show, which needs no GNSS and no velocity."""

    def __init__(self) -> None:
        self.rate_fpm: float | None = None
        self.held_seconds = 0.0
        self._feet = 0
        self._entered = NEVER
        self._heard = NEVER

    def add(self, altitude: int, now: float) -> None:
        if self._entered == NEVER or abs(altitude - self._feet) > LEVEL_BAND_FT:
            is_known = self._entered < now <= self._heard + MOTION_SECONDS
            self.rate_fpm = (
                60 * (altitude - self._feet) / (now - self._entered) if is_known else None
            )
            self._feet, self._entered = altitude, now
        self._heard, self.held_seconds = now, now - self._entered

    def is_level(self) -> bool:
        return self.held_seconds >= LEVEL_SECONDS


def rate_of(aircraft: "Aircraft", now: float) -> float | None:
    if aircraft.trend.has_rate and aircraft.trend.is_fresh(now):
        return aircraft.trend.rate_fpm
    if now - max(aircraft.baro_rate_fpm.time, aircraft.gnss_rate_fpm.time) <= MOTION_SECONDS:
        return float(aircraft.vertical_rate_fpm(now) or 0)
    return 0.0 if aircraft.band.is_level() else aircraft.band.rate_fpm


def speed_of(aircraft: "Aircraft", now: float) -> float | None:
    """Over the ground, or else through the air."""
    if (speed := aircraft.ground_speed_kt.get(now)) is not None:
        return speed
    airspeed = aircraft.tas_kt.get(now) or aircraft.ias_kt.get(now)
    return None if airspeed is None else float(airspeed)


def may_be_on_approach(aircraft: "Aircraft", intent: Record | None, now: float) -> bool:
    """For a descent. Approach mode says so, but one flown by hand or in VNAV has it off."""
    if intent is not None and intent.approach:
        return True
    altitude, speed = aircraft.altitude_ft.get(now), speed_of(aircraft, now)
    if altitude is None or altitude > HIGHEST_PLATFORM_FT:
        return False
    if intent is not None and intent.approach is False and intent.autopilot and not intent.vnav:
        return altitude <= FINAL_FT and speed is not None and speed < HIGH_FINAL_KT
    if speed is None:
        return altitude <= FINAL_FT and -(rate_of(aircraft, now) or 0.0) < STEEPEST_FINAL_FPM
    return speed < (FINAL_KT if altitude <= FINAL_FT else HIGH_FINAL_KT)


def phase_of(aircraft: "Aircraft", now: float) -> str | None:
    if aircraft.on_ground.value:
        return GROUND
    if (rate := rate_of(aircraft, now)) is None:
        return None
    if abs(rate) < LEVEL_FPM:
        return LEVEL
    if rate > 0:
        return CLIMB
    intent, speed = aircraft.intent(now), speed_of(aircraft, now)
    if not may_be_on_approach(aircraft, intent, now):
        return DESCENT
    if (intent is not None and intent.approach) or not speed:
        return APPROACH
    usual = aircraft.trend.usual_rate_fpm if aircraft.trend.is_fresh(now) else rate
    is_low = (aircraft.altitude_ft.value or 0) < FINAL_FT
    return APPROACH if is_low and 0.7 < -usual / (GLIDE_FPM_A_KT * speed) < 1.3 else DESCENT
