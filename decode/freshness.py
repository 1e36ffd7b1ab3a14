"""For how many seconds a value counts as known, after the frame that gave it."""

import math
from typing import Final

BRIEF: Final = 10.0  # position, altitude and velocity, which come twice a second
MOTION: Final = 15.0  # the longest silence across which a prediction goes on
SLOW: Final = 30.0  # intent, and a radar's registers: a turn or two of its antenna
MINUTE: Final = 60.0  # an aircraft is listed, and screens keep its values
KEPT: Final = 300.0  # its callsign, and the tracker's memory of it
BY_SATELLITE: Final = 1980.0  # both of those, if its reports come by satellite or HF, minutes apart

NEVER: Final = -math.inf  # the time of what has not happened
UNTIMED_STEP_SECONDS: Final = 0.002  # each frame ages the others by this, if none has a time
