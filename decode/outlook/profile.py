"""The vertical outlook: on at about its present rate, as far as its selected altitude."""

import math
from typing import Final

from decode.conditions import ALWAYS_STANDARD_FT, GLIDE_FPM_A_KT, LEVEL_FPM
from decode.outlook import fitted
from decode.outlook.motion import VerticalMotion

SPEED_LIMIT_FT: Final = 10_000
HELD_RATE_FPM: Final = 64  # one step of the field: a rate that swings less was chosen by the crew
AT_SELECTION_FT: Final = 150  # an autopilot has captured it by then
HELD_FT: Final = 50  # altitude hold wavers about the selection by this much
LEVEL_OFF_HORIZON_SECONDS: Final = 3600


class Profile:
    """A predicted altitude over time. Its seconds count from `age` before the present."""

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


def _coming_climb_fpm(motion: VerticalMotion, usual_fpm: float) -> float:
    altitude, speed = motion.altitude_ft, motion.speed_kt
    if motion.swing_fpm <= HELD_RATE_FPM:
        return usual_fpm * (fitted.EASING_SHARE if altitude > ALWAYS_STANDARD_FT else 1.0)
    fpm = max(fitted.CLIMB_SHARE * motion.energy_fpm, LEVEL_FPM)
    if altitude < fitted.DEPARTURE_FT and speed > fitted.AIRLINER_KT:
        return (fpm + fitted.DEPARTURE_FPM) / 2
    is_at_speed_limit = (
        -fitted.EASING_BELOW_FT < altitude - SPEED_LIMIT_FT < fitted.EASING_ABOVE_FT
        and speed > fitted.EASING_KT
    )
    return fpm * fitted.EASING_SHARE if is_at_speed_limit else fpm


def _coming_descent_fpm(motion: VerticalMotion, fpm: float) -> float:
    altitude, speed = motion.altitude_ft, motion.speed_kt
    if motion.swing_fpm <= HELD_RATE_FPM or not speed:
        return fpm
    if altitude < SPEED_LIMIT_FT:
        return (
            fitted.LOW_OWN_SHARE * fpm
            - fitted.LOW_SLOPE_SHARE * fitted.LOW_DESCENT_FPM_A_KT * speed
        )
    typical = -fitted.HIGH_DESCENT_FPM_A_KT * speed
    return min(typical, fitted.HIGH_OWN_SHARE * fpm + fitted.HIGH_SLOPE_SHARE * typical)


def _level(altitude: int, age: float, new_selection: float | None) -> Profile:
    """The profile of level flight. Until it sets off, no time is given for levelling off."""
    if new_selection is None:
        return Profile(altitude, age, 0.0, 0.0)
    fpm = fitted.FIRST_CLIMB_FPM if new_selection > altitude else fitted.FIRST_DESCENT_FPM
    profile = Profile(altitude, age, 0.0, fpm)
    profile.stop_ft = new_selection
    return profile


def _coming_fpm(motion: VerticalMotion) -> float:
    """The rate that it will settle to."""
    usual = motion.usual_fpm
    if usual is None:
        return motion.rate_fpm
    if usual > LEVEL_FPM:
        return _coming_climb_fpm(motion, usual)
    if usual < -LEVEL_FPM:
        return _coming_descent_fpm(motion, usual)
    return usual


def profile_of(motion: VerticalMotion) -> Profile:
    altitude, selected = motion.altitude_ft, motion.selection_ft
    rate, usual = motion.rate_fpm, _coming_fpm(motion)
    at_selection = selected is not None and abs(selected - altitude) < AT_SELECTION_FT
    if abs(rate) < LEVEL_FPM and (at_selection or abs(usual) < LEVEL_FPM):
        is_new = motion.selection_age_s < fitted.NEW_SELECTION_SECONDS and not at_selection
        if selected is not None and abs(selected - altitude) <= HELD_FT:
            altitude = round(selected)
        return _level(altitude, motion.age_s, selected if is_new else None)
    is_on_glide_path = motion.is_on_glide_path
    if is_on_glide_path and (altitude <= fitted.SHORT_FINAL_FT or motion.is_in_approach_mode):
        rate = usual = -GLIDE_FPM_A_KT * motion.speed_kt if motion.speed_kt else usual
    elif selected is None and not is_on_glide_path:
        rate, usual = fitted.UNSELECTED_SHARE * rate, fitted.UNSELECTED_SHARE * usual
    profile = Profile(altitude, motion.age_s, rate, usual)
    is_heading_there = (
        selected is not None and (selected - altitude) * rate > 0 and rate * usual > 0
    )
    if is_heading_there and not is_on_glide_path:
        profile.stop_ft = selected
        profile.levels_off = True
    elif rate < 0:
        profile.stop_ft = min(motion.sea_level_ft, float(altitude))
    return profile
