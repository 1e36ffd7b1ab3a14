"""Beast: 0x1a, a type, six bytes of time, a level and the frame. Any other 0x1a is doubled."""

import functools
import math
import re

from receiver.formats.ticks import ticks_of
from receiver.stream import Reception

ESCAPE = b"\x1a"
HEARTBEAT = ESCAPE + b"1" + bytes(9)
_BYTE = rb"(?:[^\x1a]|\x1a\x1a)"
# Types 1, 2 and 3 carry Mode A/C, a short frame and a long one. Searching for whole records
# is what finds the place again after damage.
RECORD = re.compile(rb"\x1a(?:1%b{9}|2%b{14}|3%b{21})" % (_BYTE, _BYTE, _BYTE))
LONGEST_RECORD = 2 + 2 * 21


@functools.cache
def dbfs_of(level: int) -> float | None:
    """The level byte is an amplitude, with 255 at full scale."""
    return round(20 * math.log10(level / 255), 1) if level else None


def encode(frame: Reception) -> bytes:
    level = (
        0 if frame.rssi_dbfs is None else max(round(255 * 10 ** (min(frame.rssi_dbfs, 0) / 20)), 1)
    )
    body = (ticks_of(frame) or 0).to_bytes(6) + level.to_bytes() + frame.data
    return ESCAPE + (b"3" if len(frame.data) == 14 else b"2") + body.replace(ESCAPE, 2 * ESCAPE)


class Parser:
    """Holds less than one record between calls."""

    def __init__(self) -> None:
        self.skipped = 0  # stretches of damage, and records that are not Mode S
        self._rest = b""

    def feed(self, data: bytes) -> list[Reception]:
        data, frames, end = self._rest + data, [], 0
        while record := RECORD.search(data, end):
            # A record cut inside a doubled 0x1a runs on into the next, and ends in its middle.
            if data[record.end() : record.end() + 1] not in (ESCAPE, b""):
                inner = RECORD.search(data, record.start() + 1)
                record = inner if inner and inner.start() < record.end() else record
            self.skipped += record.start() > end
            end = record.end()
            body = record[0][2:].replace(2 * ESCAPE, ESCAPE)
            if len(body) > 9:
                ticks = int.from_bytes(body[:6]) or None
                frames.append(Reception(body[7:], None, None, dbfs_of(body[6]), None, ticks))
            else:
                self.skipped += any(body)
        self._rest = data[max(end, len(data) - LONGEST_RECORD) :]
        return frames
