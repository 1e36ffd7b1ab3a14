"""Frames in any container, as chunks of rows of bytes."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from decode.frames.header import format_of, frame_bytes

CHUNK_FRAMES = 1 << 18
SHORT, LONG = 7, 14
NOT_HEX = 256

Bytes = NDArray[np.uint8]


class FrameRows(NamedTuple):
    data: Bytes  # 14 bytes a row. A short frame is followed by zeros
    lengths: Bytes  # 7, 14, or 0 for what is no frame


def _byte_by_digit_pair() -> NDArray[np.uint16]:
    digits = np.full(256, NOT_HEX, np.uint16)
    for digit in "0123456789abcdefABCDEF":
        digits[ord(digit)] = int(digit, 16)
    second, first = digits[:, None], digits[None, :]  # a pair is read as a little-endian word
    values: NDArray[np.uint16] = np.minimum(first * 16 + second, NOT_HEX).astype(np.uint16)
    return values.ravel()


_BYTE_BY_DIGIT_PAIR = _byte_by_digit_pair()


def _bytes_or_none(frame: object) -> bytes | None:
    try:
        return frame_bytes(frame)
    except (TypeError, ValueError):
        return None


def _cells_of_width(cells: Any, widths: NDArray[Any], width: int) -> tuple[NDArray[Any], Bytes]:
    """Which cells have that many bytes, and those bytes."""
    places = np.flatnonzero(widths == width)
    if not len(places):
        return places, np.empty((0, width), np.uint8)
    chosen = cells.take(places)
    return places, np.frombuffer(chosen.buffers()[2], np.uint8, len(places) * width).reshape(
        -1, width
    )


def _widths(cells: Any) -> NDArray[Any]:
    offsets = np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1, 8 * cells.offset)
    widths = np.diff(offsets)
    if cells.null_count:
        widths[cells.is_null().to_numpy(zero_copy_only=False)] = 0
    return widths


def _blank_rows(count: int) -> FrameRows:
    return FrameRows(np.zeros((count, LONG), np.uint8), np.zeros(count, np.uint8))


def _rows_of_binary(cells: Any) -> FrameRows:
    rows, widths = _blank_rows(len(cells)), _widths(cells)
    for length in (SHORT, LONG):
        places, data = _cells_of_width(cells, widths, length)
        rows.data[places, :length] = data
        rows.lengths[places] = length
    return rows


def _rows_of_text(cells: Any) -> FrameRows:
    rows, widths = _blank_rows(len(cells)), _widths(cells)
    for length in (SHORT, LONG):
        places, digits = _cells_of_width(cells, widths, 2 * length)
        data = _BYTE_BY_DIGIT_PAIR.take(digits.view("<u2"))
        rows.data[places, :length] = data
        rows.lengths[places] = length
        rows.lengths[places[np.flatnonzero(data == NOT_HEX) // length]] = 0
    # What is not bare hex may still be a frame, such as an AVR line.
    others = np.flatnonzero((rows.lengths == 0) & (widths > 0))
    if len(others):
        rows.data[others], rows.lengths[others] = _rows_of_objects(cells.take(others).to_pylist())
    return rows


def _rows_of_objects(frames: list[Any]) -> FrameRows:
    return _rows_of_binary(pa.array([_bytes_or_none(each) for each in frames], pa.large_binary()))


def _rows_of_list(frames: list[Any]) -> FrameRows:
    types = set(map(type, frames))
    if types <= {bytes, type(None)}:
        return _rows_of_binary(pa.array(frames, pa.large_binary()))
    if types <= {str, type(None), float}:  # pandas marks a missing one with NaN
        try:
            return _rows_of_text(pa.array(frames, pa.large_string(), from_pandas=True))
        except (UnicodeError, pa.ArrowException):
            pass
    return _rows_of_objects(frames)


def _rows_of_arrow(cells: Any) -> FrameRows:
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    if cells.type in (pa.string(), pa.large_string(), pa.string_view(), pa.null()):
        return _rows_of_text(cells.cast(pa.large_string()))
    is_binary = cells.type in (pa.binary(), pa.large_binary(), pa.binary_view())
    if is_binary or pa.types.is_fixed_size_binary(cells.type):
        return _rows_of_binary(cells.cast(pa.large_binary()))
    raise TypeError(f"`frames` holds hex or bytes, not {cells.type}")


def _with_last_zeros(frame: bytes) -> bytes:
    """NumPy's fixed-width bytes drop the zeros in which one frame in 256 ends."""
    return frame and frame.ljust(LONG if format_of(frame) >= 16 else SHORT, b"\0")


def chunks_of(frames: Iterable[Any]) -> Iterator[FrameRows]:
    """At most CHUNK_FRAMES at a time."""
    column: Any = getattr(frames, "array", frames)  # what a Series holds
    if getattr(getattr(column, "dtype", None), "storage", None) == "pyarrow":
        column = pa.array(column)
    if isinstance(column, pa.Array | pa.ChunkedArray):
        for first in range(0, len(column), CHUNK_FRAMES):
            yield _rows_of_arrow(column.slice(first, CHUNK_FRAMES))
        return
    remaining = iter(frames)
    if isinstance(frames, np.ndarray) and frames.dtype.kind == "S" and frames.ndim == 1:
        remaining = map(_with_last_zeros, map(bytes, remaining))
    while chunk := list(itertools.islice(remaining, CHUNK_FRAMES)):
        yield _rows_of_list(chunk)
