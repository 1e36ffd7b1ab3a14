"""Branch-free arithmetic, so that loops which use it vectorise. libm's calls would not."""

import math

import numpy as np

from demod.common.records import Floats
from demod.jit import f32, kernel

BIT = (1 << np.arange(32)).astype(np.uint32)
# Each run of six bits in this differs, so the top six after a shift tell the shift.
_DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
_PLACES = np.argsort(_DE_BRUIJN << np.arange(64, dtype=np.uint64) >> np.uint64(58)).astype(np.uint8)


@kernel
def clamp(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


@kernel
def lowest_bit(mask: int) -> int:
    """Its number. A search collects its hits as a mask, since a branch on each would mispredict."""
    return int(_PLACES[np.uint64(mask & -mask) * _DE_BRUIJN >> np.uint64(58)])


@kernel
def highest_at(values: Floats) -> int:
    """The place of the highest of up to 128 values, none negative: those sort as their bits do."""
    bits, best = values.view(np.int32), np.int32(0)
    for i in range(len(bits)):
        best = max(best, np.int32(bits[i] & np.int32(-128) | np.int32(i)))
    return int(best & 127)


@kernel
def sine(turns: float) -> float:
    """sin(2 pi turns), within 0.001."""
    x = turns - np.floor(turns + f32(0.5))
    parabola = f32(8) * x - f32(16) * x * abs(x)
    return f32(parabola * (f32(0.775) + f32(0.225) * abs(parabola)))


@kernel
def softplus(x: float) -> float:
    """ln(1 + e^x), within 0.01."""
    tail = max(f32(1) - abs(x) * f32(0.0922), f32(0))
    tail *= tail
    tail *= tail
    return max(x, f32(0)) + f32(0.6931) * tail * tail


@kernel
def total(values: Floats) -> float:
    result: float = f32(0)
    for i in range(len(values)):
        result += values[i]
    return result


@kernel
def quiet_mean(values: Floats, used: Floats, reach: float, rounds: int) -> float:
    """The mean of the lowest cluster: drop what exceeds `reach` times the mean, and repeat.

    `used` is 1 or 0 for each value, since whole vectors are quicker than a slice that cuts one.
    """
    mean = f32(1e30)
    for _ in range(rounds + 1):
        limit, kept, count = mean * f32(reach), f32(0), f32(0)
        for i in range(len(values)):
            inside = used[i] if values[i] <= limit else f32(0)
            kept += inside * values[i]
            count += inside
        mean = kept / max(count, f32(1))
    return mean


@kernel
def peak_offset(before: float, at: float, after: float) -> float:
    """Where a parabola through three points one step apart peaks, within one step."""
    bend = f32(2) * at - before - after
    if bend <= f32(0):
        return f32(0.5) if after > before else f32(-0.5)
    return clamp(f32(0.5) * (after - before) / bend, f32(1))


@kernel
def angle(x: float, y: float) -> float:
    """In turns, within 0.001."""
    along, across = abs(x) + f32(1e-20), abs(y)
    ratio = (across - along) / (across + along)
    first_quadrant = f32(0.125) + ratio * (f32(0.1562) - f32(0.0312) * ratio * ratio)
    upper_half = first_quadrant if x >= 0 else f32(0.5) - first_quadrant
    return upper_half if y >= 0 else -upper_half


@kernel
def logarithm(x: float) -> float:
    """ln(x) within 0.05, for x from 1e-5 to 1."""
    root = math.sqrt(math.sqrt(math.sqrt(x)))
    ratio = (root - f32(1)) / (root + f32(1))
    square = ratio * ratio
    return f32(16) * ratio * (f32(1) + square * (f32(0.325) + f32(0.31) * square))
