"""The time grid.

Whatever the input rate, everything after the front end works on a grid of 4 points a
microsecond: one bit is 4 points, and each of its two half-bits (chips) is 2.

    preamble, 8 us                  bit = 1   bit = 0
    _   _         _   _             _           _
   | |_| |_______| |_| |___________| |___ ..  _| |
    0   4         14  18            32 34            grid points from the first pulse's centre
"""

GRID = 4  # points a microsecond, and so a bit
PREAMBLE_US = 8
PREAMBLE_PULSES = (0, 4, 14, 18)
DATA = PREAMBLE_US * GRID
SHORT, LONG = 56, 112

# Input is cut into chunks at fixed places, each worked on alone. A chunk reports the frames
# that start in its own part; the margins hold their ends and whatever overlaps them.
LEAD_US, OWN_US, TAIL_US = 160, 8000, 320
SPAN_US = LEAD_US + OWN_US + TAIL_US
POINTS = SPAN_US * GRID
BLOCK = 32  # grid points that share one level reading: 8 us
BLOCKS = POINTS // BLOCK

# Input and grid line up every 2.5 us: 5 or 6 samples, 10 points.
GROUP_US, GROUP_POINTS, MOST_PER_GROUP = 2.5, 10, 6
GROUPS = POINTS // GROUP_POINTS
TAPS = 6
TILE = 320  # groups filtered at a time, so that their work stays in the first-level cache

# One burst is examined in a window of 128 bit slots, a size that vector loops divide evenly.
SLOTS = 128
WINDOW = SLOTS * GRID
FIRST_BIT = 12  # the slot of data bit 0
ORIGIN = (FIRST_BIT - PREAMBLE_US) * GRID + 1  # the window point of the first pulse's centre
