"""Rebuild a burst, so that it can be subtracted to hear what lies beneath it.

Along its own carrier a burst is its chips through some short filter. Fitting that filter by
least squares takes in the timing, the dongle's real response and the tilt of an off-centre
carrier, with no model of any of them. Doubtful bits go in at their expected value.
"""

from demod.common.burst import Burst
from demod.common.grid import DATA, GRID, ORIGIN, PREAMBLE_PULSES, WINDOW
from demod.common.records import Floats
from demod.common.vecmath import clamp, dot
from demod.jit import f32, kernel
from demod.listen.workspace import Work

REACH = 6  # the filter's taps run from 6 points before a chip's centre to 5 after
UNKNOWNS = 6  # chips are 2 points apart, so even and odd taps are two separate problems
MARGIN = 16
PREAMBLE_END = ORIGIN + DATA - REACH

SOFTNESS = 0.17  # a bit is subtracted whole from a log-likelihood ratio of about 3


@kernel
def lay_chips(burst: Burst, chips: Floats) -> None:
    for j in range(len(chips)):
        chips[j] = 0
    for offset in PREAMBLE_PULSES:
        chips[MARGIN + ORIGIN + offset] = 1
    data = chips[MARGIN + ORIGIN + DATA :]
    for i in range(burst.bits):
        early = f32(0.5) + clamp(f32(SOFTNESS) * burst.llr[i], f32(0.5))
        data[GRID * i], data[GRID * i + 2] = early, f32(1) - early


@kernel
def fit_filter(work: Work, end: int) -> None:
    """Solve the normal equations for the taps along and across, by Gauss-Jordan elimination."""
    chips, rows, lags = work.chips, work.gram, work.scratch
    first = MARGIN + PREAMBLE_END
    data = chips[first : first + end - PREAMBLE_END]
    for lag in range(UNKNOWNS):
        lags[lag] = dot(data, chips[first + 2 * lag :])
    lags[0] += f32(0.1)
    for row in range(UNKNOWNS):
        for column in range(UNKNOWNS):
            rows[row, column] = lags[abs(row - column)]
        for parity in range(2):
            start = PREAMBLE_END + 2 * row + parity - REACH
            rows[row, UNKNOWNS + parity] = dot(data, work.along[start:])
            rows[row, UNKNOWNS + 2 + parity] = dot(data, work.across[start:])
    for pivot in range(UNKNOWNS):
        for row in range(UNKNOWNS):
            factor = rows[row, pivot] / rows[pivot, pivot] if row != pivot else f32(0)
            for column in range(UNKNOWNS + 4):
                rows[row, column] -= factor * rows[pivot, column]


@kernel
def synthesise(work: Work, end: int) -> None:
    along, across, rows = work.model_re[:end], work.model_im[:end], work.gram
    for j in range(end):
        along[j] = across[j] = 0
    for tap in range(2 * UNKNOWNS):
        row, parity = tap // 2, tap % 2
        tap_along = rows[row, UNKNOWNS + parity] / rows[row, row]
        tap_across = rows[row, UNKNOWNS + 2 + parity] / rows[row, row]
        chips = work.chips[MARGIN + REACH - tap :]
        for j in range(end):
            along[j] += tap_along * chips[j]
            across[j] += tap_across * chips[j]


@kernel
def refit_preamble(work: Work) -> None:
    """Give the preamble a complex gain of its own: its phase may differ, or it may be missing."""
    x, y = work.model_re[:PREAMBLE_END], work.model_im[:PREAMBLE_END]
    power = dot(x, x) + dot(y, y) + f32(1e-24)
    cos = (dot(x, work.along) + dot(y, work.across)) / power
    sin = (dot(x, work.across) - dot(y, work.along)) / power
    for j in range(PREAMBLE_END):
        x[j], y[j] = x[j] * cos - y[j] * sin, x[j] * sin + y[j] * cos


@kernel
def rebuild(burst: Burst, work: Work) -> None:
    """Leave in model_re, model_im the burst just sliced, as it lies in its window."""
    last_chip = ORIGIN + DATA + GRID * burst.bits
    end = min(last_chip + REACH + 2, WINDOW)
    lay_chips(burst, work.chips)
    fit_filter(work, last_chip)
    synthesise(work, end)
    refit_preamble(work)
    for j in range(end):
        x, y = work.model_re[j], work.model_im[j]
        work.model_re[j] = x * work.cos[j] - y * work.sin[j]
        work.model_im[j] = x * work.sin[j] + y * work.cos[j]
