"""One log that is in order already needs no spool. It gives what a merged sky of it would."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from typing import Final

from receiver.errors import ReceiverError
from receiver.reception import Reception
from receiver.sources.files.reader import open_reader
from receiver.sources.files.zips import members_of
from receiver.stream import Batch

BATCH_ROWS: Final = 512  # so that a batch's records stay in the processor's cache
SLOT_MICROS: Final = 60_000_000
MOST_OTHER_LINES: Final = 3  # a heading, and the like
_FIRST_TIME: Final = re.compile(rb'\n(?:\{"timestamp": ?)?(\d{10}\.\d+)[,;\t ]')


def first_time_if_in_order(path: str) -> float | None:
    """A quick look, for a log with Unix seconds at the start of each line and no stations."""
    first, latest, others, rest = None, b"", 0, b"\n"
    with contextlib.suppress(OSError, ReceiverError), open_reader(path) as reader:
        if len(members_of(path)) > 1:  # the reader gives only the first
            return None
        for piece in itertools.chain(reader.pieces(), [b"\n"]):
            text = rest + piece
            end = text.rfind(b"\n")
            times: list[bytes] = [latest, *_FIRST_TIME.findall(text, 0, end)]  # they sort as text
            others, rest = others + text.count(b"\n") - len(times), text[end:]
            is_plain = others <= MOST_OTHER_LINES and end > 0 and b"station" not in text
            if (piece != b"\n" and not is_plain) or times != sorted(times):
                return None
            first, latest = first or (float(times[1]) if len(times) > 1 else None), times[-1]
        return first
    return None


class InOrder:
    """`time` counts on from `start_time` at the first frame."""

    def __init__(self, station: str, start_time: float) -> None:
        self.end_time = start_time
        self._station, self._start_micros = station, round(1e6 * start_time)
        self._origin = self._latest = self._slot = 0
        self._waiting: list[Reception] = []

    def add(self, frames: list[Reception]) -> Iterator[Batch]:
        batches = []
        for frame in frames:
            micros = self._latest if frame.timestamp is None else round(frame.timestamp * 1e6)
            if not self._latest:
                self._origin = micros - self._start_micros
            if micros // SLOT_MICROS != self._slot or len(self._waiting) == BATCH_ROWS:
                batches += self.finish()
            self._latest, self._slot = micros, micros // SLOT_MICROS
            frame.time, frame.timestamp = float(micros - self._origin) / 1e6, float(micros) / 1e6
            frame.ticks, frame.station = None, self._station
            self._waiting.append(frame)
        return iter(batches)

    def finish(self) -> list[Batch]:
        frames, self._waiting = self._waiting, []
        if not frames:
            return []
        self.end_time = frames[-1].time or 0.0
        return [Batch(frames, self.end_time)]
