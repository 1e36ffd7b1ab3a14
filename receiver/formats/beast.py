"""Beast: 0x1a, a type, six bytes of time, a level and the frame. Any other 0x1a is doubled."""

import math
import re
from typing import Final

from decode.frames.parity import number_in
from receiver.formats.ticks import marks_of, ticks_of
from receiver.formats.uat import BASIC_BYTES, LONG_BYTES, UatLines
from receiver.reception import TICKS_A_SECOND, Reception

ESCAPE: Final = b"\x1a"
_DOUBLED: Final = 2 * ESCAPE
HEARTBEAT: Final = ESCAPE + b"1" + bytes(9)
_BYTE: Final = rb"(?:[^\x1a]|\x1a\x1a)"
# Searching for whole records is what finds the place again after damage.
RECORD: Final = re.compile(
    rb"\x1a(?:3%(b)b{21}|2%(b)b{14}|1%(b)b{9}"  # a long frame, a short one, and Mode A/C
    rb"|[45]%(b)b{7,21}"  # a Radarcape's status and position
    rb"|\xe3%(b)b{8}|\xe4[-0-9a-fA-F]{36}"  # the receiver that heard what follows; a station
    rb"|\xe8.{8}"  # Unix milliseconds for what follows, which readsb does not escape
    rb"|\xec(?:s%(b)b{37}|l%(b)b{55}|u%(b)b{559})"  # ADSBee's UAT: short, long, and weather
    rb"|W[OS]|P%(b)b{3})" % {b"b": _BYTE},  # between a feeder and its aggregator
    re.DOTALL,
)
_UNFINISHED: Final = re.compile(
    rb"\x1a(?:[123]%(b)b{0,20}|\xec[slu]%(b)b{0,558})\x1a?\Z" % {b"b": _BYTE}
)
LONGEST_RECORD: Final = 3 + 2 * 559
UAT: Final = 0xEC
WALL_CLOCK: Final = 0xE8
LOOK_BACK: Final = 20  # frames, for a Mode S stamp
LATEST_MS: Final = 10**13
_TYPE_BY_LENGTH: Final = {2: b"\x1a1", 7: b"\x1a2", 14: b"\x1a3"}


# The level byte is an amplitude, with 255 at full scale.
_DBFS: list[float | None] = [None] + [round(20 * math.log10(n / 255), 1) for n in range(1, 256)]


def dbfs_of(level: int) -> float | None:
    return _DBFS[level]


def _level_of(rssi_dbfs: float | None) -> int:
    if rssi_dbfs is None:
        return 0
    return max(round(255 * math.pow(10, min(rssi_dbfs, 0.0) / 20)), 1)


def encode(frame: Reception) -> bytes:
    head = (ticks_of(frame) or 0) << 8 | _level_of(frame.rssi_dbfs)
    body = head.to_bytes(7, "big") + frame.data
    return _TYPE_BY_LENGTH[len(frame.data)] + body.replace(ESCAPE, _DOUBLED)


def frame_in(data: bytes, start: int, end: int, timestamp: float | None) -> Reception:
    """The body of a record of type 1, 2 or 3, with its escapes undone."""
    ticks, level = number_in(data, start, start + 6), dbfs_of(data[start + 6])
    frame = data[start + 7 : end]
    return Reception(frame, None, timestamp, level, None, ticks or None, marks_of(ticks))


def _plain_end(data: bytes, start: int) -> int:
    """Where the record at `start` ends, if it is a frame with no escape in it. Else 0."""
    if start + 1 >= len(data) or data[start] != 0x1A or data[start + 1] not in (0x32, 0x33):
        return 0
    end = start + (23 if data[start + 1] == 0x33 else 16)
    if end >= len(data) or data[end] != 0x1A:
        return 0
    for index in range(start + 2, end):
        if data[index] == 0x1A:
            return 0
    return end


class Parser:
    """Holds less than one record between calls."""

    def __init__(self) -> None:
        self.skipped = 0  # stretches of damage
        self.records = 0
        self._rest = b""
        self._timestamp: float | None = None
        self._uat = UatLines()
        self._ticks: int | None = None  # of the latest Mode S frame before this call

    def feed(self, data: bytes) -> list[Reception]:
        data, frames, end = self._rest + data, [], 0
        while True:
            if stop := _plain_end(data, end):
                frames.append(frame_in(data, end + 2, stop, self._timestamp))
            elif not (stop := self._search(data, end, frames)):
                break
            self.records += 1
            end = stop
        self._rest = data[max(end, len(data) - LONGEST_RECORD) :]
        self._ticks = self._latest_ticks(frames)
        return frames

    def _latest_ticks(self, frames: list[Reception]) -> int | None:
        for index in range(len(frames) - 1, max(len(frames) - LOOK_BACK, 0) - 1, -1):
            if frames[index].ticks and not frames[index].marks:
                return frames[index].ticks
        return self._ticks

    def _take_uat(self, body: bytes, frames: list[Reception]) -> None:
        """Its kind, a stamp, a level, the payload and its parity.

        Another radio stamped it, so it takes the time of the Mode S frames around it, if any.
        """
        self._ticks = self._latest_ticks(frames)
        ticks = self._ticks or number_in(body, 1, 7)
        payload = body[8 : 8 + (BASIC_BYTES if body.startswith(b"s") else LONG_BYTES)]
        for frame in self._uat.frames_of(payload, dbfs_of(body[7]), ticks / TICKS_A_SECOND):
            frame.ticks = ticks or None
            frame.timestamp = self._timestamp
            frames.append(frame)

    def _search(self, data: bytes, end: int, frames: list[Reception]) -> int:
        """Take the next record of any kind. Returns where it ends, or 0 if there is none."""
        if (record := RECORD.search(data, end)) is None:
            return 0
        start, stop = record.span()
        if start > end and _UNFINISHED.match(data, end):  # its bytes only look like a record
            return 0
        # A record cut inside a doubled 0x1a runs on into the next, and ends in its middle.
        if data[stop : stop + 1] not in (ESCAPE, b""):
            inner = RECORD.search(data, start + 1)
            if inner and inner.start() < stop:
                start, stop = inner.span()
        self.skipped += start > end
        kind, body = data[start + 1], data[start + 2 : stop]
        if kind in (0x32, 0x33) or (kind == 0x31 and not body.endswith(b"\0\0")):
            body = body.replace(_DOUBLED, ESCAPE)
            frames.append(frame_in(body, 0, len(body), self._timestamp))
        elif kind == UAT and not body.startswith(b"u"):
            self._take_uat(body.replace(_DOUBLED, ESCAPE), frames)
        elif kind == WALL_CLOCK and 0 < (millis := int.from_bytes(body, "little")) < LATEST_MS:
            self._timestamp = millis / 1000
        return stop
