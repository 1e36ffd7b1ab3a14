"""The vertical outlook: on at about its present rate, as far as its selected altitude."""

import math
from typing import Final

from decode.record import Record
from decode.tracking import fitted
from decode.tracking.aircraft import Aircraft
from decode.tracking.altimeter import ALWAYS_STANDARD_FT
from decode.tracking.phase import APPROACH, GLIDE_FPM_A_KT, phase_of
from decode.tracking.trend import GAP_SECONDS, LEVEL_FPM, Trend

SPEED_LIMIT_FT: Final = 10_000
HELD_RATE_FPM: Final = 64  # one step of the field: a rate that swings less was chosen by the crew
AT_SELECTION_FT: Final = 150  # an autopilot has captured it by then
HELD_FT: Final = 50  # altitude hold wavers about the selection by this much
LEVEL_OFF_HORIZON_SECONDS: Final = 3600


class Profile:
    """Its seconds count from `age` before the present."""

    def __init__(self, start_ft: float, age: float, rate_fpm: float, usual_fpm: float) -> None:
        self.start_ft, self.age, self.rate_fpm, self.usual_fpm = start_ft, age, rate_fpm, usual_fpm
        self.stop_ft: float | None = None
        self.levels_off = False  # at its selection, rather than at the ground
        self._lag = fitted.CLIMB_RETURN_SECONDS if rate_fpm > 0 else fitted.DESCENT_RETURN_SECONDS
        if not rate_fpm:
            self._lag = fitted.SETTING_OFF_SECONDS

    def _free_ft(self, seconds: float) -> float:
        swing = (self.rate_fpm - self.usual_fpm) * self._lag * (1 - math.exp(-seconds / self._lag))
        return self.start_ft + (self.usual_fpm * seconds + swing) / 60

    def altitude_ft(self, ahead: float) -> float:
        free = self._free_ft(ahead + self.age)
        if self.stop_ft is None:
            return free
        return min(free, self.stop_ft) if self.stop_ft > self.start_ft else max(free, self.stop_ft)

    def level_off_seconds(self) -> float | None:
        if not self.levels_off or self.stop_ft is None:
            return None
        seconds = 0.0
        for _ in range(4):  # Newton's method, on a nearly straight line
            fpm = self.usual_fpm + (self.rate_fpm - self.usual_fpm) * math.exp(-seconds / self._lag)
            fpm = math.copysign(max(abs(fpm), LEVEL_FPM), self.usual_fpm)
            seconds = max(seconds + 60 * (self.stop_ft - self._free_ft(seconds)) / fpm, 0.0)
        if seconds >= LEVEL_OFF_HORIZON_SECONDS:
            return None
        return round(10 * max(seconds - self.age, 0.0)) / 10


def _coming_climb_fpm(trend: Trend, altitude: int, speed: float) -> float:
    if trend.swing_fpm <= HELD_RATE_FPM:
        return trend.usual_rate_fpm * (
            fitted.EASING_SHARE if altitude > ALWAYS_STANDARD_FT else 1.0
        )
    fpm = max(fitted.CLIMB_SHARE * trend.energy_fpm, LEVEL_FPM)
    if altitude < fitted.DEPARTURE_FT and speed > fitted.AIRLINER_KT:
        return (fpm + fitted.DEPARTURE_FPM) / 2
    is_at_speed_limit = (
        -fitted.EASING_BELOW_FT < altitude - SPEED_LIMIT_FT < fitted.EASING_ABOVE_FT
        and speed > fitted.EASING_KT
    )
    return fpm * fitted.EASING_SHARE if is_at_speed_limit else fpm


def _coming_descent_fpm(trend: Trend, altitude: int, speed: float) -> float:
    fpm = trend.usual_rate_fpm
    if trend.swing_fpm <= HELD_RATE_FPM or not speed:
        return fpm
    if altitude < SPEED_LIMIT_FT:
        return (
            fitted.LOW_OWN_SHARE * fpm
            - fitted.LOW_SLOPE_SHARE * fitted.LOW_DESCENT_FPM_A_KT * speed
        )
    typical = -fitted.HIGH_DESCENT_FPM_A_KT * speed
    return min(typical, fitted.HIGH_OWN_SHARE * fpm + fitted.HIGH_SLOPE_SHARE * typical)


def _level(altitude: int, age: float, new_selection: float | None) -> Profile:
    """It has not set off yet, so no time is given for levelling off."""
    if new_selection is None:
        return Profile(altitude, age, 0.0, 0.0)
    fpm = fitted.FIRST_CLIMB_FPM if new_selection > altitude else fitted.FIRST_DESCENT_FPM
    profile = Profile(altitude, age, 0.0, fpm)
    profile.stop_ft = new_selection
    return profile


def profile_of(aircraft: Aircraft, intent: Record | None, now: float) -> Profile | None:
    altitude, trend = aircraft.altitude_ft.within(GAP_SECONDS, now), aircraft.trend
    if altitude is None or aircraft.on_ground.value:
        return None
    age, rate, usual = now - aircraft.altitude_ft.time, trend.rate_fpm, trend.usual_rate_fpm
    speed = aircraft.ground_speed_kt.get(now) or 0.0
    if not trend.is_fresh(now) or not trend.has_rate:
        if (replied := aircraft.vertical_rate_fpm(now)) is None:
            return None
        rate = usual = float(replied)
    elif usual > LEVEL_FPM:
        usual = _coming_climb_fpm(trend, altitude, speed)
    elif usual < -LEVEL_FPM:
        usual = _coming_descent_fpm(trend, altitude, speed)
    selected = aircraft.altimeter.selection_ft(intent)
    at_selection = selected is not None and abs(selected - altitude) < AT_SELECTION_FT
    if abs(rate) < LEVEL_FPM and (at_selection or abs(usual) < LEVEL_FPM):
        is_new = now - trend.altitude_set_at < fitted.NEW_SELECTION_SECONDS and not at_selection
        if selected is not None and abs(selected - altitude) <= HELD_FT:
            altitude = round(selected)
        return _level(altitude, age, selected if is_new else None)
    is_on_glide_path = rate < 0 and phase_of(aircraft, now) == APPROACH
    if is_on_glide_path and (altitude <= fitted.SHORT_FINAL_FT or (intent and intent.approach)):
        rate = usual = -GLIDE_FPM_A_KT * speed if speed else usual
    elif selected is None and not is_on_glide_path:
        rate, usual = fitted.UNSELECTED_SHARE * rate, fitted.UNSELECTED_SHARE * usual

    profile = Profile(altitude, age, rate, usual)
    is_heading_there = (
        selected is not None and (selected - altitude) * rate > 0 and rate * usual > 0
    )
    if is_heading_there and not is_on_glide_path:
        profile.stop_ft, profile.levels_off = selected, True
    elif rate < 0:
        profile.stop_ft = min(-aircraft.altimeter.sent_offset_ft, float(altitude))
    return profile


def level_off_seconds(aircraft: Aircraft, intent: Record, now: float) -> float | None:
    if intent.selected_altitude_ft is None:
        return None
    profile = profile_of(aircraft, intent, now)
    return profile.level_off_seconds() if profile else None
