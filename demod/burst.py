"""Read the burst at one trigger: along its carrier if it has one, or else from magnitudes."""

import math

from demod.carrier import derotate, find_frequency, steadiness, stop_carrier, sum_bits, track_phase
from demod.chain import harden, surprise
from demod.detect import sustained_level
from demod.jit import Floats, Record, f32, kernel
from demod.layout import BLOCK, DATA, GRID, GROUP_US, LEAD_US, LONG, ORIGIN, SHORT, WINDOW
from demod.slicer import slice_bits
from demod.vecmath import clamp

LEAST_STEADINESS = 0.42  # random phases reach about 0.3 at the DFT's highest peak
# How much of the pulse model's leak shows: all along a carrier, less where phases are random.
COHERENT_LEAK, MAGNITUDE_LEAK = 1.1, 0.6


@kernel
def expected_leak(overlap: Floats, mhz: float) -> float:
    """The share of a bit that shows in its neighbour, along a carrier this far off centre."""
    turn = math.pi * mhz
    one, two = overlap[1] * math.cos(turn), overlap[2] * math.cos(2 * turn)
    three = overlap[3] * math.cos(3 * turn)
    return f32((two - (one + three) / 2) / (overlap[0] - one))


@kernel
def first_bit_lean(chunk: Record, at: int, level: float) -> float:
    """Between -1 and 1. The first bit is 1 in long frames and 0 in short ones."""
    return clamp((chunk.magnitude[at + DATA] - chunk.magnitude[at + DATA + 2]) / level, f32(1))


@kernel
def along_carrier(chunk: Record, at: int, level: float, work: Record, burst: Record) -> bool:
    """Fill the window from the burst's carrier. False if it has none."""
    re, im = chunk.re[at - ORIGIN :], chunk.im[at - ORIGIN :]
    sum_bits(re, im, level, work)
    burst.carrier_mhz = find_frequency(work)
    stop_carrier(work, burst.carrier_mhz)
    burst.steadiness = steadiness(work, 0)
    if burst.steadiness < LEAST_STEADINESS:
        return False
    goes_on = steadiness(work, SHORT) / burst.steadiness
    burst.bits = LONG if goes_on + 0.15 * first_bit_lean(chunk, at, level) > 0.55 else SHORT
    burst.coherent = True
    track_phase(work, burst.bits)
    derotate(re, im, burst.carrier_mhz, work)
    return True


@kernel
def from_magnitudes(chunk: Record, at: int, level: float, work: Record, burst: Record) -> None:
    # Another frame can keep the level up, so the first bit has more say than with a carrier.
    later = sustained_level(chunk.level, at // BLOCK + SHORT * GRID // BLOCK, 3)
    goes_on = min((later - chunk.noise) / (level - chunk.noise), f32(1))
    burst.bits = LONG if goes_on + 0.5 * first_bit_lean(chunk, at, level) > 0.75 else SHORT
    burst.coherent, burst.carrier_mhz = False, 0
    magnitude = chunk.magnitude[at - ORIGIN :]
    for j in range(WINDOW):
        work.along[j], work.across[j] = magnitude[j], 0


@kernel
def read_bits(front: Record, at: int, work: Record, burst: Record) -> None:
    """Slice the window, and leave the hard bits in work.scratch."""
    share = f32(COHERENT_LEAK if burst.coherent else MAGNITUDE_LEAK)
    leak_here = share * expected_leak(front.overlap[at % 2], burst.carrier_mhz)
    leak_beside = share * expected_leak(front.overlap[1 - at % 2], burst.carrier_mhz)
    first_pulse_centre = at + slice_bits(work, leak_here, leak_beside, burst)
    burst.start_us = (first_pulse_centre - 1) / GRID + GROUP_US - LEAD_US
    harden(burst, work.scratch)
    burst.doubt = surprise(burst, work.scratch, 0, burst.bits)
