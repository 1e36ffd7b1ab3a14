"""Frames to and from the rows of a spool."""

from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from decode.frames.header import is_overlaid
from decode.frames.parity import parity
from receiver.reception import Reception
from receiver.sources.logs.columns import TimedFrames

LONGEST: Final = 14
SHORT: Final = 7
MOST_STATIONS: Final = 4096  # named in one file
NO_LEVEL: Final = 1e9
NO_TIME: Final = -1.0
BORROWED_DATE: Final = -2.0  # as the time of a row that took its date from another
NOT_CORRECTED: Final = -1

ROW: Final = np.dtype([
    ("micros", "<i8"), ("time", "<f8"), ("rssi", "<f8"), ("address", "<u4"), ("station", "<u2"),
    ("place", "<u4"), ("corrected", "i1"), ("marks", "u1"), ("length", "u1"),
    ("data", f"V{LONGEST}"),
])  # fmt: skip
Rows: TypeAlias = NDArray[np.void]

_REMAINDERS: Final = np.array([parity(bytes([byte]), 1) for byte in range(256)], np.uint32)
_IS_OVERLAID: Final = np.array([is_overlaid(min(byte >> 3, 24)) for byte in range(256)])


def joined(parts: list[Rows]) -> Rows:
    """As `np.concatenate`, which copies rows field by field."""
    rows: Rows = np.frombuffer(bytearray().join([part.data for part in parts]), parts[0].dtype)
    return rows


def _three_bytes(data: NDArray[np.uint8], first: int) -> NDArray[np.uint32]:
    high, middle, low = data[:, first : first + 3].T.astype(np.uint32)
    number: NDArray[np.uint32] = high << 16 | middle << 8 | low
    return number


def senders_of(data: NDArray[np.uint8], lengths: NDArray[np.uint8]) -> NDArray[np.uint32]:
    """`sender_of` for each row of bytes: a reply's address is what its parity leaves."""
    senders = _three_bytes(data, 1)
    is_overlaid = _IS_OVERLAID[data[:, 0]]
    for length in (SHORT, LONGEST):
        at = np.flatnonzero(is_overlaid & (lengths == length))
        replies, remainder = data[at], np.zeros(len(at), np.uint32)
        for column in range(length - 3 if len(at) else 0):
            remainder = (remainder & 0xFFFF) << 8 ^ _REMAINDERS[
                remainder >> 16 ^ replies[:, column]
            ]
        senders[at] = remainder ^ _three_bytes(replies, length - 3)
    senders[lengths < SHORT] = 0
    return senders


def _rows_with(frames: list[bytes]) -> Rows:
    """Rows that have these frames, and nothing that a log may say about them."""
    rows: Rows = np.zeros(len(frames), ROW)
    data = b"".join(frames)
    if len(data) == LONGEST * len(frames):
        rows["length"] = LONGEST
    else:
        rows["length"] = np.frombuffer(bytes(map(len, frames)), np.uint8)
        data = np.array(frames, f"S{LONGEST}").tobytes()  # which pads them
    rows["data"] = np.frombuffer(data, ROW["data"])
    rows["address"] = senders_of(np.frombuffer(data, np.uint8).reshape(-1, LONGEST), rows["length"])
    rows["time"] = NO_TIME
    rows["rssi"] = NO_LEVEL
    rows["corrected"] = NOT_CORRECTED
    return rows


class RowMaker:
    """Gathers one log's rows. A frame with no date takes that of the one before."""

    def __init__(self, station: str, is_dated: bool) -> None:
        self.stations = {station: 0}
        self.count = 0
        self._is_dated = is_dated
        self._latest = 0.0
        self._made: list[Rows] = []
        self._frames: list[Reception] = []
        self._timestamps: list[float] = []
        self._data: list[bytes] = []

    def add(self, frames: list[Reception]) -> None:
        if frames and self._data:
            self._make()
        self._frames += frames
        self.count += len(frames)

    def add_columns(self, columns: TimedFrames) -> None:
        if self._frames:
            self._make()
        self._timestamps += columns.timestamps
        self._data += columns.data
        self.count += len(columns.data)

    def take(self) -> Rows:
        self._make()
        made, self._made = self._made, []
        self.count = 0
        return made[0] if len(made) == 1 else joined(made)

    def _make(self) -> None:
        if self._frames:
            self._made.append(self._rows_of(self._frames))
        elif self._data:
            rows = _rows_with(self._data)
            rows["micros"] = np.rint(np.fromiter(self._timestamps, float, len(rows)) * 1e6)
            self._latest = self._timestamps[-1]
            self._made.append(rows)
        self._frames, self._timestamps, self._data = [], [], []

    def _rows_of(self, frames: list[Reception]) -> Rows:
        if self._is_dated and not self._latest:
            self._latest = next((frame.timestamp for frame in frames if frame.timestamp), 0.0)
        timestamps, times = [], []
        for frame in frames:
            if frame.timestamp is not None:
                self._latest = frame.timestamp
            timestamps.append(self._latest if self._is_dated or frame.timestamp else 0.0)
            if self._is_dated and frame.timestamp is None:
                times.append(BORROWED_DATE)
            else:
                times.append(NO_TIME if frame.time is None else frame.time)
        rows = _rows_with([frame.data for frame in frames])
        rows["micros"] = np.rint(np.array(timestamps) * 1e6)
        rows["time"] = times
        rows["rssi"] = [NO_LEVEL if f.rssi_dbfs is None else f.rssi_dbfs for f in frames]
        rows["station"] = [0 if f.station is None else self._number_of(f.station) for f in frames]
        rows["corrected"] = [
            NOT_CORRECTED if f.corrected_bits is None else f.corrected_bits for f in frames
        ]
        rows["marks"] = [frame.marks for frame in frames]
        return rows

    def _number_of(self, station: str) -> int:
        if station not in self.stations and len(self.stations) < MOST_STATIONS:
            self.stations[station] = len(self.stations)
        return self.stations.get(station, 0)


def _given(column: Any, absent: float) -> list[tuple[int, Any]]:
    """The places and values of a column that is often empty."""
    places = (column != absent).nonzero()[0]
    return list(zip(places.tolist(), column[places].tolist(), strict=True)) if len(places) else []


def frames_of(rows: Any, stations: list[str]) -> list[Reception]:
    data: list[bytes] = rows["data"].tolist()
    times: list[float] = rows["time"].tolist()
    timestamps: list[float] = (rows["micros"] / 1e6).tolist()
    station: list[int] = rows["station"].tolist()
    length: list[int] = rows["length"].tolist()
    frames = []
    for i in range(len(data)):
        frame = Reception(data[i] if length[i] == LONGEST else data[i][: length[i]])
        if timestamps[i]:
            frame.timestamp = timestamps[i]
        if times[i] != NO_TIME and times[i] != BORROWED_DATE:
            frame.time = times[i]
        frame.station = stations[station[i]]
        frames.append(frame)
    for i, level in _given(rows["rssi"], NO_LEVEL):
        frames[i].rssi_dbfs = level
    for i, bits in _given(rows["corrected"], NOT_CORRECTED):
        frames[i].corrected_bits = bits
    for i, marks in _given(rows["marks"], 0):
        frames[i].marks = marks
    return frames
