"""The time grid and the records that the kernels share.

Whatever the input rate, everything after the front end works on a grid of 4 points a
microsecond: one bit is 4 points, and each of its two half-bits (chips) is 2.

    preamble, 8 us                  bit = 1   bit = 0
    _   _         _   _             _           _
   | |_| |_______| |_| |___________| |___ ..  _| |
    0   4         14  18            32 34            grid points from the first pulse's centre
"""

import numpy as np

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

# Bounds on the work and the output of one chunk, whatever the input.
MOST_TRIGGERS = 1024
MOST_ATTEMPTS = 320

FRONT_END = np.dtype(
    [
        ("per_group", "i8"),
        ("tap_plane", "i8", (GROUP_POINTS, TAPS)),  # where each tap finds its sample
        ("tap_group", "i8", (GROUP_POINTS, TAPS)),
        ("taps", "f4", (GROUP_POINTS, TAPS)),
        # What a pulse on an even or an odd point leaves 0 to 3 chips away, after the filter.
        ("overlap", "f4", (2, 4)),
    ],
    align=True,
)

CHUNK = np.dtype(
    [
        ("re", "f4", POINTS),
        ("im", "f4", POINTS),
        ("magnitude", "f4", POINTS),
        ("scratch", "f4", POINTS),
        ("planes", "f4", (MOST_PER_GROUP, GROUPS + 16)),
        ("phases", "f4", (2, TILE)),
        ("level", "f4", BLOCKS),
        ("claim", "f4", SPAN_US),  # the strength of the burst that explains this microsecond
        ("tried", "u1", POINTS),
        ("trigger_at", "i4", MOST_TRIGGERS),
        ("trigger_strength", "f4", MOST_TRIGGERS),
        ("noise", "f4"),  # mean magnitude where nothing is sent
    ],
    align=True,
)

_PER_POINT = ("along", "across", "cos", "sin", "model_re", "model_im")
_PER_SLOT = (
    *("line_re", "line_im", "power", "used", "split", "both", "split_q", "both_q"),
    *("guess", "next_guess", "around", "slope", "error", "weight", "field", "behind", "scratch"),
)
WORK = np.dtype(
    [(name, "f4", WINDOW) for name in _PER_POINT]
    + [(name, "f4", SLOTS) for name in _PER_SLOT]
    + [("chips", "f4", WINDOW + 32), ("gram", "f4", (6, 16))]
    + [("spectrum", "f4", (4, SLOTS // 2)), ("sums", "f4", (2, SLOTS + 48))],
    align=True,
)

# Soft bits: what `listen` makes of one transmission, and all that `judge` knows of it.
BURST = np.dtype(
    [
        ("ahead", "f4", SLOTS),  # see chain.py for these three
        ("coupling", "f4", SLOTS),
        ("llr", "f4", SLOTS),
        ("start_us", "f8"),
        ("bits", "i4"),
        ("coherent", "i4"),
        ("carrier_mhz", "f4"),
        ("amplitude", "f4"),
        ("disturbance", "f4"),  # the share of the bits' weight that interference took away
        ("steadiness", "f4"),  # of the carrier, from 0 to 1
        ("doubt", "f4"),  # surprise of the likeliest bits
    ],
    align=True,
)

FRAME = np.dtype(
    [
        ("start_us", "f8"),
        ("amplitude", "f4"),
        ("bits", "u1"),
        ("corrected", "u1"),
        ("data", "u1", 14),
    ],
    align=True,
)
