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
from receiver.sources.logs.columns import TimedFrames
from receiver.stream import Batch

BATCH_ROWS: Final = 256  # so that a batch's records stay in the processor's cache
SLOT_MICROS: Final = 60_000_000
COARSE_MICROS: Final = 1000  # with finer times, no station hears one frame twice at the same time
ROUNDING_MICROS: Final = 2  # by which two copies of one row may differ
STRAY_SECONDS: Final = 366 * 86_400  # a longer silence in one log is likelier to be a wrong date
MOST_OTHER_LINES: Final = 3  # a heading, and the like
PIECE: Final = 64 << 10
_FIRST_TIME: Final = re.compile(rb'\n(?:\{"timestamp": ?)?(\d{10}\.\d+)[,;\t ]')


def _ends_if_sorted(text: bytes) -> list[bytes] | None:
    """The first and last times of lines that are in order as text, which is quick to see."""
    lines = text.split(b"\n")[1:]
    if not lines or lines != sorted(lines):
        return None
    ends: list[bytes] = _FIRST_TIME.findall(b"\n" + lines[0] + b"\n" + lines[-1])
    is_one_form = lines[0][:1] == lines[-1][:1]
    return ends if len(ends) == 2 and is_one_form else None


def first_time_if_in_order(path: str) -> float | None:
    """A quick look, for a log with Unix seconds at the start of each line and no stations."""
    first: float | None = None
    latest, rest = b"", b"\n"
    others = 0
    with contextlib.suppress(OSError, ReceiverError), open_reader(path) as reader:
        if len(members_of(path)) > 1:  # the reader gives only the first
            return None
        for piece in itertools.chain(iter(lambda: reader.read(PIECE), b""), [b"\n"]):
            text = rest + piece
            end = text.rfind(b"\n")
            text, rest = text[:end], text[end:]
            if len(rest) > PIECE or b"station" in text:
                return None
            if (times := _ends_if_sorted(text)) is None:
                times = _FIRST_TIME.findall(text)
                others += text.count(b"\n") - len(times)
            if piece != b"\n" and others > MOST_OTHER_LINES:
                return None
            if times:
                if times[0] < latest or times != sorted(times):  # they sort as text
                    return None
                first = first or float(times[0])
                latest = times[-1]
        # The spool names stray dates.
        return first if first and float(latest) - first < STRAY_SECONDS else None
    return None


class InOrder:
    """`time` counts on from `start_time` at the first frame."""

    def __init__(self, station: str, start_time: float) -> None:
        self.end_time = start_time
        self._station = station
        self._start_micros = round(1e6 * start_time)
        self._origin = self._latest = self._slot_end = 0
        self._waiting: list[Reception] = []
        self._ready: list[Batch] = []
        self._is_fine = False
        self._last: Reception | None = None
        self._together: dict[tuple[bytes, float | None], int] = {}  # rows at about one time

    def add(self, frames: list[Reception]) -> list[Batch]:
        for frame in frames:
            timestamp = frame.timestamp
            if timestamp is None:
                self._place(frame, self._latest, False)
            else:
                self._place(frame, _micros(timestamp), True)
        return self._take_ready()

    def add_columns(self, columns: TimedFrames) -> Iterator[Batch]:
        """Each batch is made only when the last is done with, and in the memory that it frees."""
        for start in range(0, len(columns.data), BATCH_ROWS):
            end = start + BATCH_ROWS
            self._place_all(columns.timestamps[start:end], columns.data[start:end])
            while self._ready:
                yield self._ready.pop(0)

    def _place_all(self, timestamps: list[float], data: list[bytes]) -> None:
        for index in range(len(data)):
            self._place(Reception(data[index]), _micros(timestamps[index]), True)

    def finish(self) -> list[Batch]:
        self._end_batch()
        return self._take_ready()

    def _place(self, frame: Reception, micros: int, has_own_date: bool) -> None:
        if not self._latest:
            self._origin = micros - self._start_micros
        if not self._is_fine:
            self._is_fine = micros % COARSE_MICROS != 0
        if micros - self._latest > ROUNDING_MICROS:
            if self._together:
                self._together = {}
        elif has_own_date and self._is_fine and self._is_repeated(frame, micros):
            self._latest = micros
            return
        if micros >= self._slot_end or len(self._waiting) == BATCH_ROWS:
            self._end_batch()
            self._slot_end = (micros // SLOT_MICROS + 1) * SLOT_MICROS
        self._latest = micros
        self._last = frame
        frame.time = float(micros - self._origin) / 1e6
        frame.timestamp = float(micros) / 1e6
        frame.ticks = None
        frame.station = self._station
        self._waiting.append(frame)

    def _is_repeated(self, frame: Reception, micros: int) -> bool:
        """The rule of `members.without_repeats`, for a frame at about the time of the last."""
        if self._last is not None:
            self._together.setdefault((self._last.data, self._last.rssi_dbfs), self._latest)
        row = frame.data, frame.rssi_dbfs
        before = self._together.get(row, 0)
        self._together[row] = micros
        return micros - before <= ROUNDING_MICROS

    def _end_batch(self) -> None:
        if self._waiting:
            self.end_time = self._waiting[-1].time or 0.0
            self._ready.append(Batch(self._waiting, self.end_time))
            self._waiting = []

    def _take_ready(self) -> list[Batch]:
        ready, self._ready = self._ready, []
        return ready


def _micros(timestamp: float) -> int:
    """As `round` gives it, which is slow when compiled."""
    exact = timestamp * 1e6
    nearest = int(exact + 0.5)
    return nearest - 1 if nearest % 2 and float(nearest) - exact == 0.5 else nearest
