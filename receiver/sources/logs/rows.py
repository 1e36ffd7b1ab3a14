"""Rows of a table, whatever their separator, with or without a header. Bare hex is one too."""

import csv
import re
from typing import Final

from receiver.reception import VOUCHED, Reception
from receiver.sources.clock.dates import UNIX_FROM, UNIX_UNTIL, Moment, TimeReader, is_date
from receiver.sources.logs.cells import (
    ADDRESS,
    FRAME_NAME,
    HEX_RUN,
    TIME_NAME,
    frame_in,
    names_sender,
    per_second_in,
)
from receiver.sources.logs.columns import TimedFrames, read_columns
from receiver.sources.logs.records import LONGEST_NAME, Records

_SPLIT_TIME: Final = re.compile(r"[\dT:./ -]{8,}Z?,\d+Z?")
_CLOCK: Final = re.compile(r"\d\d?:\d\d")
MOST_TIME_CELLS: Final = 6  # Wed Feb 19 10:00:00 UTC 2025


def _cells(line: str) -> list[str]:
    line = line.strip()
    bare = re.sub('"[^"]*"', "", line).rstrip(";") if '"' in line else line.rstrip(";")
    separator = next((each for each in "\t;|" if each in bare), None)
    if separator is None and re.fullmatch(r"(?:[^\s,]+ )?[^\s,]*\d,\d+ +[^,]*", bare):
        separator = " "  # its comma is a decimal one
    separator = separator or ("," if "," in bare else " ")
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    cells = line.split(separator)
    if '"' in line:
        cells = next(
            csv.reader([line.replace("\0", "")], delimiter=separator, skipinitialspace=True)
        )
    return [cell.strip() for cell in cells]


class _Shape:
    """Where a row had its frame and its time. The rows after it are nearly always alike."""

    def __init__(
        self, separator: str, width: int, frame_at: int, time_at: range, address_at: int | None
    ) -> None:
        self.separator, self.width, self.frame_at = separator, width, frame_at
        self.time_from, self.time_until, self.address_at = time_at.start, time_at.stop, address_at


def vouched(frame: Reception, address: str) -> Reception:
    if names_sender(address, frame.data):
        frame.marks |= VOUCHED
    return frame


def _large_number(cell: str) -> float | None:
    """The quick way to read one that has the size of Unix seconds."""
    try:
        number = float(cell)
    except ValueError:
        return None
    return number if UNIX_FROM <= number < UNIX_UNTIL else None


def _plain_separator(line: str, cells: list[str]) -> str | None:
    """The one at which a plain split gives these cells, if there is one."""
    return next((s for s in ",;\t| " if [c.strip(' "') for c in line.split(s)] == cells), None)


