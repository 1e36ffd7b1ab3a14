"""Bytes from a socket, as frames on the time of their arrival."""

import time
from typing import Final, Protocol

from receiver.formats import avr, beast
from receiver.formats.sbs_lines import SbsLines
from receiver.formats.uat import UatLines
from receiver.reception import REMOTE, Reception

LONGEST_LINE: Final = 256
LONGEST_TEXT_LINE: Final = 1024  # dump978's weather has 865 characters, and a few notes


class Lines(Protocol):
    name: str
    complaint: str

    def frames(self, line: bytes, now: float) -> list[Reception] | None: ...


class LineParser:
    """Holds at most one line between calls."""

    def __init__(self, lines: Lines) -> None:
        self._lines, self._rest = lines, b""
        self.kind: str | None = None
        self.unread = 0  # bytes since the last that made any sense
        self.skipped = 0  # lines that were not understood
        self.complaint = lines.complaint

    def feed(self, data: bytes) -> list[Reception]:
        """Empty data is the end, where a line needs no newline."""
        *whole, rest = (self._rest + data).split(b"\n")
        if not data and rest:
            whole, rest = [rest], b""
        self._rest, self.unread = rest[: LONGEST_TEXT_LINE + 1], self.unread + len(data)
        frames, now = list[Reception](), time.monotonic()
        for line in whole:
            made = self._lines.frames(line.strip(), now) if len(line) <= LONGEST_TEXT_LINE else None
            if made is None:
                self.skipped += 1
            else:
                self.kind, self.unread = self._lines.name, 0
                frames += made
        return frames


class EitherParser:
    """Reads the bytes in every way until one of them gives a frame."""

    def __init__(self) -> None:
        self._beast, self._rest = beast.Parser(), b""
        self.kind: str | None = None
        self.unread = 0  # bytes since the last that made any sense
        self.skipped = 0  # SBS or UAT lines that were not understood
        self.complaint = "it sends neither Beast nor AVR nor SBS. Try port 30005 or 30002"
        self._line_parsers = [LineParser(SbsLines()), LineParser(UatLines())]

    def feed(self, data: bytes) -> list[Reception]:
        """Empty data is the end."""
        if self.kind is None or self.kind in ("Beast", "AVR"):
            frames = self._feed_frames(data)
            if self.kind is not None:
                return frames
        for parser in self._line_parsers:
            frames = parser.feed(data)
            # A blank line is not enough to go by, as any text has those.
            is_understood = parser.kind == UatLines.name or (not parser.unread and b"MSG," in data)
            if frames or is_understood or self.kind is not None:
                self._line_parsers = [parser]
                self.kind, self.unread, self.skipped = parser.kind, parser.unread, parser.skipped
                return frames
        return []

    def _feed_frames(self, data: bytes) -> list[Reception]:
        records = self._beast.records
        frames: list[Reception] = []
        if self.kind != "AVR" and (frames := self._beast.feed(data)):
            self.kind = "Beast"
        if self.kind != "Beast":
            whole, end, rest = (self._rest + data).rpartition(b";")
            self._rest = rest[-LONGEST_LINE:]
            if frames := avr.parse((whole + end).decode("latin-1")):
                self.kind = "AVR"
        alive = frames or self._beast.records > records or avr.HEARTBEAT[:-1] in data
        self.unread = 0 if alive else self.unread + len(data)
        return frames


def arrived(frames: list[Reception], now: float, timestamp: float, feed: str) -> list[Reception]:
    """A feed's stamps may come from many clocks, so they are only passed on."""
    for frame in frames:
        frame.time, frame.timestamp, frame.station = now, timestamp, feed
        frame.ticks, frame.marks = frame.ticks or 0, frame.marks | REMOTE
    return frames
