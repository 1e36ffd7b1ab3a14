"""Bring any rate and tuning to one that the demodulator takes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from demod.cutter import as_values
from demod.frame import RATES

LOWEST_RATE, HIGHEST_RATE = 2e6, 20e6
NEAR_CENTRE_HZ = 10e3  # less than transponders differ among themselves
SHIFT_SAMPLES = 1 << 15


class Resampler:
    """`offset` is how far 1090 MHz lies above the recording's centre."""

    def __init__(self, rate: float, offset: float) -> None:
        self.rate = round(rate) if round(rate) in RATES else max(RATES)
        self._turns = offset / rate if abs(offset) > NEAR_CENTRE_HZ else 0.0  # a sample
        self._phase = 0.0
        steps = np.arange(SHIFT_SAMPLES if self._turns else 0)
        self._spin = np.exp(-2j * np.pi * self._turns * steps).astype(np.complex64)
        self._dc: complex | None = None
        self._stream: Any = None
        if round(rate) not in RATES:
            import soxr

            self._stream = soxr.ResampleStream(rate, self.rate, 2, "float32", "MQ")

    def feed(self, values: NDArray[Any], *, last: bool = False) -> NDArray[Any]:
        if not self._turns and self._stream is None:
            return values
        if values.dtype == np.uint8:
            values = (values.astype(np.float32) - np.float32(127.5)) * np.float32(1 / 128)
        values = as_values(values)
        if self._turns:
            values = self._shift(values.view(np.complex64)).view(np.float32)
        if self._stream is not None:
            values = self._stream.resample_chunk(values.reshape(-1, 2), last=last).reshape(-1)
        return values

    def finish(self) -> NDArray[Any]:
        """What the filter still holds."""
        return self.feed(np.empty(0, np.float32), last=True)

    def _shift(self, samples: NDArray[np.complex64]) -> NDArray[np.complex64]:
        shifted = np.empty_like(samples)
        for start in range(0, len(samples), SHIFT_SAMPLES):
            span = slice(start, start + SHIFT_SAMPLES)
            part, out = samples[span], shifted[span]
            # Once shifted, the recorder's DC offset would be a tone among the frames.
            mean = complex(part.mean())
            weight = 1 if self._dc is None else 0.25 * len(part) / SHIFT_SAMPLES
            self._dc = (self._dc or 0) * (1 - weight) + mean * weight
            np.subtract(part, np.complex64(self._dc), out=out)
            out *= self._spin[: len(part)]
            out *= np.complex64(np.exp(-2j * np.pi * self._phase))
            self._phase = (self._phase + self._turns * len(part)) % 1
        return shifted
