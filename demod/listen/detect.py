"""Where might a frame start?

Two cheap tests propose triggers, and neither has to be sure:

- a preamble: four pulses and two gaps, longer than any gap in data, followed by 56 us of energy;
- the end of 112 us of energy, for a long frame whose beginning is buried or cut off.
"""

import numpy as np

from demod.common.grid import BLOCK, BLOCKS, DATA, GRID, LONG, PREAMBLE_PULSES
from demod.common.records import Floats
from demod.common.vecmath import BIT, lowest_bit, total
from demod.jit import f32, kernel
from demod.listen.changes import UNTRIED, WORTH_RETRYING
from demod.listen.workspace import MOST_TRIGGERS, Chunk

FIRST_BLOCK, END_BLOCK = 3, BLOCKS - 20  # triggers outside would read past the chunk
SQUITTER_HEAD = (1, -1, -1, -1, 1, 1)  # DF17, and the top bit of the usual capabilities
PULSE_CEILING = 2.0  # times the level: a stronger pulse is another sender's and counts no more


@kernel
def sustained_level(level: Floats, block: int, pairs: int) -> float:
    """The level that the data of a frame starting in this block never falls below."""
    lowest = level[block + 2] + level[block + 3]
    for pair in range(1, pairs):
        lowest = min(lowest, level[block + 2 + 2 * pair] + level[block + 3 + 2 * pair])
    return f32(f32(0.5) * lowest)


@kernel
def scan_contrast(m: Floats, contrast: Floats) -> None:
    """Pulses less gaps, at each point of one block."""
    for i in range(BLOCK):
        pulses = m[i] + m[i + 4] + m[i + 14] + m[i + 18]
        gaps = m[i + 8] + m[i + 10] + m[i + 22] + m[i + 24] + m[i + 26] + m[i + 28]
        contrast[i] = pulses * f32(1 / 4) - gaps * f32(1 / 6)


@kernel
def peaks_over(values: Floats, least: float) -> int:
    """A bit for each point of a block, from values[1] on."""
    found = np.uint32(0)
    for i in range(BLOCK):
        here = values[i + 1]
        is_peak = (here > least) & (here > values[i]) & (here >= values[i + 2])
        found = np.uint32(found | (BIT[i] if is_peak else np.uint32(0)))
    return int(found)


@kernel
def preamble_strength(chunk: Chunk, at: int, level: float) -> float:
    """Pulses less gaps again, more carefully. In data, every gap would hold a pulse."""
    m, ceiling, pulses = chunk.magnitude, f32(PULSE_CEILING) * level, f32(0)
    for offset in PREAMBLE_PULSES:
        pulses += min(m[at + offset], ceiling)
    before = min(max(m[at - 8], m[at - 6], m[at - 4]), ceiling)
    between = min(max(m[at + 8], m[at + 10]), ceiling)
    after = min(max(m[at + 22], m[at + 24], m[at + 26], m[at + 28]), ceiling)
    gaps = f32(0.3) * before + f32(0.25) * between + f32(0.45) * after  # weighted by length
    # The highest of several noise points lies about 0.4 above their mean.
    return pulses * f32(1 / 4) - gaps + f32(0.4) * f32(chunk.noise)


@kernel
def insert_trigger(chunk: Chunk, count: int, at: int, strength: float, level: float) -> int:
    """Keep the triggers in order, strongest first. Returns the new count."""
    place = min(count, MOST_TRIGGERS - 1)
    while place > 0 and chunk.trigger_strength[place - 1] < strength:
        chunk.trigger_strength[place] = chunk.trigger_strength[place - 1]
        chunk.trigger_at[place] = chunk.trigger_at[place - 1]
        chunk.trigger_level[place] = chunk.trigger_level[place - 1]
        place -= 1
    chunk.trigger_strength[place], chunk.trigger_at[place] = strength, at
    chunk.trigger_level[place] = level
    return min(count + 1, MOST_TRIGGERS)


@kernel
def find_preambles(chunk: Chunk, least_level: float, least_contrast: float) -> int:
    """List the preambles. `least_level` is relative to the noise, the contrast to the level."""
    contrast, count, scanned = chunk.scratch, 0, 0
    for block in range(FIRST_BLOCK, END_BLOCK):
        level = sustained_level(chunk.level, block, 3)
        if level < least_level * chunk.noise or chunk.changed[block] < chunk.pass_number:
            continue
        # Half a block each way gives every point its neighbours.
        for first in range(max(block * BLOCK - BLOCK // 2, scanned), (block + 1) * BLOCK, BLOCK):
            scan_contrast(chunk.magnitude[first:], contrast[first:])
            scanned = first + BLOCK
        least = least_contrast * level
        peaks = peaks_over(contrast[block * BLOCK - 1 :], least)
        while peaks:
            at, peaks = block * BLOCK + lowest_bit(peaks), peaks & peaks - 1
            strength = preamble_strength(chunk, at, level)
            if strength > least and chunk.tried[at] in (UNTRIED, WORTH_RETRYING):
                count = insert_trigger(chunk, count, at, strength, level)
    return count


@kernel
def bit_phase(magnitude: Floats) -> int:
    """Which of four grid points has the two halves of each bit most unlike."""
    best, best_sum = 0, f32(0)
    for phase in range(GRID):
        m, unlike = magnitude[phase:], f32(0)
        for bit in range(96):
            unlike += abs(m[GRID * bit] - m[GRID * bit + 2])
        if unlike > best_sum:
            best, best_sum = phase, unlike
    return best


@kernel
def align_to_end(chunk: Chunk, first: int, level: float) -> int:
    """The likeliest start within 20 us after `first`, by the frame's end, head and preamble."""
    m, middle = chunk.magnitude, f32(0.5) * (level + chunk.noise)
    first += bit_phase(m[first + 3 * DATA :])
    best, best_score, filled = first, f32(-1e9), f32(0)
    for at in range(first, first + 20 * GRID, GRID):
        last_bit = at + DATA + (LONG - 1) * GRID
        filled += min(m[last_bit] + m[last_bit + 2], f32(3) * level) - f32(2) * middle
        head = f32(0)
        for bit, sign in enumerate(SQUITTER_HEAD):
            head += f32(sign) * (m[at + DATA + GRID * bit] - m[at + DATA + GRID * bit + 2])
        preamble = max(preamble_strength(chunk, at, level), f32(0))
        score = filled + f32(0.5) * head + f32(2) * preamble
        if score > best_score:
            best, best_score = at, score
    return best


@kernel
def fall_after(level: Floats, block: int) -> float:
    """How far the level drops where a long frame that starts in this block would end."""
    return total(level[block + 13 : block + 15]) - total(level[block + 16 : block + 18])


@kernel
def find_endings(chunk: Chunk, least_level: float) -> int:
    """List the long frames that show by their end."""
    count = 0
    for block in range(FIRST_BLOCK, END_BLOCK):
        level = sustained_level(chunk.level, block + 1, 6)
        if level < least_level * chunk.noise:
            continue
        fall = fall_after(chunk.level, block)
        steepest = fall_after(chunk.level, block - 1) < fall >= fall_after(chunk.level, block + 1)
        if steepest and fall > level - chunk.noise:
            at = align_to_end(chunk, block * BLOCK - 6 * GRID, level)
            if chunk.tried[at] == UNTRIED:
                count = insert_trigger(chunk, count, at, level, level)
    return count
