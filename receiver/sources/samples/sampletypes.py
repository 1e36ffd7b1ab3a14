"""The ways of storing a sample, and telling them apart by their values."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:  # a log of frames is read without numpy
    from numpy.typing import NDArray


class SampleType(NamedTuple):
    name: str
    dtype: str  # of I, and of Q
    bits: int | None = None  # at full scale, if they do not fill the dtype
    is_packed: bool = False  # in three bytes

    @property
    def size(self) -> int:
        return 6 if self.is_packed else 2 * int(self.dtype[-1])

    def convert(self, data: bytes) -> NDArray[Any]:
        """Interleaved I and Q: uint8 for the 8-bit types, and else float32 with full scale at 1."""
        import numpy as np

        if self.is_packed:
            data = np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), ((0, 0), (1, 0))).tobytes()
        raw = np.frombuffer(data, self.dtype)
        if raw.itemsize == 1:
            return raw if raw.dtype.kind == "u" else raw.view(np.uint8) ^ np.uint8(128)
        with np.errstate(all="ignore"):
            values = raw.astype(np.float32)
        if raw.dtype.kind != "f":
            values *= np.float32(2.0 ** (1 - (self.bits or 8 * raw.itemsize)))
            values -= np.float32(raw.dtype.kind == "u")
        return values

    def stream(self, pieces: Iterator[bytes]) -> Iterator[NDArray[Any]]:
        """Whole samples. A stopped recorder may leave part of one, which is dropped."""
        rest = b""
        for piece in pieces:
            data = rest + piece
            whole = len(data) - len(data) % self.size
            rest = data[whole:]
            if whole:
                yield self.convert(data[:whole])


CU8, CS8 = SampleType("cu8", "u1"), SampleType("cs8", "i1")
CS16, CS32 = SampleType("cs16", "<i2"), SampleType("cs32", "<i4")
CS24 = SampleType("cs24", "<i4", is_packed=True)
CF32 = SampleType("cf32", "<f4")
SAMPLE_TYPES = {each.name: each for each in (CU8, CS8, CS16, CF32)}

GUESS_BYTES = 1 << 18
MIDDLING = 48  # a signal's bytes stay nearer their centre than this; random ones average 64


def guess_sample_type(head: bytes) -> SampleType | None:
    """None if the bytes do not look like a signal of any type."""
    import numpy as np

    words = np.frombuffer(head[: len(head) // 4 * 4], "<u4")
    words = words[words != 0]  # digital silence reads the same in every type
    if len(words) < 64:
        return CS8 if len(head) >= 1024 else None
    lanes = words.view(np.uint8).reshape(-1, 4)
    counts = np.bincount(lanes[:, 1::2].reshape(-1), minlength=256)
    clipped = counts[[0, 255]].min() > 8 * counts[[1, 254]].max() and counts[120:136].all()
    if clipped or np.abs(lanes - 127.5).mean(axis=0).max() < MIDDLING:
        return CU8
    exponents = (words >> 23 & 255).astype(int) - 127
    if np.mean((exponents > -32) & (exponents < 17)) > 0.98:
        return CF32
    signed = lanes.view(np.int8).astype(float)
    if np.abs(signed[:, 1::2]).mean() >= MIDDLING:
        return None
    # The bytes of cs8 are all alike. Those of cs16 are a busy low one and a quiet high one.
    low, high = signed[:, 0::2].std(), signed[:, 1::2].std()
    alike = max(low, high) <= 1.5 * min(low, high) and np.abs(signed[:, 0::2]).mean() < MIDDLING
    return CS8 if alike else CS16
