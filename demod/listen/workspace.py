"""The records that the stages of `listen` work in."""

from typing import Annotated, Protocol

from demod.common.burst import PerSlot
from demod.common.grid import (
    BLOCKS,
    GROUP_POINTS,
    GROUPS,
    MOST_PER_GROUP,
    POINTS,
    SLOTS,
    SPAN_US,
    TAPS,
    TILE,
    WINDOW,
)
from demod.common.records import F32, F64, I32, I64, Floats, Ints, dtype_of

# Bounds on the work and the output of one chunk, whatever the input.
MOST_TRIGGERS, MOST_ATTEMPTS, MOST_HELD, MOST_REPLIES = 1024, 320, 64, 256
MOST_BURSTS = 3 * MOST_ATTEMPTS + 2  # two from each clever attempt, and one from each plain one
PULSE_PHASES, PULSE_POINTS = 8, 16  # a pulse is drawn at eighths of a point, over 4 us

PerPoint = Annotated[Floats, "f4", POINTS]
PerWindowPoint = Annotated[Floats, "f4", WINDOW]
Planes = PerWindowPoint  # in the order of window.py
PerMicrosecond = Annotated[Floats, "f4", SPAN_US]
PerReplySlot = Annotated[Floats, "f4", 16]


class FrontEnd(Protocol):
    per_group: I64
    tap_plane: Annotated[Ints, "i8", (GROUP_POINTS, TAPS)]  # where each tap finds its sample
    tap_group: Annotated[Ints, "i8", (GROUP_POINTS, TAPS)]
    taps: Annotated[Floats, "f4", (GROUP_POINTS, TAPS)]
    # What a pulse on an even or an odd point leaves 0 to 3 chips away, after the filter.
    overlap: Annotated[Floats, "f4", (2, 4)]
    # Mode A/C pulses with, at their centre, a unit value, slope and bend.
    reply_pulse: Annotated[Floats, "f4", (PULSE_PHASES, 3, PULSE_POINTS)]
    reply_gain: F32  # from the height of such a pulse back to its amplitude


class Chunk(Protocol):
    re: PerPoint
    im: PerPoint
    magnitude: PerPoint
    untouched: PerPoint  # the magnitudes before anything was subtracted
    scratch: PerPoint
    held_re: Annotated[Floats, "f4", (MOST_HELD, WINDOW)]  # doubtful bursts, as subtracted
    held_im: Annotated[Floats, "f4", (MOST_HELD, WINDOW)]
    planes: Annotated[Floats, "f4", (MOST_PER_GROUP, GROUPS + 16)]
    phases: Annotated[Floats, "f4", (2, TILE)]
    claim: PerMicrosecond  # the strength of the burst that explains this microsecond
    plain_claim: PerMicrosecond  # the same, in the untouched magnitudes
    residue: PerMicrosecond  # what may be left of the bursts subtracted here
    trigger_at: Annotated[Ints, "i4", MOST_TRIGGERS]
    trigger_strength: Annotated[Floats, "f4", MOST_TRIGGERS]
    trigger_level: Annotated[Floats, "f4", MOST_TRIGGERS]
    held_at: Annotated[Ints, "i4", MOST_HELD]
    held_bits: Annotated[Ints, "i4", MOST_HELD]
    held_doubt: Annotated[Floats, "f4", MOST_HELD]
    held_strength: Annotated[Floats, "f4", MOST_HELD]
    held_stale: Annotated[Ints, "i4", MOST_HELD]  # something has been taken from under it since
    tried: Annotated[Ints, "u1", POINTS]
    level: Annotated[Floats, "f4", BLOCKS]
    tone: Annotated[Floats, "f4", (3, BLOCKS)]  # its phasor in each block, and whether it is known
    changed: Annotated[Ints, "i4", BLOCKS]  # the last pass in which this block is worth a look
    noise: F32  # mean magnitude where nothing is sent
    pass_number: I32
    held: I32
    attempts: I32
    bursts: I32
    replies: I32


class Work(Protocol):
    """One reading of one burst."""

    re: Planes
    im: Planes
    along: Planes
    across: Planes
    cos: Planes
    sin: Planes
    model_along: Planes
    model_across: Planes
    model_re: PerWindowPoint
    model_im: PerWindowPoint
    line_re: PerSlot  # one sample of the carrier a bit
    line_im: PerSlot
    wander: PerSlot  # turns of the carrier, beyond those of its frequency
    carrier_re: PerSlot  # its phase, as unit phasors
    carrier_im: PerSlot
    power: PerSlot
    used: PerSlot
    split: PerSlot
    both: PerSlot
    split_q: PerSlot
    both_q: PerSlot
    guess: PerSlot
    next_guess: PerSlot
    around: PerSlot
    slope: PerSlot
    error: PerSlot
    weight: PerSlot
    field: PerSlot
    behind: PerSlot
    hard: PerSlot  # the likeliest bits, as signs
    scratch: PerSlot
    chips: Annotated[Floats, "f4", 2 * (SLOTS + 16)]
    gram: Annotated[Floats, "f4", (6, 16)]
    spectrum: Annotated[Floats, "f4", (4, SLOTS // 2)]
    sums: Annotated[Floats, "f4", (2, SLOTS + 64)]
    pulses_re: Annotated[Floats, "f4", (3, 16)]  # of a Mode A/C reply: value, slope and bend
    pulses_im: Annotated[Floats, "f4", (3, 16)]
    pulse_cos: PerReplySlot
    pulse_sin: PerReplySlot
    pulse_on: PerReplySlot


class Reply(Protocol):
    """A Mode A/C reply."""

    start_us: F64
    amplitude: F32
    code: I32  # a hex digit for each octal one


FRONT_END, CHUNK, WORK, REPLY = map(dtype_of, (FrontEnd, Chunk, Work, Reply))
