"""How far a prediction may be out: the error that nine in ten stayed within, on real traffic."""

import math
from typing import Final

from decode.outlook import fitted
from decode.outlook.course import Course
from decode.outlook.profile import Profile

MEASURED_SECONDS: Final = 120.0
TERMINAL_FT: Final = 10_000
CRUISE_FT: Final = 25_000


LEAST_FT: Final = 25.0  # one step of a reported altitude
LEAST_NM: Final = 0.05


def _for_level(values: list[float], feet: float) -> float:
    return values[0] if feet < TERMINAL_FT else values[1] if feet < CRUISE_FT else values[2]


def altitude_margin_ft(profile: Profile, has_selection: bool, ahead: float) -> float:
    if not profile.usual_fpm:
        values = fitted.LEVEL_AT_SELECTION_FT if has_selection else fitted.LEVEL_FT
    elif profile.levels_off and profile.altitude_ft(ahead) == profile.stop_ft:
        values = fitted.ARRIVING_FT
    else:
        values = fitted.CLIMBING_FT if profile.usual_fpm > 0 else fitted.DESCENDING_FT
    share = math.pow((ahead + profile.age) / MEASURED_SECONDS, fitted.ALTITUDE_GROWTH)
    return max(5.0 * round(share * _for_level(values, profile.start_ft) / 5), LEAST_FT)


def radius_nm(course: Course, feet: float, has_turned: bool, ahead: float) -> float:
    if course.turn_left_deg:
        values = fitted.TURNING_TO_SELECTION_NM
    else:
        values = fitted.TURNING_NM if has_turned or course.is_turning else fitted.STRAIGHT_NM
    share = math.pow((ahead + course.age) / MEASURED_SECONDS, fitted.POSITION_GROWTH)
    return max(round(100 * share * _for_level(values, feet)) / 100, LEAST_NM)
