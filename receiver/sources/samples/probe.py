"""Find a recording's rate by trying the usual ones on the stretches that have signal.

Bits are a microsecond apart, so at a rate even 1 % off no frame checks: one frame settles it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from demod import demodulate
from demod.cutter import as_values
from receiver.pipeline.compiling import prepare_kernels
from receiver.sources.samples.resample import Resampler

_COMMON_MEGASAMPLES = (2, 2.4, 2.048, 2.56, 2.5, 2.88, 3, 3.2, 4, 5, 6, 8, 10, 12, 12.5, 16, 20)
USUAL_RATES = tuple(round(1e6 * rate) for rate in (*_COMMON_MEGASAMPLES, 2.16, 2.8, 9, 15))
BLOCK, RUN = 24, 4  # signal: four blocks of samples in a row, 48 us at the lowest rate,
RISE = 2.0  # with this much more power than the quietest tenth
CONTEXT = 112  # blocks kept on each side of it: a whole frame at the highest rate
MOST_EXCERPT = 120_000
FREE_TRIALS, SAMPLES_A_TRIAL = 6, 8_000_000  # which keeps a file of other signals quick
LEAST_OFFSET, EDGE_OFFSET = 0.04, 0.4  # of the rate
LEAST_GAIN = 1.5  # in frames, for a shift: one transponder may be far off by itself


class Found(NamedTuple):
    rate: float
    offset: float
    is_real: bool = False  # read in pairs, real samples have their signal at the band's edge

    def resampler(self, offset: float | None = None) -> Resampler:
        offset = self.offset if offset is None else offset
        return Resampler(self.rate, self.rate / 2 - offset if self.is_real else offset)


def _excerpt(values: NDArray[Any]) -> tuple[NDArray[np.complex64], float] | None:
    """The strongest stretches, and their mean frequency as a share of the rate."""
    samples = as_values(values).astype(np.float32, copy=False).view(np.complex64)
    samples = samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK)
    if len(samples) <= RUN:
        return None
    samples = samples - samples.mean()
    parts = samples.view(np.float32)
    power = np.einsum("ij,ij->i", parts, parts)
    sustained = np.minimum.reduce([power[i : len(power) - RUN + i] for i in range(RUN)])
    active = np.flatnonzero(sustained > RISE * np.quantile(power, 0.1))
    if not len(active):
        return None
    kept, loud = np.zeros(len(power), bool), list[int]()
    for block in active[np.argsort(-sustained[active])][:2000].tolist():
        if not kept[block] and 2 * CONTEXT * BLOCK * len(loud) < MOST_EXCERPT:
            kept[max(block - CONTEXT, 0) : block + CONTEXT] = True
            loud.append(block)
    turn = (samples[loud, 1:] * samples[loud, :-1].conj()).sum()
    return samples[kept].reshape(-1), float(np.angle(turn)) / (2 * np.pi)


def _frames(excerpt: NDArray[np.complex64], trial: Found) -> int:
    resampler = trial.resampler()
    return len(demodulate(resampler.feed(excerpt.view(np.float32), last=True), resampler.rate))


class Probe:
    """`offset` is None where the tuning is unknown; then the signal's own is tried as well."""

    def __init__(self, likeliest: Found, offset: float | None, *, may_be_real: bool) -> None:
        self._rates = (likeliest.rate, *(rate for rate in USUAL_RATES if rate != likeliest.rate))
        self._offset, self._is_real, self._may_be_real = offset, likeliest.is_real, may_be_real
        self._credit = float(FREE_TRIALS)

    def look(self, values: NDArray[Any]) -> Found | None:
        self._credit += len(values) / 2 / SAMPLES_A_TRIAL
        if self._credit < 1 or (stretch := _excerpt(values)) is None:
            return None
        self._credit -= 1
        prepare_kernels()
        excerpt, centre = stretch
        if self._is_real or (self._may_be_real and abs(centre) > EDGE_OFFSET):
            trials = (Found(rate, self._offset or 0.0, True) for rate in self._rates)
            if (real := next((t for t in trials if _frames(excerpt, t)), None)) or self._is_real:
                return real
        for rate in self._rates:
            plain = Found(rate, self._offset or 0.0)
            heard = _frames(excerpt, plain) if abs(plain.offset) < rate / 2 else 0
            if self._offset is None and abs(centre) > LEAST_OFFSET:
                shifted = Found(rate, round(centre * rate, -4))
                if _frames(excerpt, shifted) > LEAST_GAIN * heard + (heard > 0):
                    return shifted
            if heard:
                return plain
        return None