class Rows:
    def __init__(self, times: TimeReader) -> None:
        self._times, self._records = times, Records(times)
        self._columns: list[str] = []
        self._per_second: list[float] = []  # of each column
        self._station_at: int | None = None
        self._is_ours = False
        self._shape: _Shape | None = None

    def read_columns(self, lines: bytes) -> TimedFrames | None:
        """The quickest way: for whole lines like the last, if each has Unix seconds and hex."""
        shape = self._shape
        if shape is None or shape.time_until != shape.time_from + 1:
            return None
        if shape.address_at is not None or self._station_at is not None:
            return None
        separator = shape.separator.encode()
        return read_columns(lines, separator, shape.width, shape.time_from, shape.frame_at)

    def read_alike(self, line: str) -> Reception | None:
        """The quick way, for a row like the last."""
        if (shape := self._shape) is None:
            return None
        cells = line.rstrip().split(shape.separator)
        if (
            len(cells) != shape.width
            or (frame := frame_in(cells[shape.frame_at].strip(' "'))) is None
        ):
            return None
        if shape.time_until == shape.time_from + 1:
            frame.time = _large_number(cells[shape.time_from])
        if shape.time_until and frame.time is None:
            text = " ".join(
                [cell.strip(' "') for cell in cells[shape.time_from : shape.time_until]]
            )
            frame.time, frame.timestamp = self._in_seconds(self._times.parse(text), shape.time_from)
            if frame.time is None and frame.timestamp is None:
                return None
        frame.station = self._station_in(cells)
        return (
            frame
            if shape.address_at is None
            else vouched(frame, cells[shape.address_at].strip(' "'))
        )

    def _station_in(self, cells: list[str]) -> str | None:
        if self._station_at is None or self._station_at >= len(cells):
            return None
        return cells[self._station_at].strip(' "')[:LONGEST_NAME] or None

    def _in_seconds(self, moment: Moment, column: int) -> Moment:
        """A heading's unit applies to a count, unless that may be Unix time."""
        count, unix = moment
        if count is not None and unix is not None and count >= UNIX_FROM:
            return count, None
        if count is None or column >= len(self._per_second):
            return moment
        return count / self._per_second[column], unix

    def read(self, line: str) -> Reception | None:
        if not HEX_RUN.search(line):
            self._take_header(line)
            return None
        if not self._is_ours:
            return self._search(line)
        cells = line.split(",")
        if len(cells) != len(self._columns) or '"' in line:  # not as we wrote it
            cells = _cells(line)
        return self._records.read(
            {k: v.strip() for k, v in zip(self._columns, cells, strict=False) if v}
        )

    def _take_header(self, line: str) -> None:
        names = [cell.lower().lstrip("# ").replace(" ", "_") for cell in _cells(line)]
        if any(map(FRAME_NAME.search, names)) and any(map(TIME_NAME.search, names)):
            self._columns, self._shape = names, None
            self._per_second = [per_second_in(name) for name in names]
            self._station_at = names.index("station") if "station" in names else None
            self._is_ours = "hex" in names and "rssi_dbfs" in names

    def _search(self, line: str) -> Reception | None:
        """Find which cells hold the frame, the time and the address."""
        cells, columns = _cells(line), self._columns
        one_too_many, pair = len(cells) == max(len(columns), 2) + 1, ",".join(cells[:2])
        if (
            one_too_many
            and _SPLIT_TIME.fullmatch(pair)
            and not (len(cells[1]) == 6 and self._is_address(cells))
        ):
            cells = [pair, *cells[2:]]  # a decimal comma, in a file of commas
        frames = {i: frame for i, cell in enumerate(cells) if (frame := frame_in(cell))}
        if len(frames) > 1 and self._station_at is not None:  # a serial number can pass for one
            frames.pop(self._station_at, None)
        if not frames:
            return None
        # A time can be 14 digits too, so prefer a cell with a letter in it.
        place = max(frames, key=lambda i: (len(cells[i]), not cells[i].isdigit(), i))
        addresses = [i for i, cell in enumerate(cells) if ADDRESS.fullmatch(cell)]
        addresses = [i for i in addresses if i != self._station_at]
        address_at = next(
            (i for i in addresses if names_sender(cells[i], frames[place].data)), None
        )
        time_at, moment, certain = self._find_time(cells, {place, address_at})
        if address_at is None:
            sender = frames[place].data[1:4].hex()
            address_at = next((i for i in addresses if cells[i].lower() == sender), None)
        if (
            certain
            and (address_at is not None or not addresses)
            and (separator := _plain_separator(line.rstrip(), cells))
        ):
            self._shape = _Shape(separator, len(cells), place, time_at, address_at)
        chosen = frames[place]
        chosen.time, chosen.timestamp = moment
        chosen.station = self._station_in(cells)
        return chosen if address_at is None else vouched(chosen, cells[address_at])

    @staticmethod
    def _is_address(cells: list[str]) -> bool:
        frame = frame_in(cells[-1])
        return frame is not None and (
            names_sender(cells[1], frame.data) or cells[1] == frame.data[1:4].hex()
        )

    def _find_time(self, cells: list[str], taken: set[int | None]) -> tuple[range, Moment, bool]:
        """Its cells, what they say, and whether that is sure enough to hold for the next rows."""
        clock_at = next((i for i, cell in enumerate(cells) if _CLOCK.search(cell)), None)
        if clock_at is not None:  # the date may be in the cells around it
            for size in range(min(MOST_TIME_CELLS, len(cells)), 1, -1):
                for first in range(
                    max(clock_at - size + 1, 0), min(clock_at, len(cells) - size) + 1
                ):
                    span, around = range(first, first + size), cells[first : first + size]
                    if taken.isdisjoint(span) and self._has_date(around):
                        return span, self._times.parse(" ".join(around)), True
        headed = [i for i, name in enumerate(self._columns[: len(cells)]) if TIME_NAME.search(name)]
        others = [i for i in headed or range(len(cells)) if i not in taken]
        moments = {i: self._times.read(cells[i], expected=bool(headed)) for i in others}
        times = {i: moment for i, moment in moments.items() if moment != (None, None)}
        dated_at = next((i for i in times if times[i][1] is not None or i == clock_at), None)
        time_at = next(iter(times), None) if dated_at is None else dated_at
        certain = dated_at is not None or len(times) == len(others) <= 1 or bool(headed and times)
        if time_at is None:
            return range(0), (None, None), certain
        return range(time_at, time_at + 1), self._in_seconds(times[time_at], time_at), certain

    @staticmethod
    def _has_date(cells: list[str]) -> bool:
        """Whether these cells make a date and time with none to spare."""
        return is_date(" ".join(cells)) and not (
            (cells[0].isdigit() and is_date(" ".join(cells[1:])))
            or (
                not cells[-1].isalpha()
                and cells[-1][:1] not in "+-"
                and is_date(" ".join(cells[:-1]))
            )
        )
