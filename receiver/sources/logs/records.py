"""Our own records, read back from JSON or from the cells of a CSV row."""

import contextlib
import math
import re
from typing import Any

import orjson

from receiver.sources.logs.times import UNIX_FROM, TimeReader
from receiver.stream import Reception

FRAME_CELL = re.compile(r"(?:[*']|0x)?([0-9a-f]{28}|[0-9a-f]{14});?", re.IGNORECASE)
JSON_LINE = re.compile(r'[\s\[,]*(?:[{}]|"\w+" ?:)')
_NUMBERS = ("time", "timestamp", "rssi_dbfs", "corrected_bits")
_FIELD_OR_END = re.compile(rf'"(hex|{"|".join(_NUMBERS)})" ?: ?"?([^",}}]*)|}}')


def _number(value: Any, limit: float) -> float | None:
    if value is None or value == "":
        return None
    try:
        number = float(
            value.replace(",", ".").replace("\u2212", "-") if isinstance(value, str) else value
        )
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) and abs(number) <= limit else None


def from_record(record: dict[str, Any], times: TimeReader) -> Reception | None:
    found = FRAME_CELL.fullmatch(str(record.get("hex")).strip())
    if not found:
        return None
    time, timestamp, rssi, corrected = map(record.get, _NUMBERS)
    since_start = unix = None
    for seconds in (times.read(timestamp), times.read(time)):
        if seconds is not None and seconds >= UNIX_FROM:
            unix = seconds
        elif seconds is not None:
            since_start = seconds
    bits = None if (number := _number(corrected, 112)) is None else int(number)
    return Reception(bytes.fromhex(found[1]), since_start, unix, _number(rssi, 200), bits)


class JsonRecords:
    """One object a line, or as other tools save them: indented, or in an array."""

    def __init__(self, times: TimeReader) -> None:
        self._times = times
        self._open: dict[str, str] = {}  # the fields of an object that has not ended yet

    def read(self, line: str) -> list[Reception]:
        frames = (from_record(record, self._times) for record in self._records(line))
        return list(filter(None, frames))

    def _records(self, line: str) -> list[dict[str, Any]]:
        with contextlib.suppress(ValueError):
            if isinstance(whole := orjson.loads(line), dict):
                return [whole]
        records = []
        for key, value in _FIELD_OR_END.findall(line):
            if not key:
                records.append(self._open)
                self._open = {}
            elif value != "null":
                self._open[key] = value
        return records
