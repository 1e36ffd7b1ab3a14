"""The phase of flight, from plain values, for the present and the past alike."""

from typing import Final

from decode.airfields.atlas import GROUND_NM, HIGHEST_FIELD_FT, ground_elevation_ft
from decode.conditions import (
    APPROACH,
    CLIMB,
    DESCENT,
    GLIDE_FPM_A_KT,
    HIGHEST_PLATFORM_FT,
    LEVEL,
    LEVEL_FPM,
)
from decode.earth import Point
from decode.intent import Intent
from decode.record import Record

# An approach is flown lower and slower than these, or higher up and slower than the last.
FINAL_FT: Final = 5000
FINAL_KT: Final = 200
HIGH_FINAL_KT: Final = 180
STEEPEST_FINAL_FPM: Final = 1300  # for an aircraft that sends no speed
FASTEST_FINAL_KT: Final = 260.0


def approach_height_ft(
    altitude_ft: int | None, point: Point | None, speed_kt: float | None
) -> int | None:
    """An altitude as a height above the nearest airport, where that can make it an approach's."""
    if altitude_ft is None or point is None or (speed_kt or 0.0) > FASTEST_FINAL_KT:
        return altitude_ft
    if not FINAL_FT < altitude_ft <= HIGHEST_FIELD_FT + HIGHEST_PLATFORM_FT:
        return altitude_ft
    return altitude_ft - max(round(ground_elevation_ft(point, GROUND_NM) or 0.0), 0)


def may_be_an_approach(
    intent: Record | Intent | None, height_ft: int | None, speed_kt: float | None, rate_fpm: float
) -> bool:
    """Whether a descent may be an approach. One flown by hand or in VNAV has that mode off."""
    if intent is not None and intent.approach:
        return True
    if height_ft is None or height_ft > HIGHEST_PLATFORM_FT:
        return False
    if intent is not None and intent.approach is False and intent.autopilot and not intent.vnav:
        return height_ft <= FINAL_FT and speed_kt is not None and speed_kt < HIGH_FINAL_KT
    if speed_kt is None:
        return height_ft <= FINAL_FT and -rate_fpm < STEEPEST_FINAL_FPM
    return speed_kt < (FINAL_KT if height_ft <= FINAL_FT else HIGH_FINAL_KT)


def phase_in_flight(
    intent: Record | Intent | None,
    height_ft: int | None,
    speed_kt: float | None,
    rate_fpm: float,
    usual_fpm: float,
) -> str:
    """Level, climb, descent or approach. `usual_fpm` is the mean rate of this descent."""
    if abs(rate_fpm) < LEVEL_FPM:
        return LEVEL
    if rate_fpm > 0:
        return CLIMB
    if not may_be_an_approach(intent, height_ft, speed_kt, rate_fpm):
        return DESCENT
    if (intent is not None and intent.approach) or not speed_kt:
        return APPROACH
    is_on_slope = 0.7 < -usual_fpm / (GLIDE_FPM_A_KT * speed_kt) < 1.3
    return APPROACH if is_on_slope and (height_ft or 0) < FINAL_FT else DESCENT
