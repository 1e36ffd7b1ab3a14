"""The thresholds of the search. None comes from theory: each was set by trial on busy scenes.

They trade CPU for frames. `python -m benchmarks.receivers` measures both after a change. What is
accepted as a frame is the judge's matter, and `judge/accept.py` has those limits.
"""

import numpy as np

# Levels: a trigger's mean magnitude, over that of the noise.
DEEP_LEVEL = 1.25  # the least that is read: frames from about 4 dB
FAINT_LEVEL = 1.5  # below this, a poor preamble is only noise
MAGNITUDE_LEVEL = 1.55  # magnitudes tell nothing below this
PLAIN_LEVEL = 2.7  # what a plain receiver reads: frames from about 11 dB
STRONG_LEVEL = 2.7  # worth subtracting
HINDERED_LEVEL = 1.5  # worth subtracting if it is overlapped

# Contrasts: a preamble's strength, over its trigger's level.
DEEP_CONTRAST, FAINT_CONTRAST, PLAIN_CONTRAST = 0.44, 0.52, 0.7  # the least at each of those levels
FAIR_PREAMBLE = 0.64  # the frame begins here, and this is not the middle of another
CLEAR_PREAMBLE = 1.2  # it is a frame, whatever its format
CLAIM_MARGIN = 1.05  # a trigger inside another burst must be this much stronger than it

# Doubts, in nats.
SURE_DOUBT = 0.5
PROGRESS = 1.0  # less doubt by this much makes a burst's neighbours worth another look
PLAINLY_SURE = 2.0  # a plain reading with less doubt needs no other at fast effort
# Parity mends next to no burst past these: short and long from magnitudes, then along a carrier.
HOPELESS_DOUBT = np.array([[12, 18], [9, 22]], np.float32)

# Shares.
HINDERED = 0.05  # the disturbance from which a burst counts as overlapped
SURE_RESIDUE, UNSURE_RESIDUE = 0.025, 0.1  # of a burst, that may outlast its subtraction
COHERENT_ENOUGH = 0.774  # magnitudes cannot better a carrier this steady

PASSES = 3  # of the search by preambles. One more is by the endings of frames
REPLY_PASSES = 2  # the first of them, in which Mode A/C replies are looked for too
