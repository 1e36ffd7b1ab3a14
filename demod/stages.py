"""The two halves of the demodulator as Python calls. Importing this loads numba."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from demod.common.burst import BURST
from demod.cutter import MOST_CHUNKS, Cutter, Piece
from demod.frame import DEFAULT_RATE, Effort, Frame
from demod.judge.state import ACCEPTED, STATE
from demod.judge.verdict import judge
from demod.listen.pulse import design_front_end
from demod.listen.search import listen
from demod.listen.workspace import CHUNK, MOST_BURSTS, MOST_REPLIES, REPLY, WORK

CACHE_LINE = 64
Row = tuple[float, bytes, float, int]  # the values of a Frame
_NO_BYTES, _NO_FLOATS = np.empty(0, np.uint8), np.empty(0, np.float32)
_front_end = functools.cache(design_front_end)
_idle_workspaces: list[tuple[Any, ...]] = []  # one for each thread at work


def _aligned(record: np.dtype[Any], count: int = 1) -> Any:
    """Zeroed records that start on a cache line, so that vector loads do not straddle two."""
    space = np.zeros(count * record.itemsize + CACHE_LINE, np.uint8)
    start = -space.ctypes.data % CACHE_LINE
    return space[start : start + count * record.itemsize].view(record)


class Heard(NamedTuple):
    bursts: Any
    replies: NDArray[Any]  # Mode A/C
    noise_dbfs: float


def hear(piece: Piece, effort: Effort, mode_ac: bool = False) -> Heard:
    """Find the piece's bursts. Safe on any thread, and releases the GIL."""
    try:
        chunk, works, room, reply_room = _idle_workspaces.pop()
    except IndexError:
        chunk, works = _aligned(CHUNK), _aligned(WORK, 2)
        room = np.empty(MOST_BURSTS * MOST_CHUNKS, BURST)
        reply_room = np.empty(MOST_REPLIES * MOST_CHUNKS, REPLY)
    front: Any = _front_end(piece.rate / 1e6)
    # numba would compile again for an array that is read-only or unaligned.
    values = np.require(piece.values, requirements=("C", "A", "W"))
    cu8, cf32 = (values, _NO_FLOATS) if values.dtype == np.uint8 else (_NO_BYTES, values)
    noise = np.empty(piece.chunks, np.float32)
    count, reply_count = listen(
        front, cu8, cf32, effort == "deep", mode_ac, chunk, works, room, reply_room, noise
    )
    bursts = room[:count].view(np.uint8).copy().view(BURST)  # records copy slowly, field by field
    replies = np.sort(reply_room[:reply_count], order="start_us")
    _idle_workspaces.append((chunk, works, room, reply_room))
    replies["start_us"] += piece.start_us
    bursts["start_us"] += piece.start_us
    # From the mean of a Rayleigh magnitude after the filter, back to power before it.
    filter_gain = float(np.square(front["taps"][0, 0]).sum())
    power = float(noise.mean()) ** 2 * 4 / math.pi / filter_gain
    return Heard(bursts, replies, 10 * math.log10(power))


def _times_and_levels(records: NDArray[Any]) -> tuple[list[float], list[float]]:
    amplitudes = np.maximum(records["amplitude"], 1e-9, dtype=float)
    times = np.maximum(records["start_us"], 0) / 1e6
    return times.round(9).tolist(), (20 * np.log10(amplitudes)).round(1).tolist()


def mode_ac_rows(heard: Heard) -> list[Row]:
    """Each is two bytes, whose hex digits are the code's octal ones."""
    replies = zip(*_times_and_levels(heard.replies), heard.replies["code"].tolist(), strict=True)
    return [(time, code.to_bytes(2), level, 0) for time, level, code in replies]


class Judge:
    """Turns what was heard into frames. It must be given the pieces in order."""

    def __init__(self) -> None:
        self._state = _aligned(STATE)

    def frames(self, heard: Heard) -> list[Frame]:
        return list(map(Frame._make, self.rows(heard)))

    def rows(self, heard: Heard) -> list[Row]:
        found: Any = np.empty(len(heard.bursts), ACCEPTED)
        order = np.argsort(heard.bursts["start_us"], kind="stable")
        found = found[: judge(self._state, heard.bursts, order, found)]
        times, levels = _times_and_levels(found)
        packed, width = found["data"].tobytes(), ACCEPTED["data"].itemsize
        data = [
            packed[i * width : i * width + bits // 8]
            for i, bits in enumerate(found["bits"].tolist())
        ]
        return list(zip(times, data, levels, found["corrected"].tolist(), strict=True))


def warm_up() -> None:
    """Load the kernels from the cache, or compile them."""
    cutter = Cutter(DEFAULT_RATE)
    cutter.cut(np.zeros(2, np.uint8))
    Judge().frames(hear(cutter.finish()[0], "fast"))


def warm_up_judge() -> None:
    """That half alone, so that another process can compile it meanwhile."""
    Judge().frames(Heard(np.zeros(1, BURST)[:0], np.empty(0, REPLY), 0.0))


def is_compiling() -> bool:
    """Whether the cache has failed to give a kernel."""
    entry_points: tuple[Any, ...] = (listen, judge)
    return any(each.stats.cache_misses for each in entry_points)
