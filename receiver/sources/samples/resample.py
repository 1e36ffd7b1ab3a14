"""Bring any rate and tuning to one that the demodulator takes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from demod.cutter import as_values
from demod.frame import RATES

LOWEST_RATE, HIGHEST_RATE = 2e6, 20e6
NEAR_CENTRE_HZ = 10e3  # less than transponders differ among themselves
STEP_SAMPLES = 1 << 15  # few enough to stay in the cache from one stage to the next


class Resampler:
    """`offset` is how far 1090 MHz lies above the recording's centre."""

    def __init__(self, rate: float, offset: float) -> None:
        self.rate = round(rate) if round(rate) in RATES else max(RATES)
        self._turns = offset / rate if abs(offset) > NEAR_CENTRE_HZ else 0.0  # a sample
        self._phase = 0.0
        steps = np.arange(STEP_SAMPLES if self._turns else 0)
        self._spin = np.exp(-2j * np.pi * self._turns * steps).astype(np.complex64)
        self._dc: complex | None = None
        self._stream: Any = None
        if round(rate) not in RATES:
            import soxr

            self._stream = soxr.ResampleStream(rate, self.rate, 2, "float32", "MQ")

    def feed(self, values: NDArray[Any], *, last: bool = False) -> NDArray[Any]:
        if not self._turns and self._stream is None:
            return values
        *steps, final = np.split(values, range(2 * STEP_SAMPLES, len(values), 2 * STEP_SAMPLES))
        return np.concatenate([*map(self._step, steps), self._step(final, last=last)])

    def finish(self) -> NDArray[Any]:
        """What the filter still holds."""
        return self.feed(np.empty(0, np.float32), last=True)

    def _step(self, values: NDArray[Any], *, last: bool = False) -> NDArray[Any]:
        if values.dtype == np.uint8:
            values = (values.astype(np.float32) - np.float32(127.5)) * np.float32(1 / 128)
        else:
            values = as_values(values)
        if self._turns and len(values):
            values = self._shift(values.view(np.complex64)).view(np.float32)
        if self._stream is not None:
            values = self._stream.resample_chunk(values.reshape(-1, 2), last=last).reshape(-1)
        return values

    def _shift(self, samples: NDArray[np.complex64]) -> NDArray[np.complex64]:
        # Once shifted, the recorder's DC offset would be a tone among the frames.
        weight = 1 if self._dc is None else 0.25 * len(samples) / STEP_SAMPLES
        self._dc = (self._dc or 0) * (1 - weight) + complex(samples.mean()) * weight
        shifted = samples - np.complex64(self._dc)
        shifted *= self._spin[: len(samples)]
        shifted *= np.complex64(np.exp(-2j * np.pi * self._phase))
        self._phase = (self._phase + self._turns * len(samples)) % 1
        return shifted
