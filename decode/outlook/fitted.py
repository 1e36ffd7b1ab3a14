"""The predictions' constants that come from real traffic, and not from physics or from rules.

No record says which were searched for and which were set by eye, so each group says only what
data it had. `python -m benchmarks.fit_outlook` fits them again, and prints its values beside these.
"""

from typing import Final

# First chosen with the flights klm1302 and afr34zg in view, and not changed by the fit below.

GUST_SECONDS: Final = 1.0  # bumps in the vertical rate last about this long
PHASE_SECONDS: Final = 40.0  # an autopilot trades height for speed over about this long
ROLL_SECONDS: Final = 1.5  # enough to hide the whole knots in which the track is sent
THRUST_SECONDS: Final = 6.0  # engines spool up in about this long
ENERGY_SECONDS: Final = 20.0  # long enough to even out the gusts in the ground speed

STRAIGHT_DPS: Final = 0.15  # holding a course takes corrections of up to this
TURN_SECONDS: Final = 25.0  # what is left of a turn, on average, at any moment in it
SPEED_CHANGE_SECONDS: Final = 50.0  # the same for a change of speed
STEADY_KT_S: Final = 0.1  # gusts and whole knots make this much
REACTION_SECONDS: Final = 12.0  # a heading that is being flown starts a turn within this

# Fitted on the first half of the Bangladesh stations' hours, with afr34zg as a guard.

# A climb is at fixed thrust, so its rate swings about the usual one as speed is traded for height.
CLIMB_RETURN_SECONDS: Final = 30.0
DESCENT_RETURN_SECONDS: Final = 60.0  # a descent is mostly flown at a rate that was just chosen
CLIMB_SHARE: Final = 0.75  # of its gain in energy: at one indicated speed, the rest is true speed
EASING_SHARE: Final = 0.9  # of a climb, as it gathers speed at 10,000 ft, or in thin air
EASING_BELOW_FT: Final = 3000  # it gathers that speed from this far below the speed limit's top
EASING_ABOVE_FT: Final = 500  # to this far above
EASING_KT: Final = 240  # a slower aircraft is not held back by the limit
DEPARTURE_FT: Final = 4000  # below this an airliner is raising its flaps, and will climb faster
DEPARTURE_FPM: Final = 2800.0  # its rate goes halfway to this
AIRLINER_KT: Final = 150  # a slower departure is not taken for an airliner's
# A descent that is not held drifts to a mix of its own rate and the usual slope for its speed.
# High and low are above and below 10,000 ft. Both shares are given, as 1 - 0.7 is not quite 0.3.
HIGH_DESCENT_FPM_A_KT: Final = 4.5
HIGH_OWN_SHARE: Final = 0.3
HIGH_SLOPE_SHARE: Final = 0.7
LOW_DESCENT_FPM_A_KT: Final = 3.5
LOW_OWN_SHARE: Final = 0.7
LOW_SLOPE_SHARE: Final = 0.3
SHORT_FINAL_FT: Final = 2000  # higher up, and with no approach mode, it may yet level off
# From level flight, a crew that selects another altitude soon sets off for it.
NEW_SELECTION_SECONDS: Final = 120.0  # an older selection is not acted on
SETTING_OFF_SECONDS: Final = 5.0  # to take up one of these two rates
FIRST_CLIMB_FPM: Final = 1300.0
FIRST_DESCENT_FPM: Final = -1000.0

# Added after those. Which data it came from is not recorded.

UNSELECTED_SHARE: Final = 0.93  # with no selection known, it may level off at any moment

# The margins, from the same stations: the error that nine in ten stayed within, two minutes ahead.
# Each is for a terminal area, for the levels between, and for the cruise.

LEVEL_AT_SELECTION_FT: Final = [1450.0, 1100.0, 25.0]
LEVEL_FT: Final = [950.0, 800.0, 50.0]  # with no selection known
ARRIVING_FT: Final = [2000.0, 2600.0, 1400.0]  # at a selection, which the crew often move on
CLIMBING_FT: Final = [1550.0, 870.0, 900.0]
DESCENDING_FT: Final = [880.0, 1450.0, 1950.0]
STRAIGHT_NM: Final = [3.7, 1.0, 0.5]
TURNING_TO_SELECTION_NM: Final = [4.4, 1.8, 1.8]
TURNING_NM: Final = [4.7, 3.6, 4.3]
TURNED_SECONDS: Final = 30.0  # a turn counts for this long after, as another often follows
ALTITUDE_GROWTH: Final = 1.3  # errors grow as this power of the time
POSITION_GROWTH: Final = 1.9
