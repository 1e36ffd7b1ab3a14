"""Take a steady tone out of a chunk, such as a spur from a computer beside the antenna.

It is measured in the quiet blocks, between frames. A chunk without one pays for one correlation
over a sixteenth of its points.
"""

import math

import numpy as np

from demod.common.grid import BLOCK, BLOCKS
from demod.common.records import Floats
from demod.jit import f32, kernel
from demod.listen.workspace import Chunk

QUIET = 1.3  # a block's level, over the noise
SAMPLED = 8  # one block in this many is enough to find a tone
HALF = BLOCK // 2  # noise is not correlated over this many points
LEAST_SHARE = 0.15  # of the quiet blocks' power; noise alone gives about 0.03
LASTING_BLOCKS, LEAST_LASTING = 40, 0.4  # its phase must hold for longer than any frame lasts
REACH = 32  # blocks on each side, over which its level and phase are averaged

# Trial frequencies in radians a point, half a block's resolution apart, over the widest band.
_STEPS = math.pi / BLOCK * np.arange(-20, 21)
_COS, _SIN = (f(np.outer(_STEPS, np.arange(BLOCK))).astype(np.float32) for f in (np.cos, np.sin))


@kernel
def project(re: Floats, im: Floats, cos: Floats, sin: Floats, count: int) -> tuple[float, float]:
    """The sum of one signal times the other's conjugate."""
    along = across = f32(0)
    for i in range(count):
        along += re[i] * cos[i] + im[i] * sin[i]
        across += im[i] * cos[i] - re[i] * sin[i]
    return along, across


@kernel
def may_have_a_tone(chunk: Chunk) -> bool:
    along = across = power = f32(0)
    for block in range(0, BLOCKS, SAMPLED):
        if chunk.level[block] < f32(QUIET) * chunk.noise:
            re, im = chunk.re[block * BLOCK :], chunk.im[block * BLOCK :]
            x, y = project(re[HALF:], im[HALF:], re, im, HALF)
            along, across, power = along + x, across + y, power + project(re, im, re, im, HALF)[0]
    return math.hypot(along, across) > LEAST_SHARE * power


@kernel
def strongest_step(chunk: Chunk) -> float:
    best, most = 0, f32(0)
    for trial in range(len(_STEPS)):
        power = f32(0)
        for block in range(0, BLOCKS, SAMPLED):
            if chunk.level[block] < f32(QUIET) * chunk.noise:
                re, im = chunk.re[block * BLOCK :], chunk.im[block * BLOCK :]
                x, y = project(re, im, _COS[trial], _SIN[trial], BLOCK)
                power += x * x + y * y
        if power > most:
            best, most = trial, power
    return float(_STEPS[best])


@kernel
def follow(chunk: Chunk, step: float) -> None:
    """The tone's phasor in each quiet block, with this frequency taken out."""
    cos, sin = chunk.phases[0], chunk.phases[1]
    for i in range(BLOCK):
        cos[i], sin[i] = math.cos(step * i), math.sin(step * i)
    back, turn = complex(1 / BLOCK), complex(math.cos(step * BLOCK), -math.sin(step * BLOCK))
    for block in range(BLOCKS):
        x, y = project(chunk.re[block * BLOCK :], chunk.im[block * BLOCK :], cos, sin, BLOCK)
        is_quiet = chunk.level[block] < f32(QUIET) * chunk.noise
        phasor = complex(x, y) * back * is_quiet
        chunk.tone[0, block], chunk.tone[1, block] = phasor.real, phasor.imag
        chunk.tone[2, block] = is_quiet
        back *= turn


@kernel
def correlation(tone: Floats, lag: int) -> complex:
    re, im, used = tone[0], tone[1], tone[2]
    x, y = project(re[lag:], im[lag:], re, im, BLOCKS - lag)
    pairs = project(used[lag:], used[lag:], used, used, BLOCKS - lag)[0] / 2
    return complex(x, y) / max(pairs, REACH)


@kernel
def subtract(chunk: Chunk, step: float) -> None:
    cos, sin, tone = chunk.phases[0], chunk.phases[1], chunk.tone
    ahead, turn = complex(1), complex(math.cos(step * BLOCK), math.sin(step * BLOCK))
    nearby, used = complex(0), 0.0
    for block in range(-REACH, BLOCKS):
        for edge, sign in ((block + REACH, 1.0), (block - REACH - 1, -1.0)):
            if 0 <= edge < BLOCKS:
                nearby += sign * complex(tone[0, edge], tone[1, edge])
                used += sign * tone[2, edge]
        if block >= 0:
            phasor = nearby * ahead / max(used, 1.0)
            x, y = f32(phasor.real), f32(phasor.imag)
            re, im = chunk.re[block * BLOCK :], chunk.im[block * BLOCK :]
            for i in range(BLOCK):
                re[i] -= x * cos[i] - y * sin[i]
                im[i] -= x * sin[i] + y * cos[i]
            ahead *= turn


@kernel
def remove_tone(chunk: Chunk) -> bool:
    """Whether there was one. If so, the chunk's magnitudes and levels are out of date."""
    if not may_have_a_tone(chunk):
        return False
    step = strongest_step(chunk)
    follow(chunk, step)
    for lag in (1, 8):
        turned = correlation(chunk.tone, lag)
        step += math.atan2(turned.imag, turned.real) / (lag * BLOCK)
        follow(chunk, step)
    lasting, power = correlation(chunk.tone, LASTING_BLOCKS), correlation(chunk.tone, 0)
    if lasting.real <= LEAST_LASTING * power.real:
        return False
    subtract(chunk, step)
    return True
