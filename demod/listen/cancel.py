"""Rebuild a burst, so that it can be subtracted to hear what lies beneath it.

Along its own carrier a burst is its chips through some short filter. Fitting that filter by
least squares takes in the timing, the dongle's real response and the tilt of an off-centre
carrier, with no model of any of them. Doubtful bits go in at their expected value.
"""

import numpy as np

from demod.common.burst import Burst
from demod.common.grid import DATA, GRID, LONG, ORIGIN, PREAMBLE_PULSES, SLOTS, WINDOW
from demod.common.records import Floats
from demod.common.vecmath import clamp
from demod.jit import f32, kernel
from demod.listen.window import gather, place_of
from demod.listen.workspace import Work

REACH = 6  # the filter's taps run from 6 points before a chip's centre to 5 after
UNKNOWNS = 6  # chips are 2 points apart, so even and odd taps are two separate problems
MARGIN = 8  # slots
EARLY, LATE = ORIGIN + DATA, ORIGIN + DATA + 2  # the first bit's chips
PREAMBLE = np.array(
    [j % GRID * SLOTS + j // GRID for j in range(ORIGIN - REACH, EARLY - REACH)], np.uint32
)

SOFTNESS = 0.17  # a bit is subtracted whole from a log-likelihood ratio of about 3


@kernel
def chip_at(point: int) -> int:
    """Its place in `chips`, which has only the odd planes, and a margin around each."""
    return point // 2 % 2 * (SLOTS + 2 * MARGIN) + MARGIN + point // GRID


@kernel
def lay_chips(burst: Burst, work: Work) -> None:
    for offset in PREAMBLE_PULSES:
        work.chips[chip_at(ORIGIN + offset)] = 1
    early, late = work.chips[chip_at(EARLY) :], work.chips[chip_at(LATE) :]
    for i in range(LONG):
        lean = clamp(f32(SOFTNESS) * burst.llr[i], f32(0.5))
        early[i] = f32(0.5) + lean if i < burst.bits else f32(0)
        late[i] = f32(0.5) - lean if i < burst.bits else f32(0)


@kernel
def correlate(work: Work, at_early: Floats, at_late: Floats) -> float:
    early, late, result = work.chips[chip_at(EARLY) :], work.chips[chip_at(LATE) :], f32(0)
    for i in range(LONG):
        result += early[i] * at_early[i] + late[i] * at_late[i]
    return result


@kernel
def fit_filter(work: Work) -> None:
    """Solve the normal equations for the taps along and across, by Gauss-Jordan elimination."""
    rows, lags = work.gram, work.scratch
    for lag in range(UNKNOWNS):
        lags[lag] = correlate(
            work, work.chips[chip_at(EARLY + 2 * lag) :], work.chips[chip_at(LATE + 2 * lag) :]
        )
    lags[0] += f32(0.1)
    for row in range(UNKNOWNS):
        for column in range(UNKNOWNS):
            rows[row, column] = lags[abs(row - column)]
        for side in range(4):
            values, shift = work.along if side < 2 else work.across, 2 * row + side % 2 - REACH
            early, late = values[place_of(EARLY + shift) :], values[place_of(LATE + shift) :]
            rows[row, UNKNOWNS + side] = correlate(work, early, late)
    for pivot in range(UNKNOWNS):
        for row in range(UNKNOWNS):
            factor = rows[row, pivot] / rows[pivot, pivot] if row != pivot else f32(0)
            for column in range(UNKNOWNS + 4):
                rows[row, column] -= factor * rows[pivot, column]


@kernel
def synthesise(work: Work) -> None:
    for j in range(WINDOW):
        work.model_along[j] = work.model_across[j] = 0
    for point in range(GRID):
        along, across = work.model_along[place_of(point) :], work.model_across[place_of(point) :]
        parity = 1 - point % 2
        for row in range(UNKNOWNS):
            tap_along = work.gram[row, UNKNOWNS + parity] / work.gram[row, row]
            tap_across = work.gram[row, UNKNOWNS + 2 + parity] / work.gram[row, row]
            chips = work.chips[chip_at(point + REACH - 2 * row - parity) :]
            for i in range(SLOTS):
                along[i] += tap_along * chips[i]
                across[i] += tap_across * chips[i]


@kernel
def refit_preamble(work: Work) -> None:
    """Give the preamble a complex gain of its own: its phase may differ, or it may be missing."""
    x, y, power, cos, sin = work.model_along, work.model_across, f32(1e-24), f32(0), f32(0)
    for j in PREAMBLE:
        power += x[j] * x[j] + y[j] * y[j]
        cos += x[j] * work.along[j] + y[j] * work.across[j]
        sin += x[j] * work.across[j] - y[j] * work.along[j]
    cos, sin = cos / power, sin / power
    for j in PREAMBLE:
        x[j], y[j] = x[j] * cos - y[j] * sin, x[j] * sin + y[j] * cos


@kernel
def rebuild(burst: Burst, work: Work) -> None:
    """Leave in model_re, model_im the burst just sliced, as it lies in the chunk."""
    lay_chips(burst, work)
    fit_filter(work)
    synthesise(work)
    refit_preamble(work)
    for j in range(WINDOW):
        x, y = work.model_along[j], work.model_across[j]
        work.model_along[j] = x * work.cos[j] - y * work.sin[j]
        work.model_across[j] = x * work.sin[j] + y * work.cos[j]
    gather(work.model_along, work.model_re)
    gather(work.model_across, work.model_im)
