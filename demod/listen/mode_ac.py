"""Read Mode A/C replies, and subtract them.

    F1  C1  A1  C2  A2  C4  A4  X   B1  D1  B2  D2  B4  D4  F2
    |   :   :   :   :   :   :       :   :   :   :   :   :   |     0.45 us pulses, 1.45 us apart

The framing pulses are always sent and X never is. Between the slots there is only background,
which is what tells a reply from a stretch of Mode S. All pulses of one reply have one shape, so
their mean value, slope and bend rebuild them, whatever the timing, filter and frequency.
"""

import math

import numpy as np

from demod.common.grid import BLOCK, GRID, GROUP_US, LEAD_US
from demod.common.records import Floats, Records
from demod.common.vecmath import BIT, clamp, highest_at, lowest_bit, peak_offset, sine
from demod.jit import f32, kernel, unsigned
from demod.listen.changes import disturb
from demod.listen.detect import END_BLOCK, FIRST_BLOCK
from demod.listen.frontend import measure
from demod.listen.workspace import (
    MOST_REPLIES,
    PULSE_PHASES,
    PULSE_POINTS,
    Chunk,
    FrontEnd,
    Reply,
    Work,
)

SLOTS, STEP, X, F2 = 15, 1.45 * GRID, 7, 14
LENGTH = round(F2 * STEP)
HALF_WIDTH_US = 0.225
CODE_BITS = np.array([0, 0x10, 0x1000, 0x20, 0x2000, 0x40, 0x4000, 0, 0x100, 1, 0x200, 2, 0x400, 4])
BACKGROUND = np.array(
    [-6, -4, *np.round(STEP * (np.arange(F2) + 0.5)), LENGTH + 4, LENGTH + 6], int
)
BINS = 32  # of the carrier's turn from one slot to the next
_ANGLES = 2 * np.pi / BINS * np.outer(np.arange(SLOTS), np.arange(BINS))
COSINES, SINES = np.cos(_ANGLES).astype(np.float32), np.sin(_ANGLES).astype(np.float32)
MOST_FITS = 512  # in one pass over a chunk

COHERENT_SHARE = 0.6  # of the pulses must add up for the reply to have one carrier
FRAMING_CONTRAST = 2.2  # over the background
FRAMING_BALANCE = 0.4  # the weaker framing pulse over the stronger
SUBTRACTED_CONTRAST = 2.7  # the amplitude over the background from which a reply is subtracted
LEAST_FIT = 6.0  # its power over what the fit leaves
SURE_ODDS = 5.0  # nats, for each slot of a reply that is output
OUTPUT_CONTRAST = 3.0
RESIDUE = 0.1  # the share of a reply that may outlast its subtraction
LEAST_PULSE = 2.2  # over the noise


@kernel
def sample_slots(values: Floats, first: float, out: Floats) -> None:
    """Value, slope and bend at each slot's centre, from a parabola through three points."""
    for slot in range(SLOTS):
        place = first + f32(STEP) * f32(slot)
        at = int(place + f32(0.5))
        before, here, after = (
            values[unsigned(at - 1)],
            values[unsigned(at)],
            values[unsigned(at + 1)],
        )
        t, slope, bend = place - f32(at), f32(0.5) * (after - before), after + before - here - here
        out[0, slot] = here + t * (slope + f32(0.5) * t * bend)
        out[1, slot], out[2, slot] = slope + t * bend, bend


