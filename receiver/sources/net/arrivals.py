"""Bytes from a socket, in Beast or AVR, as frames on the time of their arrival."""

from typing import Final

from receiver.formats import avr, beast
from receiver.reception import REMOTE, Reception

LONGEST_LINE: Final = 256


class EitherParser:
    """Reads the bytes both ways until one of them gives a frame."""

    def __init__(self) -> None:
        self._beast, self._rest = beast.Parser(), b""
        self.kind: str | None = None
        self.unread = 0  # bytes since the last that made any sense

    def feed(self, data: bytes) -> list[Reception]:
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
