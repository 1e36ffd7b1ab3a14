"""The vertical outlook: on at about its present rate, as far as its selected altitude."""

import math
from typing import TYPE_CHECKING, NamedTuple

from decode.cockpit import ALWAYS_STANDARD_FT, dialled_altitude, pressure_altitude
from decode.message import Message
from decode.tracking.trend import GAP_SECONDS, LEVEL_FPM

if TYPE_CHECKING:
    from decode.tracking.aircraft import Aircraft

# A climb is at fixed thrust, so its rate swings about the usual one as speed is traded for
# height. A descent is mostly flown at a rate or on a path that was just chosen.
CLIMB_RETURN_SECONDS, DESCENT_RETURN_SECONDS = 20.0, 60.0
CLIMB_SHARE = 0.8  # of its gain in energy: at one indicated speed, the rest goes into true speed
HELD_RATE_FPM = 64  # one step of the field: a rate that swings less was chosen by the crew
AT_SELECTION_FT = 150  # an autopilot has captured it by then
GLIDE_FPM_A_KT = 5.3  # three degrees
PLATFORM_FT, FINAL_KT = 5000, 200  # an approach is begun below and slower than these
LEVEL_OFF_HORIZON_SECONDS = 3600


class Profile(NamedTuple):
    """Its seconds count from `age` before the present."""

    start_ft: float
    age: float
    rate_fpm: float = 0.0
    usual_fpm: float = 0.0
    stop_ft: float | None = None
    levels_off: bool = False  # at its selection, rather than at the ground

    def _return_seconds(self) -> float:
        return CLIMB_RETURN_SECONDS if self.rate_fpm > 0 else DESCENT_RETURN_SECONDS

    def _free_ft(self, seconds: float) -> float:
        lag = self._return_seconds()
        swing = (self.rate_fpm - self.usual_fpm) * lag * (1 - math.exp(-seconds / lag))
        return self.start_ft + (self.usual_fpm * seconds + swing) / 60

    def altitude_ft(self, ahead: float) -> float:
        free = self._free_ft(ahead + self.age)
        if self.stop_ft is None:
            return free
        return min(free, self.stop_ft) if self.stop_ft > self.start_ft else max(free, self.stop_ft)

    def level_off_seconds(self) -> float | None:
        if not self.levels_off or self.stop_ft is None:
            return None
        seconds, lag = 0.0, self._return_seconds()
        for _ in range(4):  # Newton's method, on a nearly straight line
            fpm = self.usual_fpm + (self.rate_fpm - self.usual_fpm) * math.exp(-seconds / lag)
            fpm = math.copysign(max(abs(fpm), LEVEL_FPM), self.usual_fpm)
            seconds = max(seconds + 60 * (self.stop_ft - self._free_ft(seconds)) / fpm, 0)
        return round(max(seconds - self.age, 0), 1) if seconds < LEVEL_OFF_HORIZON_SECONDS else None


def _selected_pressure_altitude(intent: Message | None) -> float | None:
    if intent is None or intent.selected_altitude_ft is None or intent.altitude_source == "holding":
        return None
    selected = dialled_altitude(intent.selected_altitude_ft)
    if selected > ALWAYS_STANDARD_FT or intent.altitude_reference == "flight_level":
        return selected
    return pressure_altitude(selected, intent)


def _is_on_glide_path(aircraft: "Aircraft", intent: Message | None, now: float) -> bool:
    altitude, speed = aircraft.altitude_ft.value, aircraft.ground_speed_kt.get(now)
    if intent and intent.approach:
        return True
    if (
        altitude is None
        or speed is None
        or (intent and intent.approach is False and intent.autopilot)
    ):
        return False
    steepness = -aircraft.trend.usual_rate_fpm / (GLIDE_FPM_A_KT * speed) if speed else 0
    return altitude < PLATFORM_FT and speed < FINAL_KT and 0.7 < steepness < 1.3


def profile_of(aircraft: "Aircraft", intent: Message | None, now: float) -> Profile | None:
    altitude, trend = aircraft.altitude_ft.within(GAP_SECONDS, now), aircraft.trend
    if altitude is None or aircraft.on_ground.value:
        return None
    age, rate, usual = now - aircraft.altitude_ft.time, trend.rate_fpm, trend.usual_rate_fpm
    if not trend.is_fresh(now) or not trend.has_rate:
        if (replied := aircraft.vertical_rate_fpm(now)) is None:
            return None
        rate = usual = replied
    elif usual > LEVEL_FPM and trend.swing_fpm > HELD_RATE_FPM:
        usual = max(CLIMB_SHARE * trend.energy_fpm, LEVEL_FPM)
    selected = _selected_pressure_altitude(intent)
    at_selection = selected is not None and abs(selected - altitude) < AT_SELECTION_FT
    if abs(rate) < LEVEL_FPM and (at_selection or abs(usual) < LEVEL_FPM):
        return Profile(altitude, age)
    if rate < 0 and _is_on_glide_path(aircraft, intent, now):
        speed = aircraft.ground_speed_kt.get(now)
        glide = -GLIDE_FPM_A_KT * speed if speed else usual
        return Profile(altitude, age, glide, glide, min(pressure_altitude(0, intent), altitude))
    if selected is not None and (selected - altitude) * rate > 0 and rate * usual > 0:
        return Profile(altitude, age, rate, usual, selected, levels_off=True)
    floor = min(pressure_altitude(0, intent), altitude) if rate < 0 else None
    return Profile(altitude, age, rate, usual, floor)


def level_off_seconds(aircraft: "Aircraft", intent: Message, now: float) -> float | None:
    if intent.selected_altitude_ft is None or intent.altitude_ft is None:
        return None
    if abs(intent.selected_altitude_ft - intent.altitude_ft) <= 50:  # most are, so save the work
        return None
    profile = profile_of(aircraft, intent, now)
    return profile.level_off_seconds() if profile else None
