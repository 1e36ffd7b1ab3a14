"""Logs of frames as text: AVR, bare hex, CSV and JSON lines, in any mixture."""

import codecs
import csv
import math
import re
from typing import Any, NamedTuple

import orjson

from receiver.errors import ReceiverError
from receiver.formats import avr
from receiver.sources.files.logtime import UNIX_FROM, parse_time
from receiver.stream import Reception

LONGEST_LINE = 64 << 10
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile("\r\n?|\n")
_FRAME_CELL = re.compile(r"(?:[*']|0x)?([0-9a-f]{28}|[0-9a-f]{14});?", re.IGNORECASE)
HEX_RUN = re.compile(
    r"(?<![0-9a-f])[0-9a-f]{14}(?:[0-9a-f]{12,14}){0,2}(?![0-9a-f])", re.IGNORECASE
)
_DATE_THEN_TIME = re.compile(
    r"(\d{4}[-/]\d\d[-/]\d\d|\d\d?[./]\d\d?[./]\d{4})[ \t,;|]+(?=\d\d?:\d\d)"
)
_SPLIT_TIME = re.compile(r"[\dT:.-]{8,}Z?,\d+Z?")
_FRAME_NAME = re.compile("hex|frame|msg|message|raw|data|avr|squitter")
_TIME_NAME = re.compile("time|date|unix|epoch|utc|zeit|^ts?$|^sec")
_OWN_NUMBERS = ("time", "timestamp", "rssi_dbfs", "corrected_bits")


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2], head[1:200:2]
    if odd and odd.count(0) > 0.9 * len(odd) > 9 * even.count(0):
        return "utf-16-le"
    return (
        "utf-16-be" if even and even.count(0) > 0.9 * len(even) > 9 * odd.count(0) else "utf-8-sig"
    )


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


def _number(value: Any, limit: float) -> float | None:
    if value is None or value == "":
        return None
    try:
        number = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) and abs(number) <= limit else None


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
        found = _FRAME_CELL.fullmatch(cells[self.frame_at].strip(' "'))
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


class TextParser:
    """Gives frames with their times as written. Holds at most one line between calls."""

    def __init__(self, encoding: str = "utf-8-sig") -> None:
        self.skipped = 0
        self.unread_time: str | None = None  # the first time that could not be understood
        self._decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        self._rest = ""
        self._columns: list[str] = []
        self._shape: _Shape | None = None

    def feed(self, data: bytes) -> list[Reception]:
        """Empty data is the end."""
        *lines, self._rest = _LINE_END.split(
            self._rest + self._decoder.decode(data, final=not data)
        )
        if not data:
            lines.append(self._rest)
            self._rest = ""
        frames: list[Reception] = []
        for number, line in enumerate(lines):
            if len(line) > LONGEST_LINE:
                self._rest = "\n".join(lines[number:])
                break
            found = self._parse(line.lstrip("\ufeff"))
            frames += found
            self.skipped += not found and bool(line.strip())
        return frames

    def check_length(self) -> None:
        """Apart from `feed`, so that the frames before an endless line are not lost."""
        if len(self._rest) > LONGEST_LINE:
            raise ReceiverError(f"a line is past the limit of {LONGEST_LINE:,} characters")

    def _parse(self, line: str) -> list[Reception]:
        if line[:1] in "*@<%" and line.endswith(";") and (frames := avr.parse(line)):
            return frames
        if line.lstrip().startswith("{"):
            frame = self._from_json(line)
        elif self._shape and (frame := self._shape.read(line)):
            return [frame]
        elif HEX_RUN.search(line):
            frame = self._from_row(line)
        else:
            names = [cell.lower().lstrip("# ") for cell in _cells(line)]
            if any(map(_FRAME_NAME.search, names)) and any(map(_TIME_NAME.search, names)):
                self._columns, self._shape = names, None
            return []
        return [frame] if frame else avr.parse(line)

    def _from_json(self, line: str) -> Reception | None:
        try:
            record = orjson.loads(line.rstrip(", "))
        except ValueError:
            return None
        return self._from_record(record) if isinstance(record, dict) else None

    def _from_record(self, record: dict[str, Any]) -> Reception | None:
        """One of our own records."""
        found = _FRAME_CELL.fullmatch(str(record.get("hex")))
        if not found:
            return None
        time, timestamp, rssi, corrected = map(record.get, _OWN_NUMBERS)
        since_start = unix = None
        for seconds in (self._time(timestamp), self._time(time)):
            if seconds is not None and seconds >= UNIX_FROM:
                unix = seconds
            elif seconds is not None:
                since_start = seconds
        return Reception(
            bytes.fromhex(found[1]),
            since_start,
            unix,
            _number(rssi, 200),
            None if (bits := _number(corrected, 112)) is None else int(bits),
        )

    def _from_row(self, line: str) -> Reception | None:
        columns = self._columns
        if "rssi_dbfs" in columns and "hex" in columns:
            as_written = len(cells := line.split(",")) == len(columns) and '"' not in line
            named = zip(columns, cells if as_written else _cells(line), strict=False)
            return self._from_record(dict(named))
        cells = _cells(line)
        one_too_many, pair = len(cells) == max(len(columns), 2) + 1, ",".join(cells[:2])
        if one_too_many and _SPLIT_TIME.fullmatch(pair):
            cells = [pair, *cells[2:]]  # a decimal comma, in a file of commas
        # A time in tenths of a millisecond is 14 digits too, so prefer a cell with a letter in it.
        frames = {
            i: found[1] for i, cell in enumerate(cells) if (found := _FRAME_CELL.fullmatch(cell))
        }
        if not frames:
            return None
        place = max(frames, key=lambda i: (len(frames[i]), not frames[i].isdigit(), i))
        headed = [i for i, name in enumerate(columns[: len(cells)]) if _TIME_NAME.search(name)]
        others = headed or [i for i in range(len(cells)) if i != place]
        times = {
            i: t for i in others if (t := self._time(cells[i], expected=bool(headed))) is not None
        }
        unix_at = next((i for i in times if times[i] >= UNIX_FROM), None)
        time_at = next(iter(times), None) if unix_at is None else unix_at
        certain = unix_at is not None or len(times) == len(others) <= 1
        if certain and (separator := _plain_separator(line, cells)):
            self._shape = _Shape(separator, len(cells), place, time_at)
        return _reception(frames[place], None if time_at is None else times[time_at])

    def _time(self, value: Any, *, expected: bool = True) -> float | None:
        if value is None or value == "":
            return None
        time = parse_time(text := str(value))
        if time is None and self.unread_time is None and (expected or ":" in text):
            self.unread_time = text[:40]
        return time
