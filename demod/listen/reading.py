"""Read the burst at one trigger: along a steady carrier or a wandering one, or from magnitudes."""

import math

from demod.common.burst import Burst
from demod.common.chain import harden, surprise
from demod.common.crc import read_field, syndrome
from demod.common.grid import BLOCK, DATA, GRID, GROUP_US, LEAD_US, LONG, ORIGIN, SHORT, SLOTS
from demod.common.records import Floats, Records
from demod.common.vecmath import clamp, total
from demod.jit import f32, kernel
from demod.listen.carrier import (
    derotate,
    find_frequency,
    follow_wander,
    steadiness,
    stop_carrier,
    sum_bits,
    track_phase,
)
from demod.listen.slicer import slice_bits
from demod.listen.window import deal
from demod.listen.workspace import Chunk, FrontEnd, Work

# The share of the modelled inter-symbol interference that shows: less where phases are random.
COHERENT_ISI, MAGNITUDE_ISI = 1.1, 0.6
NO_CARRIER = -1
PROVING_DOUBT = 0.3
ALL_CALL_DOUBT = 1e-4  # no parity guards its last 7 bits, which hold a radar's code
SQUITTER_HEAD, AIRBORNE_HEAD_END = 0b100011, 0b001101  # the first and last six bits of 0x8D
MOST_EARLY_BITS = 10
REPLY_FORMATS = sum(1 << df for df in (0, 4, 5, 11, 16, 20, 21))

CONTRADICTION = 4.0  # a first bit this sure overrules the length that the levels suggest
FIRST_BIT_SAY = 0.15  # in choosing the length
STEADY = 0.7  # no wander is looked for in a carrier this steady
WORTH_FOLLOWING = 0.3  # nor in one less steady than this
FIRST_HALF_FLATTERY = 0.04  # the steadiness that following lends to mere noise
SECOND_HALF_FLATTERY = 0.1
LEAST_STEADINESS = 0.42  # of a carrier; noise gives about 0.25
GOES_ON = 0.55  # a long frame's second half is at least this steady, relative to its first
WANDERING_REACH = 9  # bits on each side, over which the phase is averaged
STEADY_REACH = 24
GOOD_ENOUGH_DOUBT = 3.0  # a wandering reading this sure needs no steady one
PLAIN_WANDER = 0.4  # nor does one that gains this much steadiness


@kernel
def expected_isi(overlap: Floats, mhz: float) -> float:
    """The share of a bit that shows in its neighbour, along a carrier this far off centre."""
    turn = f32(math.pi) * mhz
    cos = f32(math.cos(turn))
    one, two = overlap[1] * cos, overlap[2] * (f32(2) * cos * cos - f32(1))
    three = overlap[3] * cos * (f32(4) * cos * cos - f32(3))
    return f32((two - (one + three) * f32(0.5)) / (overlap[0] - one))


@kernel
def first_bit_lean(magnitude: Floats, at: int, level: float) -> float:
    """Between -1 and 1. The first bit is 1 in long frames and 0 in short ones."""
    return clamp((magnitude[at + DATA] - magnitude[at + DATA + 2]) / level, f32(1))


@kernel
def read_bits(front: FrontEnd, at: int, work: Work, burst: Burst) -> None:
    share = f32(COHERENT_ISI if burst.coherent else MAGNITUDE_ISI)
    isi_here = share * expected_isi(front.overlap[at % 2], burst.carrier_mhz)
    isi_beside = share * expected_isi(front.overlap[1 - at % 2], burst.carrier_mhz)
    first_pulse_centre = at + slice_bits(work, isi_here, isi_beside, burst)
    burst.start_us = (first_pulse_centre - 1) / GRID + GROUP_US - LEAD_US
    harden(burst, work.hard)
    burst.doubt = surprise(burst, work.hard, 0, burst.bits)


@kernel
def contradicts_its_length(burst: Burst) -> bool:
    return bool(burst.llr[0] * (1 if burst.bits == SHORT else -1) > f32(CONTRADICTION))


@kernel
def has_a_format(work: Work, burst: Burst) -> bool:
    """Whether the likeliest bits could be a frame as they stand."""
    df = read_field(work.hard, 0, 5)
    if (df >= 16) != (burst.bits == LONG):
        return False
    return (
        syndrome(work.hard, burst.bits) == 0 if 17 <= df <= 18 else (REPLY_FORMATS >> df & 1) != 0
    )


@kernel
def is_within_doubt(work: Work, burst: Burst, most: float) -> bool:
    return bool(burst.doubt < (ALL_CALL_DOUBT if read_field(work.hard, 0, 5) == 11 else most))