@kernel
def find_phases(work: Work, framing: float) -> None:
    """Each slot's phase: along one carrier, or its own if the reply has none."""
    re, im, sum_re, sum_im = (
        work.pulses_re[0],
        work.pulses_im[0],
        work.spectrum[0],
        work.spectrum[1],
    )
    for k in range(BINS):
        sum_re[k] = sum_im[k] = 0
    apart = f32(0)
    for slot in range(SLOTS):
        size = math.sqrt(re[slot] ** 2 + im[slot] ** 2) + f32(1e-12)
        cos, sin = re[slot] / size, im[slot] / size
        work.pulse_cos[slot], work.pulse_sin[slot] = cos, sin
        weight = min(size / framing, f32(1)) ** 2
        apart += weight
        for k in range(BINS):
            sum_re[k] += weight * (cos * COSINES[slot, k] + sin * SINES[slot, k])
            sum_im[k] += weight * (sin * COSINES[slot, k] - cos * SINES[slot, k])
    power = work.power
    for k in range(BINS):
        power[k] = sum_re[k] ** 2 + sum_im[k] ** 2
    peak = highest_at(power[:BINS])
    if power[peak] > (f32(COHERENT_SHARE) * apart) ** 2:
        between = peak_offset(power[(peak - 1) % BINS], power[peak], power[(peak + 1) % BINS])
        turn = (f32(peak) + between) * f32(1 / BINS)
        for slot in range(16):
            work.pulse_cos[slot] = sine(turn * f32(slot) + f32(0.25))
            work.pulse_sin[slot] = sine(turn * f32(slot))


@kernel
def mean_pulse(work: Work, part: int) -> tuple[float, float]:
    x, y, count = f32(0), f32(0), f32(0)
    for slot in range(SLOTS):
        on, cos, sin = work.pulse_on[slot], work.pulse_cos[slot], work.pulse_sin[slot]
        x += on * (work.pulses_re[part, slot] * cos + work.pulses_im[part, slot] * sin)
        y += on * (work.pulses_im[part, slot] * cos - work.pulses_re[part, slot] * sin)
        count += on
    return x / count, y / count


@kernel
def decide_slots(work: Work, framing: float, noise: float) -> tuple[float, float, float]:
    """Fill `pulse_on`. Returns the amplitude, the power left over, and the least of the odds."""
    re, im, on = work.pulses_re[0], work.pulses_im[0], work.pulse_on
    for slot in range(SLOTS):
        on[slot] = f32(re[slot] ** 2 + im[slot] ** 2 > (f32(0.6) * framing) ** 2)
    on[0], on[X], on[F2] = 1, 0, 1
    x, y = mean_pulse(work, 0)
    power, left = x * x + y * y + f32(1e-20), f32(0)
    for slot in range(SLOTS):
        cos, sin = work.pulse_cos[slot], work.pulse_sin[slot]
        wanted_re, wanted_im = x * cos - y * sin, x * sin + y * cos
        on[slot] = (re[slot] * wanted_re + im[slot] * wanted_im) / power - f32(0.5)
        sent = f32((on[slot] > 0 and slot != X) or slot % F2 == 0)
        left += (re[slot] - sent * wanted_re) ** 2 + (im[slot] - sent * wanted_im) ** 2
    left = max(left * f32(1 / (SLOTS - 2)), noise * noise)
    least_odds = f32(1e9)
    for slot in range(SLOTS):
        odds = f32(2) * on[slot] * power / left
        least_odds = min(least_odds, abs(odds))
        on[slot] = f32(0.5) + clamp(f32(0.2) * odds, f32(0.5))
    on[0], on[X], on[F2] = 1, 0, 1
    return math.sqrt(power), left, least_odds


@kernel
def subtract_reply(front: FrontEnd, chunk: Chunk, first: float, work: Work) -> None:
    value_re, value_im = mean_pulse(work, 0)
    slope_re, slope_im = mean_pulse(work, 1)
    bend_re, bend_im = mean_pulse(work, 2)
    for slot in range(SLOTS):
        if work.pulse_on[slot] > 0:
            place = int((first + f32(STEP) * f32(slot)) * f32(PULSE_PHASES) + f32(0.5))
            shape = front.reply_pulse[place % PULSE_PHASES]
            start = place // PULSE_PHASES - PULSE_POINTS // 2 + 1
            cos = work.pulse_on[slot] * work.pulse_cos[slot]
            sin = work.pulse_on[slot] * work.pulse_sin[slot]
            for j in range(PULSE_POINTS):
                x = value_re * shape[0, j] + slope_re * shape[1, j] + bend_re * shape[2, j]
                y = value_im * shape[0, j] + slope_im * shape[1, j] + bend_im * shape[2, j]
                chunk.re[unsigned(start + j)] -= x * cos - y * sin
                chunk.im[unsigned(start + j)] -= x * sin + y * cos


