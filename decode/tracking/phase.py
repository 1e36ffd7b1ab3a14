"""Which phase of flight is it in?"""

from typing import TYPE_CHECKING, Final

from decode.conditions import (
    GROUND,
    HIGHEST_PLATFORM_FT,
    LEVEL_SECONDS,
)
from decode.freshness import BRIEF, NEVER
from decode.phase import approach_height_ft, may_be_an_approach, phase_in_flight
from decode.record import Record

if TYPE_CHECKING:
    from decode.tracking.aircraft import Aircraft


LEVEL_BAND_FT: Final = 50  # even a slow descent leaves this band within LEVEL_SECONDS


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
            is_known = self._entered < now <= self._heard + BRIEF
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
    if now - max(aircraft.baro_rate_fpm.time, aircraft.gnss_rate_fpm.time) <= BRIEF:
        return float(aircraft.vertical_rate_fpm(now) or 0)
    return 0.0 if aircraft.band.is_level() else aircraft.band.rate_fpm


def speed_of(aircraft: "Aircraft", now: float) -> float | None:
    """Its speed over the ground, or else through the air."""
    if (speed := aircraft.ground_speed_kt.get(now)) is not None:
        return speed
    airspeed = aircraft.tas_kt.get(now) or aircraft.ias_kt.get(now)
    return None if airspeed is None else float(airspeed)


def height_of(aircraft: "Aircraft", altitude_ft: int | None, now: float) -> int | None:
    """An altitude as a height above the airport that it may be approaching."""
    return approach_height_ft(altitude_ft, aircraft.position.value, speed_of(aircraft, now))


def is_low_for_an_approach(aircraft: "Aircraft", altitude_ft: int, now: float) -> bool:
    if altitude_ft <= HIGHEST_PLATFORM_FT:
        return True
    return (height_of(aircraft, altitude_ft, now) or 0) <= HIGHEST_PLATFORM_FT


def may_be_on_approach(aircraft: "Aircraft", intent: Record | None, now: float) -> bool:
    """Whether its descent may be an approach."""
    height = height_of(aircraft, aircraft.altitude_ft.get(now), now)
    return may_be_an_approach(
        intent, height, speed_of(aircraft, now), rate_of(aircraft, now) or 0.0
    )


def phase_of(aircraft: "Aircraft", now: float) -> str | None:
    if aircraft.on_ground.value:
        return GROUND
    if (rate := rate_of(aircraft, now)) is None:
        return None
    usual = aircraft.trend.usual_rate_fpm if aircraft.trend.is_fresh(now) else rate
    height = aircraft.altitude_ft.get(now)
    if rate < 0:
        height = height_of(aircraft, height, now)
    return phase_in_flight(aircraft.intent(now), height, speed_of(aircraft, now), rate, usual)
