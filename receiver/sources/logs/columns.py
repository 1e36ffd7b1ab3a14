"""Rows that hold only a Unix time and a frame, read by columns. Most large logs are such."""

import binascii
from typing import NamedTuple

import orjson

from receiver.reception import Reception
from receiver.sources.clock.dates import UNIX_FROM, UNIX_UNTIL


class TimedFrames(NamedTuple):
    timestamps: list[float]
    data: list[bytes]

    def receptions(self) -> list[Reception]:
        data = self.data
        return [Reception(data[i], None, stamp) for i, stamp in enumerate(self.timestamps)]

    def as_written(self) -> list[Reception]:
        """With bare numbers for times, for a clock that has yet to say what they count."""
        data = self.data
        return [Reception(data[i], stamp) for i, stamp in enumerate(self.timestamps)]


def timed_frames(timestamps: list[float], hexes: list[bytes] | list[str]) -> TimedFrames | None:
    """None unless every row is plain. Then the caller reads them one by one."""
    try:
        data: list[bytes] = list(map(binascii.a2b_hex, hexes))
        if not UNIX_FROM <= min(timestamps) <= max(timestamps) < UNIX_UNTIL:
            return None
    except (ValueError, TypeError):
        return None
    for frame in data:
        if not frame or len(frame) != (14 if frame[0] >> 3 >= 16 else 7):
            return None
    return TimedFrames(timestamps, data) if len(data) == len(timestamps) else None


def read_columns(
    lines: bytes, separator: bytes, width: int, time_at: int, frame_at: int
) -> TimedFrames | None:
    """Of whole lines, each with its line end."""
    if b"\r" in lines:
        lines = lines.replace(b"\r\n", b"\n")
    cells = lines.replace(b"\n", separator).split(separator)
    cells.pop()
    if len(cells) != width * lines.count(b"\n"):
        return None
    numbers = b",".join(cells[time_at::width])
    if numbers.translate(None, b"0123456789.,"):
        return None
    try:
        timestamps = orjson.loads(b"[" + numbers + b"]")  # `float` is slow on sixteen digits
    except ValueError:
        return None
    if numbers.count(b".") != len(timestamps):
        timestamps = [float(each) for each in timestamps]
    return timed_frames(timestamps, cells[frame_at::width])