@kernel
def read_reply(front: FrontEnd, chunk: Chunk, at: int, work: Work, replies: Records[Reply]) -> bool:
    """Whether there was one to subtract."""
    m, background = chunk.magnitude, f32(0)
    for offset in BACKGROUND:
        background += m[unsigned(at + offset)] * f32(1 / len(BACKGROUND))
    framing = min(m[at], m[at + LENGTH])
    if framing < f32(FRAMING_CONTRAST) * background or framing < f32(FRAMING_BALANCE) * max(
        m[at], m[at + LENGTH]
    ):
        return False
    end = at + LENGTH
    between = peak_offset(m[at - 1] + m[end - 1], m[at] + m[end], m[at + 1] + m[end + 1])
    first = f32(at) + between + f32(0.5 * (LENGTH - F2 * STEP))
    sample_slots(chunk.re, first, work.pulses_re)
    sample_slots(chunk.im, first, work.pulses_im)
    framing = f32(0.5) * (m[at] + m[end])
    find_phases(work, framing)
    amplitude, left, least_odds = decide_slots(work, framing, chunk.noise)
    if amplitude < f32(SUBTRACTED_CONTRAST) * background or amplitude**2 < f32(LEAST_FIT) * left:
        return False
    sure = least_odds > f32(SURE_ODDS) and amplitude > f32(OUTPUT_CONTRAST) * background
    if sure and chunk.replies < MOST_REPLIES:
        reply = replies[chunk.replies]
        reply.start_us = first / GRID - HALF_WIDTH_US + GROUP_US - LEAD_US
        reply.amplitude, reply.code = amplitude * front.reply_gain, 0
        for slot in range(F2):
            reply.code += CODE_BITS[slot] * (work.pulse_on[slot] > 0.5)
        chunk.replies += 1
    subtract_reply(front, chunk, first, work)
    measure(chunk, at - PULSE_POINTS // 2, end + PULSE_POINTS // 2 + 2)
    disturb(chunk, at, end, amplitude)
    for us in range(at // GRID - 1, end // GRID + 2):
        chunk.residue[us] = max(chunk.residue[us], f32(RESIDUE) * amplitude)
    return True


@kernel
def framing_pairs(m: Floats, least: float) -> int:
    """A bit for each point of a block, from m[1] on, at which two framing pulses peak."""
    found = np.uint32(0)
    for i in range(BLOCK):
        pair = m[i + 1] * m[i + 1 + LENGTH]
        is_peak = (pair > m[i] * m[i + LENGTH]) & (pair >= m[i + 2] * m[i + 2 + LENGTH])
        is_high = (m[i + 1] > least) & (m[i + 1 + LENGTH] > least)
        found = np.uint32(found | (BIT[i] if is_peak & is_high else np.uint32(0)))
    return int(found)


@kernel
def remove_replies(front: FrontEnd, chunk: Chunk, work: Work, replies: Records[Reply]) -> None:
    """Look for two framing pulses wherever something has changed."""
    m, least, fits = chunk.magnitude, f32(LEAST_PULSE) * chunk.noise, 0
    for block in range(FIRST_BLOCK, END_BLOCK + 14):
        if chunk.changed[block] < chunk.pass_number or fits >= MOST_FITS:
            continue
        pairs = framing_pairs(m[block * BLOCK - 1 :], least)
        while pairs:
            point = lowest_bit(pairs)
            at = block * BLOCK + point
            if min(m[at], m[at + LENGTH]) > chunk.residue[at // GRID]:
                fits += 1
                if read_reply(front, chunk, at, work, replies):
                    pairs = framing_pairs(m[block * BLOCK - 1 :], least)
            pairs &= -2 << point
