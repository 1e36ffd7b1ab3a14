"""How an aircraft's motion has been changing, smoothed from its velocity squitters."""

from typing import Final

from decode.conditions import LEVEL_FPM, LEVEL_SECONDS
from decode.earth import turn_deg
from decode.freshness import MOTION, NEVER
from decode.outlook import fitted
from decode.record import Record

TURNING_DPS: Final = 0.5
FEET_A_KT_SQUARED: Final = 0.0885  # a knot in feet a second, squared, over gravity


class Trend:
    def __init__(self) -> None:
        self.has_rate = False
        self.rate_fpm = 0.0
        self.usual_rate_fpm = 0.0  # the mean of this climb or descent
        self.swing_fpm = 0.0  # how far the rate strays from that
        self.energy_fpm = 0.0  # the rate, with a gain in speed counted as height
        self.turn_dps = 0.0
        self.acceleration_kt_s = 0.0
        self.heading_set_at = NEVER
        self.altitude_set_at = NEVER
        self.turned_at = NEVER
        self.date: float | None = None
        self._selected_deg: float | None = None
        self._selected_ft: int | None = None
        self._phase_seconds = 0.0
        self._time = NEVER
        self._moving_at = NEVER
        self._speed_kt = 0.0  # 0 is unknown
        self._track_deg = 0.0

    def is_fresh(self, now: float) -> bool:
        return now - self._time <= MOTION

    def add(self, velocity: Record) -> None:
        now, rate = velocity.now, velocity.vertical_rate_fpm
        seconds, speed, track = (
            now - self._time,
            velocity.speed_kt() or 0.0,
            velocity.track_deg or 0.0,
        )
        if seconds > MOTION:
            self.rate_fpm = self.usual_rate_fpm = self.energy_fpm = float(rate or 0)
            self.turn_dps = self.acceleration_kt_s = self._phase_seconds = 0.0
            self._moving_at = now
        else:
            has_both = speed > 0 and self._speed_kt > 0
            gained = speed - self._speed_kt if has_both else 0.0
            if rate is not None:
                # In a turn the wind changes the ground speed, at no cost in energy.
                traded = 60 * FEET_A_KT_SQUARED * speed * gained
                self._add_rate(
                    rate, traded if abs(self.turn_dps) < TURNING_DPS else 0.0, seconds, now
                )
            if has_both:
                turned = turn_deg(self._track_deg, track)
                self.turn_dps += (turned - self.turn_dps * seconds) / (
                    seconds + fitted.ROLL_SECONDS
                )
                self.acceleration_kt_s += (gained - self.acceleration_kt_s * seconds) / (
                    seconds + fitted.THRUST_SECONDS
                )
                if abs(self.turn_dps) >= TURNING_DPS:
                    self.turned_at = now
        self._time, self._speed_kt, self._track_deg = now, speed, track
        self.has_rate = rate is not None

    def _add_rate(self, rate: int, traded: float, seconds: float, now: float) -> None:
        self.rate_fpm += (rate - self.rate_fpm) * seconds / (seconds + fitted.GUST_SECONDS)
        if abs(self.rate_fpm) >= LEVEL_FPM:
            self._moving_at = now
        is_level = abs(self.usual_rate_fpm) < LEVEL_FPM or now - self._moving_at > LEVEL_SECONDS
        if is_level or self.rate_fpm * self.usual_rate_fpm <= 0:
            self.usual_rate_fpm = self.energy_fpm = self.rate_fpm
            self._phase_seconds = 0.0
        elif seconds:
            self._phase_seconds = min(self._phase_seconds, fitted.PHASE_SECONDS) + seconds
            share = seconds / self._phase_seconds
            self.usual_rate_fpm += (rate - self.usual_rate_fpm) * share
            self.swing_fpm += (abs(rate - self.usual_rate_fpm) - self.swing_fpm) * share
            self.energy_fpm += ((rate - self.energy_fpm) * seconds + traded) / min(
                self._phase_seconds + fitted.THRUST_SECONDS, fitted.ENERGY_SECONDS + seconds
            )

    def add_heading(self, selected_deg: float | None, now: float) -> None:
        if selected_deg != self._selected_deg:
            self.heading_set_at = NEVER if self._selected_deg is None else now
            self._selected_deg = selected_deg

    def add_selection(self, selected_ft: int | None, now: float) -> None:
        if selected_ft is not None:
            if self._selected_ft is not None and abs(selected_ft - self._selected_ft) > 50:
                self.altitude_set_at = now
            self._selected_ft = selected_ft
