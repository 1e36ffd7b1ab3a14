"""Beast: 0x1a, a type, six bytes of time, a level and the frame. Any other 0x1a is doubled."""

import functools
import math
import re

from receiver.formats.ticks import LABELS, ticks_of
from receiver.stream import Reception

ESCAPE = b"\x1a"
_DOUBLED = 2 * ESCAPE
HEARTBEAT = ESCAPE + b"1" + bytes(9)
_BYTE = rb"(?:[^\x1a]|\x1a\x1a)"
# Searching for whole records is what finds the place again after damage.
RECORD = re.compile(
    rb"\x1a(?:3[^\x1a]{21}|2[^\x1a]{14}"  # most have no escape, and match sooner this way
    rb"|3%(b)b{21}|2%(b)b{14}|1%(b)b{9}"  # a long frame, a short one, and Mode A/C
    rb"|[45]%(b)b{7,21}"  # a Radarcape's status and position
    rb"|\xe3%(b)b{8}|\xe4[-0-9a-fA-F]{36}"  # the receiver that heard what follows; a station
    rb"|\xe8.{8}"  # Unix milliseconds for what follows, which readsb does not escape
    rb"|W[OS]|P%(b)b{3})" % {b"b": _BYTE},  # between a feeder and its aggregator
    re.DOTALL,
)
LONGEST_RECORD = 2 + 2 * 21
WALL_CLOCK, LATEST_MS = 0xE8, 10**13
_TYPE_BY_LENGTH = {2: b"\x1a1", 7: b"\x1a2", 14: b"\x1a3"}


@functools.cache
def dbfs_of(level: int) -> float | None:
    """The level byte is an amplitude, with 255 at full scale."""
    return round(20 * math.log10(level / 255), 1) if level else None


@functools.lru_cache(1024)
def _level_of(rssi_dbfs: float | None) -> bytes:
    if rssi_dbfs is None:
        return b"\0"
    return max(round(255 * 10 ** (min(rssi_dbfs, 0) / 20)), 1).to_bytes()


def encode(frame: Reception) -> bytes:
    body = (ticks_of(frame) or 0).to_bytes(6) + _level_of(frame.rssi_dbfs) + frame.data
    return _TYPE_BY_LENGTH[len(frame.data)] + body.replace(ESCAPE, _DOUBLED)


def frame_in(body: bytes, time: float | None, timestamp: float | None) -> Reception:
    """The body of a record of type 1, 2 or 3, with its escapes undone."""
    ticks = int.from_bytes(body[:6])
    level, marks = dbfs_of(body[6]), LABELS.get(ticks, 0)
    return tuple.__new__(Reception, (body[7:], time, timestamp, level, None, ticks or None, marks))


class Parser:
    """Holds less than one record between calls."""

    def __init__(self) -> None:
        self.skipped = 0  # stretches of damage
        self.records = 0
        self._rest = b""
        self._timestamp: float | None = None

    def feed(self, data: bytes) -> list[Reception]:
        data, frames, end = self._rest + data, [], 0
        while record := RECORD.search(data, end):
            start, stop = record.span()
            # A record cut inside a doubled 0x1a runs on into the next, and ends in its middle.
            if data[stop : stop + 1] not in (ESCAPE, b""):
                inner = RECORD.search(data, start + 1)
                if inner and inner.start() < stop:
                    start, stop = inner.span()
            self.skipped += start > end
            self.records += 1
            kind, body, end = data[start + 1], data[start + 2 : stop], stop
            if kind in b"23" or (kind == 0x31 and not body.endswith(b"\0\0")):
                frames.append(frame_in(body.replace(_DOUBLED, ESCAPE), None, self._timestamp))
            elif kind == WALL_CLOCK and 0 < (millis := int.from_bytes(body, "little")) < LATEST_MS:
                self._timestamp = millis / 1000
        self._rest = data[max(end, len(data) - LONGEST_RECORD) :]
        return frames
