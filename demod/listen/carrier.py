"""Find a burst's carrier and turn the burst so that its pulses lie along the real axis.

Every bit holds one pulse, so the sum over a bit is the same whatever its value: half of the
power is a plain carrier, 20 dB above the noise over 56 us when the pulses are at 7 dB. Its
frequency comes from a DFT and its phase from a moving average. The preamble is not used:
some transponders jump in phase after it. One in eight wanders by tens of kHz within a frame.
"""

import math

import numpy as np

from demod.common.grid import FIRST_BIT, GRID, LONG, SHORT, SLOTS
from demod.common.records import Floats
from demod.common.vecmath import angle, highest_at, peak_offset, sine, total
from demod.jit import f32, kernel, unsigned
from demod.listen.workspace import Work

BINS = SLOTS // 2  # on each side of zero, out to 500 kHz: 2.3 bins to the width of a peak
_ANGLES = np.pi / BINS * np.outer(np.arange(SHORT // 2) + 0.5, np.arange(BINS) + 0.5)
COSINES, SINES = np.cos(_ANGLES).astype(np.float32), np.sin(_ANGLES).astype(np.float32)
MIDDLE = FIRST_BIT + SHORT // 2
PAD = 32
LIMIT = 1.3 * GRID  # times the level: a bit that sums to more is cut down to this

TURN_REACH = 12  # bits on each side, over which a wandering frequency is averaged


@kernel
def sum_bits(level: float, work: Work) -> None:
    """One carrier sample a bit, limited so that another sender's pulses cannot take it over."""
    re, im = work.re, work.im
    for i in range(SLOTS):
        x = re[i] + re[SLOTS + i] + re[2 * SLOTS + i] + re[3 * SLOTS + i]
        y = im[i] + im[SLOTS + i] + im[2 * SLOTS + i] + im[3 * SLOTS + i]
        size = max(math.sqrt(x * x + y * y), f32(LIMIT) * level)
        work.line_re[i], work.line_im[i] = x / size, y / size


@kernel
def transform(line: Floats, basis: Floats, mirror: float, out: Floats) -> None:
    """Each later bit, with `mirror` times its earlier twin, against the basis. Four at a time."""
    for k in range(BINS):
        out[k] = 0
    for i in range(0, SHORT // 2, 4):
        late, early = line[MIDDLE + i :], line[MIDDLE - 4 - i :]
        x0, x1 = late[0] + mirror * early[3], late[1] + mirror * early[2]
        x2, x3 = late[2] + mirror * early[1], late[3] + mirror * early[0]
        b0, b1, b2, b3 = basis[i], basis[i + 1], basis[i + 2], basis[i + 3]
        for k in range(BINS):
            out[k] += x0 * b0[k] + x1 * b1[k] + x2 * b2[k] + x3 * b3[k]


@kernel
def find_frequency(work: Work) -> float:
    """The carrier's offset in MHz, from the first 56 bits.

    One pass gives both signs. Timed from their middle, two mirrored bits share a cosine and a sine.
    """
    cos_re, cos_im = work.spectrum[0], work.spectrum[1]
    sin_re, sin_im = work.spectrum[2], work.spectrum[3]
    transform(work.line_re, COSINES, f32(1), cos_re)
    transform(work.line_im, COSINES, f32(1), cos_im)
    transform(work.line_re, SINES, f32(-1), sin_re)
    transform(work.line_im, SINES, f32(-1), sin_im)
    power = work.power
    for k in range(BINS):
        power[BINS + k] = (cos_re[k] + sin_im[k]) ** 2 + (cos_im[k] - sin_re[k]) ** 2
        power[BINS - 1 - k] = (cos_re[k] - sin_im[k]) ** 2 + (cos_im[k] + sin_re[k]) ** 2
    peak = min(max(highest_at(power), 1), 2 * BINS - 2)
    between = peak_offset(power[peak - 1], power[peak], power[peak + 1])
    return (f32(peak - BINS + 0.5) + between) * f32(0.5 / BINS)


@kernel
def stop_carrier(work: Work, mhz: float) -> None:
    for i in range(SLOTS):
        turns = mhz * f32(np.int32(i))
        cos, sin = sine(turns + f32(0.25)), sine(turns)
        x, y = work.line_re[i], work.line_im[i]
        work.line_re[i], work.line_im[i] = x * cos + y * sin, y * cos - x * sin


@kernel
def steadiness(work: Work, first_bit: int) -> float:
    """How much of 56 bits adds up in phase: near 1 for a clean carrier, under 0.3 for none."""
    result = f32(0)
    for first in (FIRST_BIT + first_bit, FIRST_BIT + first_bit + SHORT // 2):
        x = total(work.line_re[first : first + SHORT // 2])
        y = total(work.line_im[first : first + SHORT // 2])
        result += math.sqrt(x * x + y * y)
    return result * f32(1 / SHORT)


@kernel
def sum_around(work: Work, re: Floats, im: Floats, bits: int, reach: int) -> None:
    """Leave in carrier_re, carrier_im each slot's sum with its neighbours within the frame."""
    sum_re, sum_im, x, y = work.sums[0], work.sums[1], f32(0), f32(0)
    for i in range(PAD + FIRST_BIT):
        sum_re[i] = sum_im[i] = 0
    for i in range(bits):
        x += re[i + FIRST_BIT]
        y += im[i + FIRST_BIT]
        sum_re[i + PAD + FIRST_BIT], sum_im[i + PAD + FIRST_BIT] = x, y
    for i in range(PAD + FIRST_BIT + bits, SLOTS + 2 * PAD):
        sum_re[unsigned(i)], sum_im[unsigned(i)] = x, y
    late_re, late_im = sum_re[PAD + reach :], sum_im[PAD + reach :]
    early_re, early_im = sum_re[PAD - reach - 1 :], sum_im[PAD - reach - 1 :]
    for i in range(SLOTS):
        work.carrier_re[i], work.carrier_im[i] = late_re[i] - early_re[i], late_im[i] - early_im[i]


@kernel
def follow_wander(steady: Work, work: Work) -> None:
    """Fill `work` with the same carrier samples, with their changes of frequency taken out too.

    The turn from three bits to the next three gives the frequency around each bit, within 160 kHz.
    """
    re, im, turn_re, turn_im = steady.line_re, steady.line_im, work.line_re, work.line_im
    for i in range(SLOTS - 6):
        x0, y0 = re[i] + re[i + 1] + re[i + 2], im[i] + im[i + 1] + im[i + 2]
        x1, y1 = re[i + 3] + re[i + 4] + re[i + 5], im[i + 3] + im[i + 4] + im[i + 5]
        turn_re[i + 3], turn_im[i + 3] = x1 * x0 + y1 * y0, y1 * x0 - x1 * y0
    turn_re[FIRST_BIT] = turn_im[FIRST_BIT] = 0
    sum_around(work, turn_re, turn_im, LONG - 1, TURN_REACH)
    for i in range(SLOTS):
        work.wander[i] = angle(work.carrier_re[i], work.carrier_im[i]) * f32(1 / 3)
    turns = f32(0)
    for i in range(SLOTS):
        turns += work.wander[i]
        work.wander[i] = turns
    for i in range(SLOTS):
        cos, sin = sine(work.wander[i] + f32(0.25)), sine(work.wander[i])
        work.line_re[i], work.line_im[i] = re[i] * cos + im[i] * sin, im[i] * cos - re[i] * sin


@kernel
def track_phase(work: Work, mhz: float, bits: int, reach: int) -> None:
    """The carrier's phase in each slot, averaged over `reach` bits on each side."""
    sum_around(work, work.line_re, work.line_im, bits, reach)
    for i in range(SLOTS):
        x, y = work.carrier_re[i], work.carrier_im[i]
        scale = f32(1) / (math.sqrt(x * x + y * y) + f32(1e-9))
        turns = work.wander[i] + mhz * f32(np.int32(i))
        cos, sin = scale * sine(turns + f32(0.25)), scale * sine(turns)
        work.carrier_re[i], work.carrier_im[i] = x * cos - y * sin, x * sin + y * cos


@kernel
def derotate(re: Floats, im: Floats, mhz: float, work: Work) -> None:
    """Split the window into its parts along and across the carrier, which is kept in cos, sin."""
    for point in range(GRID):
        turns = mhz * (f32(point) - f32(1.5)) * f32(1 / GRID)
        spin_cos, spin_sin = sine(turns + f32(0.25)), sine(turns)
        for i in range(SLOTS):
            j = point * SLOTS + i
            cos = work.carrier_re[i] * spin_cos - work.carrier_im[i] * spin_sin
            sin = work.carrier_re[i] * spin_sin + work.carrier_im[i] * spin_cos
            work.cos[j], work.sin[j] = cos, sin
            work.along[j], work.across[j] = re[j] * cos + im[j] * sin, im[j] * cos - re[j] * sin
