"""The work done on every sample: remove DC and tones, filter onto the grid, take magnitudes.

Samples are dealt into one plane for each position in a 2.5 us group. Every filter phase then
reads and writes consecutive memory, which is what lets the loop vectorise.
"""

import math

import numpy as np

from demod.common.grid import BLOCK, BLOCKS, GROUP_POINTS, GROUPS, POINTS, TILE
from demod.common.records import Floats, Ints
from demod.common.vecmath import clamp, quiet_mean, total
from demod.jit import f32, kernel
from demod.listen.tone import remove_tone
from demod.listen.workspace import Chunk, FrontEnd

PAIRS = GROUP_POINTS // 2
MOST_TONES = 3
EVERY_BLOCK = np.ones(BLOCKS, np.float32)
NOISE_REACH = 1.3  # blocks of noise alone stay within this factor of their mean
LOWEST_NOISE = 1e-7  # of full scale, so that silence divides by something


@kernel
def deal_floats(values: Floats, part: int, per_group: int, planes: Floats) -> None:
    """Split the I (part 0) or Q (part 1) values into planes. Constant strides vectorise."""
    values = values[part:]
    if per_group == 5:
        for group in range(GROUPS + 3):
            for plane in range(5):
                planes[plane, group] = values[10 * group + 2 * plane]
    else:
        for group in range(GROUPS + 3):
            for plane in range(6):
                planes[plane, group] = values[12 * group + 2 * plane]


@kernel
def deal_bytes(values: Ints, part: int, per_group: int, planes: Floats) -> None:
    """The same for cu8. Read as whole samples the stride is short enough for vector loads."""
    samples, shift = values[: 2 * per_group * (GROUPS + 3)].view(np.uint16), np.uint16(8 * part)
    if per_group == 5:
        for group in range(GROUPS + 3):
            for plane in range(5):
                planes[plane, group] = np.int32(np.uint8(samples[5 * group + plane] >> shift))
    else:
        for group in range(GROUPS + 3):
            for plane in range(6):
                planes[plane, group] = np.int32(np.uint8(samples[6 * group + plane] >> shift))


@kernel
def dc_offset(values: Floats) -> float:
    """The mean, with strong frames clipped so that their carriers do not pull it."""
    mean: float = total(values) / f32(len(values))
    spread = f32(0)
    for i in range(len(values)):
        spread += abs(values[i] - mean)
    limit = f32(2) * spread / f32(len(values))
    for _ in range(2):
        pull = f32(0)
        for i in range(len(values)):
            pull += clamp(values[i] - mean, limit)
        mean += pull / f32(len(values))
    return mean


@kernel
def group_means(planes: Floats, per_group: int, means: Floats) -> None:
    """In one plane alone, a tone at a multiple of 400 kHz would pass for DC."""
    share, last = f32(1) / f32(per_group), f32(per_group > 5)
    for g in range(GROUPS):
        first_five = planes[0, g] + planes[1, g] + planes[2, g] + planes[3, g] + planes[4, g]
        means[g] = (first_five + last * planes[5, g]) * share


@kernel
def filter_phase(front: FrontEnd, planes: Floats, point: int, first: int, out: Floats) -> None:
    """One point of each group from the first, until `out` is full."""
    plane, group, taps = front.tap_plane[point], front.tap_group[point], front.taps[point]
    x0, t0 = planes[plane[0], first + group[0] :], taps[0]
    x1, t1 = planes[plane[1], first + group[1] :], taps[1]
    x2, t2 = planes[plane[2], first + group[2] :], taps[2]
    x3, t3 = planes[plane[3], first + group[3] :], taps[3]
    x4, t4 = planes[plane[4], first + group[4] :], taps[4]
    x5, t5 = planes[plane[5], first + group[5] :], taps[5]
    for g in range(len(out)):
        out[g] = t0 * x0[g] + t1 * x1[g] + t2 * x2[g] + t3 * x3[g] + t4 * x4[g] + t5 * x5[g]


@kernel
def filter_onto_grid(front: FrontEnd, chunk: Chunk, scale: float, out: Floats) -> None:
    """Points are put back in order two at a time: five streams vectorise, and ten do not."""
    group_means(chunk.planes, front.per_group, chunk.scratch)
    offset, pairs = dc_offset(chunk.scratch[:GROUPS]), chunk.scratch[:].view(np.uint64)
    for first in range(0, GROUPS, TILE):
        groups = min(TILE, GROUPS - first)
        even, odd = chunk.phases[0, :groups], chunk.phases[1, :groups]
        for pair in range(PAIRS):
            filter_phase(front, chunk.planes, 2 * pair, first, even)
            filter_phase(front, chunk.planes, 2 * pair + 1, first, odd)
            row = chunk.scratch[2 * TILE * pair :]
            for g in range(groups):
                row[2 * g], row[2 * g + 1] = (even[g] - offset) * scale, (odd[g] - offset) * scale
        ordered = out[GROUP_POINTS * first :].view(np.uint64)
        for g in range(groups):
            for pair in range(PAIRS):
                ordered[PAIRS * g + pair] = pairs[TILE * pair + g]


@kernel
def measure(chunk: Chunk, first_point: int, end_point: int) -> None:
    """Bring the magnitudes and levels around these points up to date."""
    first_block, end_block = first_point // BLOCK, (end_point + BLOCK - 1) // BLOCK
    first, end = first_block * BLOCK, end_block * BLOCK
    re, im, magnitude = chunk.re[first:end], chunk.im[first:end], chunk.magnitude[first:end]
    for i in range(len(re)):
        magnitude[i] = math.sqrt(re[i] * re[i] + im[i] * im[i])
    level = chunk.level[first_block:end_block]
    for block in range(len(level)):
        level[block] = total(magnitude[block * BLOCK : (block + 1) * BLOCK]) * f32(1 / BLOCK)


@kernel
def load(front: FrontEnd, cu8: Ints, cf32: Floats, chunk: Chunk) -> None:
    """Fill a chunk from interleaved I and Q, given as bytes or as floats. The other is empty."""
    for part in range(2):
        out = chunk.im[:] if part else chunk.re[:]
        if len(cu8):
            deal_bytes(cu8, part, front.per_group, chunk.planes)
        else:
            deal_floats(cf32, part, front.per_group, chunk.planes)
        filter_onto_grid(front, chunk, f32(1 / 128 if len(cu8) else 1), out)
    for tones in range(MOST_TONES + 1):
        measure(chunk, 0, POINTS)
        chunk.noise = max(quiet_mean(chunk.level, EVERY_BLOCK, NOISE_REACH, 8), f32(LOWEST_NOISE))
        if tones == MOST_TONES or not remove_tone(chunk):
            break
