"""The two halves of the demodulator as Python calls. Importing this loads numba."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from demod.cutter import MOST_CHUNKS, Cutter, Piece
from demod.frame import DEFAULT_RATE, Effort, Frame
from demod.judge import JUDGE, judge
from demod.layout import BURST, CHUNK, FRAME, MOST_ATTEMPTS, WORK
from demod.listen import listen
from demod.pulse import design_front_end

CACHE_LINE = 64
_NO_BYTES, _NO_FLOATS = np.empty(0, np.uint8), np.empty(0, np.float32)
_front_end = functools.cache(design_front_end)
_idle_workspaces: list[tuple[NDArray[Any], ...]] = []  # one for each thread at work


def _aligned(record: np.dtype[Any]) -> NDArray[Any]:
    """One zeroed record that starts on a cache line, so that vector loads do not straddle two."""
    space = np.zeros(record.itemsize + CACHE_LINE, np.uint8)
    start = -space.ctypes.data % CACHE_LINE
    return space[start : start + record.itemsize].view(record)


class Heard(NamedTuple):
    bursts: NDArray[Any]
    noise_dbfs: float


def hear(piece: Piece, effort: Effort) -> Heard:
    """Find the piece's bursts. Safe on any thread, and releases the GIL."""
    try:
        chunk, work, room = _idle_workspaces.pop()
    except IndexError:
        chunk, work = _aligned(CHUNK), _aligned(WORK)
        room = np.empty(2 * MOST_ATTEMPTS * MOST_CHUNKS, BURST)
    front = _front_end(piece.rate / 1e6)
    # numba would compile again for an array that is read-only or unaligned.
    values = np.require(piece.values, requirements=("C", "A", "W"))
    cu8, cf32 = (values, _NO_FLOATS) if values.dtype == np.uint8 else (_NO_BYTES, values)
    noise = np.empty(piece.chunks, np.float32)
    count = listen(front, cu8, cf32, effort == "deep", chunk, work, room, noise)
    bursts = room[:count].view(np.uint8).copy().view(BURST)  # records copy slowly, field by field
    _idle_workspaces.append((chunk, work, room))
    bursts["start_us"] += piece.start_us
    # From the mean of a Rayleigh magnitude after the filter, back to power before it.
    filter_gain = float(np.square(front["taps"][0, 0]).sum())
    power = float(noise.mean()) ** 2 * 4 / math.pi / filter_gain
    return Heard(bursts, 10 * math.log10(power))


class Judge:
    """Turns what was heard into frames. It must be given the pieces in order."""

    def __init__(self) -> None:
        self._state = _aligned(JUDGE)

    def frames(self, heard: Heard) -> list[Frame]:
        found = np.empty(len(heard.bursts), FRAME)
        order = np.argsort(heard.bursts["start_us"], kind="stable")
        found = found[: judge(self._state, heard.bursts, order, found)]
        times = (np.maximum(found["start_us"], 0) / 1e6).round(9).tolist()
        amplitudes = np.maximum(found["amplitude"], 1e-9, dtype=float)
        levels = (20 * np.log10(amplitudes)).round(1).tolist()
        packed, width = found["data"].tobytes(), FRAME["data"].itemsize
        data = [
            packed[i * width : i * width + bits // 8]
            for i, bits in enumerate(found["bits"].tolist())
        ]
        return list(map(Frame, times, data, levels, found["corrected"].tolist()))


def warm_up() -> None:
    """Load the kernels from the cache, or compile them."""
    cutter = Cutter(DEFAULT_RATE)
    cutter.cut(np.zeros(2, np.uint8))
    Judge().frames(hear(cutter.finish()[0], "fast"))


def is_compiling() -> bool:
    """Whether the cache has failed to give a kernel."""
    entry_points: tuple[Any, ...] = (listen, judge)
    return any(each.stats.cache_misses for each in entry_points)
