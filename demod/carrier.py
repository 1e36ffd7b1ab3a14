"""Find a burst's carrier and turn the burst so that its pulses lie along the real axis.

Every bit holds one pulse, so the sum over a bit is the same whatever its value: half of the
power is a plain carrier, 20 dB above the noise over 56 us when the pulses are at 7 dB. Its
frequency comes from a DFT and its phase from a moving average. The preamble is not used:
some transponders jump in phase after it.
"""

import math

import numpy as np

from demod.jit import Floats, Record, f32, kernel
from demod.layout import FIRST_BIT, GRID, SHORT, SLOTS, WINDOW
from demod.vecmath import peak_offset, sine, total

BINS = SLOTS // 2  # on each side of zero, out to 500 kHz: 2.3 bins to the width of a peak
_ANGLES = np.pi / BINS * np.outer(np.arange(SHORT // 2) + 0.5, np.arange(BINS) + 0.5)
COSINES, SINES = np.cos(_ANGLES).astype(np.float32), np.sin(_ANGLES).astype(np.float32)
TRACKING = 18  # bits on each side in the phase average; wider loses drifting transmitters
PAD = 24
LIMIT = 1.3 * GRID  # times the level: a bit that sums to more is cut down to this


@kernel
def sum_bits(re: Floats, im: Floats, level: float, work: Record) -> None:
    """One carrier sample a bit, limited so that another sender's pulses cannot take it over."""
    for i in range(SLOTS):
        x = re[4 * i] + re[4 * i + 1] + re[4 * i + 2] + re[4 * i + 3]
        y = im[4 * i] + im[4 * i + 1] + im[4 * i + 2] + im[4 * i + 3]
        size = max(math.sqrt(x * x + y * y), f32(LIMIT) * level)
        work.line_re[i], work.line_im[i] = x / size, y / size


@kernel
def find_frequency(work: Record) -> float:
    """The carrier's offset in MHz, from the first 56 bits.

    One pass gives both signs. Timed from their middle, two mirrored bits share a cosine and a sine.
    """
    cos_re, cos_im = work.spectrum[0], work.spectrum[1]
    sin_re, sin_im = work.spectrum[2], work.spectrum[3]
    for k in range(BINS):
        cos_re[k] = cos_im[k] = sin_re[k] = sin_im[k] = 0
    re, im = work.line_re, work.line_im
    for i in range(SHORT // 2):
        late, early = FIRST_BIT + SHORT // 2 + i, FIRST_BIT + SHORT // 2 - 1 - i
        even_re, even_im = re[late] + re[early], im[late] + im[early]
        odd_re, odd_im = re[late] - re[early], im[late] - im[early]
        for k in range(BINS):
            cos_re[k] += even_re * COSINES[i, k]
            cos_im[k] += even_im * COSINES[i, k]
            sin_re[k] += odd_re * SINES[i, k]
            sin_im[k] += odd_im * SINES[i, k]
    power = work.power
    for k in range(BINS):
        power[BINS + k] = (cos_re[k] + sin_im[k]) ** 2 + (cos_im[k] - sin_re[k]) ** 2
        power[BINS - 1 - k] = (cos_re[k] - sin_im[k]) ** 2 + (cos_im[k] + sin_re[k]) ** 2
    peak, highest = 1, power[1]
    for k in range(2, 2 * BINS - 1):
        if power[k] > highest:
            peak, highest = k, power[k]
    between = peak_offset(power[peak - 1], power[peak], power[peak + 1])
    return (f32(peak - BINS + 0.5) + between) * f32(0.5 / BINS)


@kernel
def stop_carrier(work: Record, mhz: float) -> None:
    for i in range(SLOTS):
        cos, sin = sine(mhz * f32(i) + f32(0.25)), sine(mhz * f32(i))
        x, y = work.line_re[i], work.line_im[i]
        work.line_re[i], work.line_im[i] = x * cos + y * sin, y * cos - x * sin


@kernel
def steadiness(work: Record, first_bit: int) -> float:
    """How much of 56 bits adds up in phase: near 1 for a clean carrier, under 0.3 for none."""
    result = f32(0)
    for first in (FIRST_BIT + first_bit, FIRST_BIT + first_bit + SHORT // 2):
        x = total(work.line_re[first : first + SHORT // 2])
        y = total(work.line_im[first : first + SHORT // 2])
        result += math.sqrt(x * x + y * y)
    return result * f32(1 / SHORT)


@kernel
def track_phase(work: Record, bits: int) -> None:
    """Replace the carrier samples by unit phasors, averaged over the frame's own bits."""
    sum_re, sum_im, x, y = work.sums[0], work.sums[1], f32(0), f32(0)
    for i in range(SLOTS + 2 * PAD):
        if FIRST_BIT <= i - PAD < FIRST_BIT + bits:
            x += work.line_re[i - PAD]
            y += work.line_im[i - PAD]
        sum_re[i], sum_im[i] = x, y
    for i in range(SLOTS):
        x = sum_re[i + PAD + TRACKING] - sum_re[i + PAD - TRACKING - 1]
        y = sum_im[i + PAD + TRACKING] - sum_im[i + PAD - TRACKING - 1]
        size = math.sqrt(x * x + y * y) + f32(1e-9)
        work.line_re[i], work.line_im[i] = x / size, y / size


@kernel
def derotate(re: Floats, im: Floats, mhz: float, work: Record) -> None:
    """Split the window into its parts along and across the carrier, which is kept in cos, sin."""
    for i in range(SLOTS):
        for point in range(GRID):
            work.cos[GRID * i + point] = work.line_re[i]
            work.sin[GRID * i + point] = work.line_im[i]
    for j in range(WINDOW):
        turns = mhz * f32(1 / GRID) * (f32(np.int32(j)) - f32(1.5))
        spin_cos, spin_sin = sine(turns + f32(0.25)), sine(turns)
        cos = work.cos[j] * spin_cos - work.sin[j] * spin_sin
        sin = work.cos[j] * spin_sin + work.sin[j] * spin_cos
        work.cos[j], work.sin[j] = cos, sin
        work.along[j], work.across[j] = re[j] * cos + im[j] * sin, im[j] * cos - re[j] * sin
