"""How far a prediction may be out: the error that nine in ten stayed within, on real traffic."""

import math
from typing import Final

from decode.tracking.course import Course
from decode.tracking.profile import Profile

MEASURED_SECONDS: Final = 120.0
TERMINAL_FT: Final = 10_000
CRUISE_FT: Final = 25_000

# Each is for a terminal area, for the levels between, and for the cruise.
_LEVEL_AT_SELECTION_FT: Final = [1450.0, 1100.0, 25.0]
_LEVEL_FT: Final = [950.0, 800.0, 50.0]
_ARRIVING_FT: Final = [2000.0, 2600.0, 1400.0]  # at a selection, which the crew often move on
_CLIMBING_FT: Final = [1550.0, 870.0, 900.0]
_DESCENDING_FT: Final = [880.0, 1450.0, 1950.0]
_STRAIGHT_NM: Final = [3.7, 1.0, 0.5]
_TURNING_TO_SELECTION_NM: Final = [4.4, 1.8, 1.8]
_TURNING_NM: Final = [4.7, 3.6, 4.3]

LEAST_FT: Final = 25.0  # one step of a reported altitude
LEAST_NM: Final = 0.05
ALTITUDE_GROWTH: Final = 1.3  # errors grow as this power of the time
POSITION_GROWTH: Final = 1.9


def _for_level(values: list[float], feet: float) -> float:
    return values[0] if feet < TERMINAL_FT else values[1] if feet < CRUISE_FT else values[2]


def altitude_margin_ft(profile: Profile, has_selection: bool, ahead: float) -> float:
    if not profile.usual_fpm:
        values = _LEVEL_AT_SELECTION_FT if has_selection else _LEVEL_FT
    elif profile.levels_off and profile.altitude_ft(ahead) == profile.stop_ft:
        values = _ARRIVING_FT
    else:
        values = _CLIMBING_FT if profile.usual_fpm > 0 else _DESCENDING_FT
    share = math.pow((ahead + profile.age) / MEASURED_SECONDS, ALTITUDE_GROWTH)
    return max(5.0 * round(share * _for_level(values, profile.start_ft) / 5), LEAST_FT)


def radius_nm(course: Course, feet: float, has_turned: bool, ahead: float) -> float:
    if course.turn_left_deg:
        values = _TURNING_TO_SELECTION_NM
    else:
        values = _TURNING_NM if has_turned or course.is_turning else _STRAIGHT_NM
    share = math.pow((ahead + course.age) / MEASURED_SECONDS, POSITION_GROWTH)
    return max(round(100 * share * _for_level(values, feet)) / 100, LEAST_NM)
