"""The vertical outlook: on at about its present rate, as far as its selected altitude."""

import math
from typing import Final

from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.phase import APPROACH, GLIDE_FPM_A_KT, phase_of
from decode.tracking.trend import GAP_SECONDS, LEVEL_FPM

# A climb is at fixed thrust, so its rate swings about the usual one as speed is traded for
# height. A descent is mostly flown at a rate or on a path that was just chosen.
CLIMB_RETURN_SECONDS: Final = 20.0
DESCENT_RETURN_SECONDS: Final = 60.0
CLIMB_SHARE: Final = 0.8  # of its gain in energy: at one indicated speed, the rest is true speed
HELD_RATE_FPM: Final = 64  # one step of the field: a rate that swings less was chosen by the crew
AT_SELECTION_FT: Final = 150  # an autopilot has captured it by then
LEVEL_OFF_HORIZON_SECONDS: Final = 3600


class Profile:
    """Its seconds count from `age` before the present."""

    def __init__(self, start_ft: float, age: float, rate_fpm: float, usual_fpm: float) -> None:
        self.start_ft, self.age, self.rate_fpm, self.usual_fpm = start_ft, age, rate_fpm, usual_fpm
        self.stop_ft: float | None = None
        self.levels_off = False  # at its selection, rather than at the ground
        self._lag = CLIMB_RETURN_SECONDS if rate_fpm > 0 else DESCENT_RETURN_SECONDS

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


def profile_of(aircraft: Aircraft, intent: Record | None, now: float) -> Profile | None:
    altitude, trend = aircraft.altitude_ft.within(GAP_SECONDS, now), aircraft.trend
    if altitude is None or aircraft.on_ground.value:
        return None
    age, rate, usual = now - aircraft.altitude_ft.time, trend.rate_fpm, trend.usual_rate_fpm
    if not trend.is_fresh(now) or not trend.has_rate:
        if (replied := aircraft.vertical_rate_fpm(now)) is None:
            return None
        rate = usual = float(replied)
    elif usual > LEVEL_FPM and trend.swing_fpm > HELD_RATE_FPM:
        usual = max(CLIMB_SHARE * trend.energy_fpm, LEVEL_FPM)
    selected = aircraft.altimeter.selection_ft(intent)
    at_selection = selected is not None and abs(selected - altitude) < AT_SELECTION_FT
    if abs(rate) < LEVEL_FPM and (at_selection or abs(usual) < LEVEL_FPM):
        return Profile(altitude, age, 0.0, 0.0)
    is_on_glide_path = rate < 0 and phase_of(aircraft, now) == APPROACH
    if is_on_glide_path:
        speed = aircraft.ground_speed_kt.get(now)
        rate = usual = -GLIDE_FPM_A_KT * speed if speed else usual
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