@kernel
def is_proven(work: Work, burst: Burst) -> bool:
    """Whether no other reading could do better: the parity checks, or no bit is in doubt."""
    is_squitter = 17 <= read_field(work.hard, 0, 5) <= 18
    is_sure = is_squitter or is_within_doubt(work, burst, PROVING_DOUBT)
    return is_sure and has_a_format(work, burst)


@kernel
def squitter_begins_at(work: Work) -> int:
    """The bit at which a DF17 header stands, in a reading that began a little early. Else 0."""
    for bit in range(MOST_EARLY_BITS):
        if read_field(work.hard, bit, 6) == SQUITTER_HEAD:
            return bit
    # Whatever hid the preamble may have spoilt the first bits too.
    for bit in range(MOST_EARLY_BITS):
        if read_field(work.hard, bit + 2, 6) == AIRBORNE_HEAD_END:
            return bit
    return 0


@kernel
def from_magnitudes(
    front: FrontEnd,
    magnitude: Floats,
    at: int,
    level: float,
    noise: float,
    work: Work,
    burst: Burst,
) -> None:
    later = magnitude[at + DATA + SHORT * GRID + BLOCK :]
    lowest = f32(1e30)
    for part in range(3):
        lowest = min(lowest, total(later[2 * BLOCK * part : 2 * BLOCK * (part + 1)]))
    goes_on = min((lowest * f32(0.5 / BLOCK) - noise) / (level - noise), f32(1))
    # Another frame can keep the level up, so the first bit has more say than with a carrier.
    burst.bits = LONG if goes_on + 0.5 * first_bit_lean(magnitude, at, level) > 0.75 else SHORT
    burst.coherent, burst.carrier_mhz = False, 0
    deal(magnitude[at - ORIGIN :], work.along)
    for i in range(SLOTS):
        work.split_q[i] = work.both_q[i] = 0
    for again in range(2):
        read_bits(front, at, work, burst)
        if again or not contradicts_its_length(burst):
            break
        burst.bits = LONG + SHORT - burst.bits


@kernel
def along_carrier(
    front: FrontEnd,
    chunk: Chunk,
    at: int,
    level: float,
    works: Records[Work],
    bursts: Records[Burst],
) -> tuple[int, float]:
    """Read into works[i] and bursts[i]: 0 as a steady carrier, and 1 as a wandering one.

    Returns the better of them, or NO_CARRIER, and its steadiness.
    """
    steady = works[0]
    deal(chunk.re[at - ORIGIN :], steady.re)
    deal(chunk.im[at - ORIGIN :], steady.im)
    sum_bits(level, steady)
    mhz = find_frequency(steady)
    stop_carrier(steady, mhz)
    first, second = steadiness(steady, 0), steadiness(steady, SHORT)
    loose_first, loose_second = first, second
    lean = f32(FIRST_BIT_SAY) * first_bit_lean(chunk.magnitude, at, level)
    may_go_on = total(chunk.level[at // BLOCK + 9 : at // BLOCK + 15]) > f32(6 * 0.7) * level
    if (min(first, second) if may_go_on else first) < f32(STEADY) and first > f32(WORTH_FOLLOWING):
        follow_wander(steady, works[1])
        loose_first = steadiness(works[1], 0) - f32(FIRST_HALF_FLATTERY)
        loose_second = steadiness(works[1], SHORT) - f32(SECOND_HALF_FLATTERY)
    best_first, best_second = max(first, loose_first), max(second, loose_second)
    if best_first < f32(LEAST_STEADINESS):
        return NO_CARRIER, best_first
    bits = LONG if best_second / best_first + lean > f32(GOES_ON) else SHORT
    gain = loose_first - first + (loose_second - second if bits == LONG else f32(0))
    best = NO_CARRIER
    for which in range(int(gain > 0), -1, -1):
        work, burst = works[which], bursts[which]
        burst.coherent, burst.carrier_mhz, burst.bits = True, mhz, bits
        for again in range(2):
            track_phase(work, mhz, burst.bits, WANDERING_REACH if which else STEADY_REACH)
            derotate(steady.re, steady.im, mhz, work)
            read_bits(front, at, work, burst)
            if again or not contradicts_its_length(burst):
                break
            burst.bits = LONG + SHORT - burst.bits
        if best == NO_CARRIER or burst.doubt < bursts[best].doubt:
            best = which
        if burst.doubt < f32(GOOD_ENOUGH_DOUBT) or gain > f32(PLAIN_WANDER):
            break
    return best, best_first
