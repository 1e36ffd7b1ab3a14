"""AVR: one frame a line in hex, as `*HEX;`, or as `@TIMEHEX;` with a 12 MHz time."""

import re
from typing import Final

from receiver.formats.beast import dbfs_of
from receiver.formats.ticks import marks_of, ticks_of
from receiver.reception import Reception

HEARTBEAT: Final = b"*0000;\n"
# `%` also marks a timed line, and `<` has a level after the time. Four digits are Mode A/C.
_FRAME: Final = re.compile(
    r"(?:\*|[@%]([0-9a-f]{12})|<([0-9a-f]{12})([0-9a-f]{2}))"
    r"([0-9a-f]{28}|[0-9a-f]{14}|(?!0000)[0-7]{4}(?=;))(?![0-9a-f])",
    re.IGNORECASE,
)


def plain(frame: Reception) -> bytes:
    return f"*{frame.data.hex().upper()};\n".encode()


def timed(frame: Reception) -> bytes:
    ticks = ticks_of(frame)
    return plain(frame) if ticks is None else f"@{ticks:012X}{frame.data.hex().upper()};\n".encode()


def parse(line: str) -> list[Reception]:
    """The frames in a line, wherever in it they stand."""
    frames = []
    for time, levelled_time, level, data in _FRAME.findall(line):
        rssi_dbfs = dbfs_of(int(level, 16)) if level else None
        ticks = int(time or levelled_time or "0", 16) or None
        marks = marks_of(ticks or 0)
        frames.append(Reception(bytes.fromhex(data), None, None, rssi_dbfs, None, ticks, marks))
    return frames
