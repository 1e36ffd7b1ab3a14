"""Rows of a table, whatever their separator, with or without a header. Bare hex is one too."""

import csv
import re
from typing import NamedTuple

from receiver.sources.logs.records import FRAME_CELL, from_record
from receiver.sources.logs.times import UNIX_FROM, TimeReader, parse_time
from receiver.stream import Reception

HEX_RUN = re.compile(
    r"(?<![0-9a-f])[0-9a-f]{14}(?:[0-9a-f]{12,14}){0,2}(?![0-9a-f])", re.IGNORECASE
)
_DATE_THEN_TIME = re.compile(
    r"(\d{4}[-/]\d\d[-/]\d\d|\d\d?[./]\d\d?[./]\d{4})[ \t,;|]+(?=\d\d?:\d\d)"
)
_SPLIT_TIME = re.compile(r"[\dT:.-]{8,}Z?,\d+Z?")
_FRAME_NAME = re.compile("hex|frame|msg|message|raw|data|avr|squitter")
_TIME_NAME = re.compile("time|date|unix|epoch|utc|zeit|^ts?$|^sec")


def _cells(line: str) -> list[str]:
    line = _DATE_THEN_TIME.sub(r"\1T", line.strip(), count=1)
    bare = re.sub('"[^"]*"', "", line).rstrip(";") if '"' in line else line.rstrip(";")
    separator = next((each for each in "\t;|" if each in bare), None)
    if separator is None and re.fullmatch(r"\S*\d,\d+ +[^,]*", bare):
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


class _Shape(NamedTuple):
    """Where a row had its frame and its time. The rows after it are nearly always alike."""

    separator: str
    width: int
    frame_at: int
    time_at: int | None

    def read(self, line: str) -> Reception | None:
        cells = line.split(self.separator)
        if len(cells) != self.width:
            return None
        found = FRAME_CELL.fullmatch(cells[self.frame_at].strip(' "'))
        time = None if self.time_at is None else parse_time(cells[self.time_at].strip(' "'))
        if not found or (time is None and self.time_at is not None):
            return None
        return _reception(found[1], time)


def _reception(digits: str, time: float | None) -> Reception:
    if time is not None and time >= UNIX_FROM:
        return Reception(bytes.fromhex(digits), None, time)
    return Reception(bytes.fromhex(digits), time)


def _plain_separator(line: str, cells: list[str]) -> str | None:
    """The one at which a plain split gives these cells, if there is one."""
    return next((s for s in ",;\t| " if [c.strip(' "') for c in line.split(s)] == cells), None)


class Rows:
    def __init__(self, times: TimeReader) -> None:
        self._times = times
        self._columns: list[str] = []
        self._is_ours = False
        self._shape: _Shape | None = None

    def read(self, line: str) -> Reception | None:
        if self._shape and (frame := self._shape.read(line)):
            return frame
        if not HEX_RUN.search(line):
            self._take_header(line)
            return None
        if not self._is_ours:
            return self._search(line)
        cells = line.split(",")
        if len(cells) != len(self._columns) or '"' in line:  # not as we wrote it
            cells = _cells(line)
        return from_record(dict(zip(self._columns, cells, strict=False)), self._times)

    def _take_header(self, line: str) -> None:
        names = [cell.lower().lstrip("# ").replace(" ", "_") for cell in _cells(line)]
        if any(map(_FRAME_NAME.search, names)) and any(map(_TIME_NAME.search, names)):
            self._columns, self._shape = names, None
            self._is_ours = "hex" in names and "rssi_dbfs" in names

    def _search(self, line: str) -> Reception | None:
        """Find which cells hold the frame and the time."""
        cells, columns = _cells(line), self._columns
        one_too_many, pair = len(cells) == max(len(columns), 2) + 1, ",".join(cells[:2])
        if one_too_many and _SPLIT_TIME.fullmatch(pair):
            cells = [pair, *cells[2:]]  # a decimal comma, in a file of commas
        # A time in tenths of a millisecond is 14 digits too, so prefer a cell with a letter in it.
        frames = {
            i: found[1] for i, cell in enumerate(cells) if (found := FRAME_CELL.fullmatch(cell))
        }
        if not frames:
            return None
        place = max(frames, key=lambda i: (len(frames[i]), not frames[i].isdigit(), i))
        headed = [i for i, name in enumerate(columns[: len(cells)]) if _TIME_NAME.search(name)]
        others = headed or [i for i in range(len(cells)) if i != place]
        times = {
            i: t
            for i in others
            if (t := self._times.read(cells[i], expected=bool(headed))) is not None
        }
        unix_at = next((i for i in times if times[i] >= UNIX_FROM), None)
        time_at = next(iter(times), None) if unix_at is None else unix_at
        certain = unix_at is not None or len(times) == len(others) <= 1
        if certain and (separator := _plain_separator(line, cells)):
            self._shape = _Shape(separator, len(cells), place, time_at)
        return _reception(frames[place], None if time_at is None else times[time_at])
