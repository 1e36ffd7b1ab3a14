"""Logs of frames as text: AVR, bare hex, CSV and JSON lines, in any mixture."""

import codecs
import csv
import json
import math
import re
from typing import Any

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
    try:
        number = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) and abs(number) <= limit else None


class TextParser:
    """Gives frames with their times as written. Holds at most one line between calls."""

    def __init__(self, encoding: str = "utf-8-sig") -> None:
        self.skipped = 0
        self.unread_time: str | None = None  # the first time that could not be understood
        self._decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        self._rest = ""
        self._columns: list[str] = []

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
        if not HEX_RUN.search(line):
            names = [cell.lower().lstrip("# ") for cell in _cells(line)]
            if any(map(_FRAME_NAME.search, names)) and any(map(_TIME_NAME.search, names)):
                self._columns = names
            return []
        frame = (
            self._from_json(line)
            if line.lstrip().startswith("{")
            else self._from_cells(_cells(line))
        )
        return [frame] if frame else avr.parse(line)

    def _from_json(self, line: str) -> Reception | None:
        try:
            record = json.loads(line.rstrip(", "))
        except (ValueError, RecursionError):
            return None
        return self._from_record(record) if isinstance(record, dict) else None

    def _from_record(self, record: dict[str, Any]) -> Reception | None:
        """One of our own records."""
        found = _FRAME_CELL.fullmatch(str(record.get("hex")))
        if not found:
            return None
        time, timestamp, rssi, corrected = (record.get(key) for key in _OWN_NUMBERS)
        times = [t for t in (self._time(time), self._time(timestamp)) if t is not None]
        return Reception(
            bytes.fromhex(found[1]),
            next((t for t in times if t < UNIX_FROM), None),
            next((t for t in times if t >= UNIX_FROM), None),
            _number(rssi, 200),
            None if (bits := _number(corrected, 112)) is None else int(bits),
        )

    def _from_cells(self, cells: list[str]) -> Reception | None:
        columns = self._columns
        if "hex" in columns and "rssi_dbfs" in columns:
            return self._from_record(dict(zip(columns, cells, strict=False)))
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
        named = [
            cell for name, cell in zip(columns, cells, strict=False) if _TIME_NAME.search(name)
        ]
        others = named or [cell for i, cell in enumerate(cells) if i != place]
        times = [t for cell in others if (t := self._time(cell, expected=bool(named))) is not None]
        timestamp = next((t for t in times if t >= UNIX_FROM), None)
        time = times[0] if times and timestamp is None else None
        return Reception(bytes.fromhex(frames[place]), time, timestamp)

    def _time(self, value: Any, *, expected: bool = True) -> float | None:
        if value is None or value == "":
            return None
        time = parse_time(text := str(value))
        if time is None and self.unread_time is None and (expected or ":" in text):
            self.unread_time = text[:40]
        return time
