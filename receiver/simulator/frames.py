"""Many frames in two arrays, and their parity."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

POLYNOMIAL = 0x1FFF409
CLEAR_SECONDS = 2e-4  # one transponder cannot send two frames at once


def _remainders() -> NDArray[np.uint32]:
    table = np.arange(0, 1 << 24, 1 << 16, dtype=np.uint32)
    for _ in range(8):
        table = (table << 1 ^ (table >> 23) * POLYNOMIAL).astype(np.uint32)
    return table


_REMAINDERS = _remainders()


def _bytes_of(words: NDArray[np.integer], count: int) -> NDArray[np.uint8]:
    return words.astype(">u8").view(np.uint8).reshape(-1, 8)[:, 8 - count :]


def sealed(
    heads: NDArray[np.int64], bodies: NDArray[np.int64], overlays: NDArray[np.int64]
) -> NDArray[np.uint8]:
    """A row of 14 bytes for each frame, with its parity. A short frame has the first 7."""
    data = np.zeros((len(heads), 14), np.uint8)
    data[:, :4] = _bytes_of(heads, 4)
    data[:, 4:11] = _bytes_of(bodies, 7)
    is_long = data[:, 0] >= 0x80
    parity = np.zeros(len(heads), np.uint32)
    for place in range(11):
        parity = (parity << 8 & 0xFFFFFF) ^ _REMAINDERS[parity >> 16 ^ data[:, place]]
        if place == 3:
            data[~is_long, 4:7] = _bytes_of((parity ^ overlays)[~is_long], 3)
    data[is_long, 11:] = _bytes_of((parity ^ overlays)[is_long], 3)
    return data


class Frames(NamedTuple):
    times: NDArray[np.float64]
    data: NDArray[np.uint8]  # as `sealed` gives it

    @classmethod
    def merged(cls, parts: Iterable["Frames"]) -> "Frames":
        every = [cls(np.empty(0), np.empty((0, 14), np.uint8)), *parts]
        times = np.concatenate([each.times for each in every])
        return cls(times, np.concatenate([each.data for each in every])).in_order()

    def only(self, which: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Frames":
        return Frames(self.times[which], self.data[which])

    def in_order(self) -> "Frames":
        return self.only(np.argsort(self.times, kind="stable"))

    def spaced(self) -> "Frames":
        """With each frame held back until the one before it has gone."""
        queue = CLEAR_SECONDS * np.arange(len(self.times))
        return Frames(np.maximum.accumulate(self.times - queue) + queue, self.data)

    def each(self) -> list[bytes]:
        flat = self.data.tobytes()
        return [flat[at : at + (14 if flat[at] >= 0x80 else 7)] for at in range(0, len(flat), 14)]

    def rows(self, start: float = 0.0) -> list[tuple[float, bytes]]:
        """Each frame with its time, counted from `start`, to a microsecond."""
        return list(zip(np.round(self.times + start, 6).tolist(), self.each(), strict=True))
