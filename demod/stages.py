"""The two halves of the demodulator as Python calls."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from demod.common.burst import BURST
from demod.cutter import MOST_CHUNKS, Cutter, Piece, values_in
from demod.frame import DEFAULT_RATE, Effort, Frame
from demod.judge.state import ACCEPTED, STATE
from demod.listen.pulse import design_front_end
from demod.listen.workspace import CHUNK, MOST_BURSTS, MOST_REPLIES, REPLY, WORK
from demod.native.entries import LISTEN, Entry
from demod.native.kernels import kernels

CACHE_LINE = 64
Row = tuple[float, bytes, float, int]  # the values of a Frame
_NO_BYTES, _NO_FLOATS = np.empty(0, np.uint8), np.empty(0, np.float32)


def _aligned(record: np.dtype[Any], count: int = 1) -> Any:
    """Zeroed records that start on a cache line, so that vector loads do not straddle two."""
    space = np.zeros(count * record.itemsize + CACHE_LINE, np.uint8)
    start = -space.ctypes.data % CACHE_LINE
    return space[start : start + count * record.itemsize].view(record)


@functools.cache
def _front_end(rate: int) -> tuple[NDArray[Any], float]:
    """And what turns a squared mean magnitude after its filter into the power before it."""
    front = design_front_end(rate / 1e6)
    return front, 4 / math.pi / float(np.square(front["taps"][0, 0]).sum())


class Heard(NamedTuple):
    bursts: Any
    replies: NDArray[Any]  # Mode A/C
    noise_dbfs: float


class Listener:
    """One thread's room to work in. Only the part that is used takes memory."""

    def __init__(self) -> None:
        self._work = _aligned(CHUNK), _aligned(WORK, 2)
        self._bursts = np.empty(MOST_BURSTS * MOST_CHUNKS, BURST)
        self._replies = np.empty(MOST_REPLIES * MOST_CHUNKS, REPLY)

    def arrays_for(self, piece: Piece, effort: Effort, mode_ac: bool) -> list[NDArray[Any]]:
        if not 0 < piece.chunks <= MOST_CHUNKS or len(piece.values) < values_in(piece):
            raise ValueError(f"{len(piece.values)} values are no piece of {piece.chunks} chunks")
        values = piece.values
        if not (values.flags.c_contiguous and values.flags.aligned and values.flags.writeable):
            values = values.copy()  # numba would compile again for these
        samples = (values, _NO_FLOATS) if values.dtype == np.uint8 else (_NO_BYTES, values)
        switches = np.array([effort == "deep", mode_ac], np.int64)
        results = (
            self._bursts,
            self._replies,
            np.empty(piece.chunks, np.float32),
            np.zeros(2, np.int64),
        )
        return [_front_end(piece.rate)[0], *samples, switches, *self._work, *results]

    def hear(self, piece: Piece, effort: Effort, mode_ac: bool = False) -> Heard:
        """The bursts are good until its next piece. It releases the GIL."""
        *_, noise, counts = arrays = self.arrays_for(piece, effort, mode_ac)
        kernels().listen(*arrays)
        bursts, replies = self._bursts[: counts[0]], self._replies[: counts[1]]
        bursts["start_us"] += piece.start_us
        if len(replies):
            replies = np.sort(replies, order="start_us")
            replies["start_us"] += piece.start_us
        power = (sum(noise.tolist()) / len(noise)) ** 2 * _front_end(piece.rate)[1]
        return Heard(bursts, replies, 10 * math.log10(power))


_idle_listeners: list[Listener] = []  # one for each thread at work


def hear(piece: Piece, effort: Effort, mode_ac: bool = False) -> Heard:
    """Safe on any thread, and the bursts are the caller's."""
    try:
        listener = _idle_listeners.pop()
    except IndexError:
        listener = Listener()
    heard = listener.hear(piece, effort, mode_ac)
    bursts = heard.bursts.view(np.uint8).copy().view(BURST)  # records copy slowly, field by field
    _idle_listeners.append(listener)
    return heard._replace(bursts=bursts)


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

    def arrays_for(self, bursts: NDArray[Any]) -> list[NDArray[Any]]:
        order = bursts["start_us"].argsort(kind="stable").astype(np.int64, copy=False)
        return [self._state, bursts, order, np.empty(len(bursts), ACCEPTED), np.zeros(1, np.int64)]

    def frames(self, heard: Heard) -> list[Frame]:
        return list(map(Frame._make, self.rows(heard)))

    def rows(self, heard: Heard) -> list[Row]:
        *_, found, counts = arrays = self.arrays_for(heard.bursts)
        kernels().judge(*arrays)
        times, levels = _times_and_levels(found := found[: counts[0]])
        packed, width = found["data"].tobytes(), ACCEPTED["data"].itemsize
        data = [
            packed[i * width : i * width + bits // 8]
            for i, bits in enumerate(found["bits"].tolist())
        ]
        return list(zip(times, data, levels, found["corrected"].tolist(), strict=True))


def trial_arrays(entry: Entry) -> list[NDArray[Any]]:
    """With one squitter in them, to try a new library on."""
    bits = np.unpackbits(np.frombuffer(bytes.fromhex("8DA05629EA21485CBF3F8CADAEEB"), np.uint8))
    if entry is LISTEN:
        preamble = [1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0]
        chips = np.r_[np.zeros(999), preamble, np.c_[bits, 1 - bits].ravel(), np.zeros(999)]
        samples, cutter = chips / 2 + np.sin(np.arange(len(chips)) ** 2) / 99, Cutter(DEFAULT_RATE)
        cutter.cut(samples.astype(np.complex64))
        return Listener().arrays_for(cutter.finish()[0], "deep", False)
    burst = np.zeros(1, BURST)
    burst["bits"], burst["amplitude"] = len(bits), 0.5
    burst["llr"][0, : len(bits)] = burst["ahead"][0, : len(bits)] = 40.0 * bits - 20
    return Judge().arrays_for(burst)


def warm_up() -> None:
    """Load the kernels, or compile them."""
    kernels()
