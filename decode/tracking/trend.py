"""How an aircraft's motion has been changing, smoothed from its velocity squitters."""

import math

from decode.contents.velocity import Velocity
from decode.earth import turn_deg

# Time constants, in seconds.
GUST_SECONDS = 1.0  # bumps in the vertical rate last about this long
PHASE_SECONDS = 40.0  # an autopilot trades height for speed over about this long
ROLL_SECONDS = 1.5  # enough to hide the whole knots in which the track is sent
THRUST_SECONDS = 6.0  # engines spool up in about this long
GAP_SECONDS = 15.0  # after a longer silence the past says nothing
ENERGY_SECONDS = 20.0  # long enough to even out the gusts in the ground speed

TURNING_DPS = 0.5
FEET_A_KT_SQUARED = 0.0885  # a knot in feet a second, squared, over gravity
LEVEL_FPM = 250  # altitude hold keeps within this


class Trend:
    __slots__ = (
        *(
            "_phase_seconds",
            "_speed_kt",
            "_time",
            "_track_deg",
            "acceleration_kt_s",
            "date",
            "energy_fpm",
            "has_rate",
            "swing_fpm",
            "heading_set_at",
        ),
        *("rate_fpm", "selected_deg", "turn_dps", "usual_rate_fpm"),
    )

    def __init__(self) -> None:
        self.rate_fpm = self.usual_rate_fpm = self.turn_dps = self.acceleration_kt_s = 0.0
        self.energy_fpm = self.swing_fpm = 0.0
        self._phase_seconds, self.has_rate = 0.0, False
        self.selected_deg: float | None = None
        self.heading_set_at = self._time = -math.inf
        self.date: float | None = None
        self._speed_kt: float | None = None
        self._track_deg: float | None = None

    def is_fresh(self, now: float) -> bool:
        return now - self._time <= GAP_SECONDS

    def add(self, velocity: Velocity, now: float) -> None:
        seconds, rate = now - self._time, velocity.vertical_rate_fpm
        speed, track = velocity.ground_speed_kt, velocity.track_deg
        if seconds > GAP_SECONDS:
            self.rate_fpm = self.usual_rate_fpm = self.energy_fpm = rate or 0.0
            self.turn_dps = self.acceleration_kt_s = self._phase_seconds = 0.0
        else:
            if rate is not None:
                # In a turn the wind changes the ground speed, at no cost in energy.
                gained = (
                    speed - self._speed_kt
                    if speed and self._speed_kt and abs(self.turn_dps) < TURNING_DPS
                    else 0
                )
                self._add_rate(rate, 60 * FEET_A_KT_SQUARED * (speed or 0) * gained, seconds)
            if speed and track is not None and self._speed_kt and self._track_deg is not None:
                turned, gained = turn_deg(self._track_deg, track), speed - self._speed_kt
                self.turn_dps += (turned - self.turn_dps * seconds) / (seconds + ROLL_SECONDS)
                self.acceleration_kt_s += (gained - self.acceleration_kt_s * seconds) / (
                    seconds + THRUST_SECONDS
                )
        self._time, self._speed_kt, self._track_deg = now, speed, track
        self.has_rate = rate is not None

    def _add_rate(self, rate: int, traded: float, seconds: float) -> None:
        """The usual rate is the mean of this climb or descent. Energy counts speed as height."""
        self.rate_fpm += (rate - self.rate_fpm) * seconds / (seconds + GUST_SECONDS)
        if self.rate_fpm * self.usual_rate_fpm <= 0 or abs(self.usual_rate_fpm) < LEVEL_FPM:
            self.usual_rate_fpm = self.energy_fpm = self.rate_fpm
            self._phase_seconds = 0.0
        elif seconds:
            self._phase_seconds = min(self._phase_seconds, PHASE_SECONDS) + seconds
            self.usual_rate_fpm += (rate - self.usual_rate_fpm) * seconds / self._phase_seconds
            self.swing_fpm += (
                (abs(rate - self.usual_rate_fpm) - self.swing_fpm) * seconds / self._phase_seconds
            )
            self.energy_fpm += ((rate - self.energy_fpm) * seconds + traded) / min(
                self._phase_seconds + THRUST_SECONDS, ENERGY_SECONDS + seconds
            )

    def add_heading(self, selected_deg: float | None, now: float) -> None:
        if selected_deg != self.selected_deg:
            was_known, self.selected_deg = self.selected_deg is not None, selected_deg
            self.heading_set_at = now if was_known else -math.inf
