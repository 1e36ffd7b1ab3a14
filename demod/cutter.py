"""Cut a stream of samples into chunks whose places do not depend on how it arrives."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from demod.common.grid import GROUP_US, LEAD_US, OWN_US, SPAN_US
from demod.frame import check_rate

FILTER_US = 3 * GROUP_US  # the filter reads this far past a chunk's span
MOST_CHUNKS = 28  # in one piece, which bounds the memory for its bursts: 1 MiB of cu8
LARGEST_VALUE = 1e6  # floats are clipped here, so that their squares stay finite

Values = NDArray[Any]  # interleaved I and Q: uint8 as a dongle gives them, or float32


class Piece(NamedTuple):
    """Whole chunks with their margins: the unit of work for one thread."""

    values: Values
    rate: int
    chunks: int
    start_us: float

    @property
    def end(self) -> float:
        """In seconds."""
        return (self.start_us + self.chunks * OWN_US) / 1e6


def values_in(piece: Piece) -> int:
    """How many the kernels will read."""
    return 2 * round(((piece.chunks - 1) * OWN_US + SPAN_US + FILTER_US) * piece.rate / 1e6)


def as_values(samples: NDArray[Any]) -> Values:
    """Complex or interleaved samples, in one of the two forms that the kernels read."""
    samples = np.ascontiguousarray(samples).reshape(-1)
    if samples.dtype == np.uint8:
        return samples
    if samples.dtype.kind not in "cf":
        raise TypeError(f"samples must be complex, float or uint8, not {samples.dtype}")
    single = np.complex64 if samples.dtype.kind == "c" else np.float32
    with np.errstate(over="ignore"):
        values = samples.astype(single, copy=False).view(np.float32)
    if not -LARGEST_VALUE <= values.min(initial=0) <= values.max(initial=0) <= LARGEST_VALUE:
        values = np.clip(np.nan_to_num(values), -LARGEST_VALUE, LARGEST_VALUE)
    return values


def _quiet_like(values: Values, count: int) -> Values:
    """Padding at the signal's own DC level."""
    level = np.median(values[: len(values) // 2 * 2].reshape(-1, 2), axis=0)
    return np.resize(level.astype(values.dtype), count)


class Cutter:
    """Holds less than one chunk between calls."""

    def __init__(self, rate: float, start: float = 0.0) -> None:
        self.rate = check_rate(rate)
        self._lead, self._step, self._span = (
            2 * round(us * rate / 1e6) for us in (LEAD_US, OWN_US, SPAN_US + FILTER_US)
        )
        self._start_us = start * 1e6
        self._chunks_cut = 0
        self._held: Values = np.empty(0, np.uint8)

    def cut(self, samples: NDArray[Any], share_between: int = 1) -> list[Piece]:
        """The pieces that these samples complete: at least `share_between`, if there is enough."""
        values = as_values(samples)
        if len(self._held) and self._held.dtype != values.dtype:
            raise TypeError("the type of the samples changed in mid-stream")
        held = np.concatenate([self._held, values]) if len(self._held) else values
        lead = 0 if self._chunks_cut else self._lead
        ready = max((lead + len(held) - self._span) // self._step + 1, 0)
        if lead and ready:
            held = np.concatenate([_quiet_like(held[: self._step], lead), held])
        size = min(max(-(-ready // share_between), 1), MOST_CHUNKS)
        pieces = []
        for first in range(0, ready, size):
            chunks = min(size, ready - first)
            span = held[first * self._step : (first + chunks - 1) * self._step + self._span]
            pieces.append(
                Piece(span, self.rate, chunks, self._start_us + self._chunks_cut * OWN_US)
            )
            self._chunks_cut += chunks
        self._held = held[ready * self._step :].copy()
        return pieces

    def finish(self) -> list[Piece]:
        """The pieces that hold the end of the stream."""
        self._held = self._held[: len(self._held) // 2 * 2]
        return self.cut(_quiet_like(self._held, self._span)) if len(self._held) else []
