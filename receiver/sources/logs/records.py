"""Records with named fields, from JSON or from a row of our own CSV, whatever their keys."""

import re
from typing import Final

import orjson

from receiver.reception import FROM_MLAT, FROM_SBS, PRIVATE, VOUCHED, Reception
from receiver.sources.clock.dates import UNIX_FROM, Moment, TimeReader, readings_of
from receiver.sources.logs.cells import (
    FRAME_NAME,
    TIME_NAME,
    frame_under,
    names_sender,
    number_in,
    per_second_in,
)

Record = dict[str, object]

JSON_LINE: Final = re.compile(r'[\s\[,]*(?:[{}]|"[^"]+" ?:)')
MOST_KEYS: Final = 200
LONGEST_NAME: Final = 100
DEEPEST: Final = 4
_FIELD_OR_BRACE: Final = re.compile(r'"([^"]{1,64})"\s*:\s*(?:"([^"]*)"|([^\s",{}\[\]]+))|([{}])')


class _Keys:
    """Where a record had its frame and its times. The records after it are nearly always alike."""

    def __init__(self, frame: str, times: list[str], station: str) -> None:
        self.frame, self.times, self.station = frame, times, station
        self.per_second = {key: per_second_in(key) for key in times}


def _flattened(record: Record, depth: int = DEEPEST) -> Record:
    """An outer value wins over an inner one of its name, unless it only holds others."""
    flat: Record = {}
    for value in record.values():
        inner = value[0] if isinstance(value, list) and value else value
        if isinstance(inner, dict) and depth:
            flat.update(_flattened(inner, depth - 1))
    return flat | {k: v for k, v in record.items() if not (k in flat and isinstance(v, dict))}


def _station_name(value: object) -> str | None:
    """It may be a serial number, which pandas makes a float if some rows have none."""
    if isinstance(value, str):
        return value[:LONGEST_NAME] or None
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        return str(int(value))[:LONGEST_NAME]
    return None


class Records:
    def __init__(self, times: TimeReader) -> None:
        self._times = times
        self._keys: _Keys | None = None

    def read(self, record: Record) -> Reception | None:
        frame = self._read(record, self._keys) if self._keys else None
        if frame and (frame.time is not None or frame.timestamp is not None):
            return frame
        record = _flattened(record)
        self._keys = self._find_keys(record)
        return self._read(record, self._keys) if self._keys else None

    def _find_keys(self, record: Record) -> _Keys | None:
        frames = {
            key: value
            for key, value in record.items()
            if isinstance(value, str)
            and frame_under(key, value.strip())
            and not (value.isdigit() and TIME_NAME.search(key.lower()))
        }
        if not frames:
            return None
        # A register's 56 bits, or a compact date, can pass for a short frame.
        frame = max(
            frames,
            key=lambda k: (
                len(frames[k]),
                bool(FRAME_NAME.search(k.lower())),
                not frames[k].isdigit(),
            ),
        )
        others = [key for key in record if key != frame]
        times = [key for key in others if TIME_NAME.search(key.lower())]
        # A GNSS clock's count can pass for Unix time, and a server's time comes late.
        times.sort(key=lambda key: ("gnss" in key.lower(), "server" in key.lower()))
        dated = [key for key in others if self._moment(record[key], False)[1] is not None]
        station = next((key for key in others if key.lower() == "station"), "station")
        return _Keys(frame, times or dated[:1], station)

    def _moment(self, value: object, expected: bool) -> Moment:
        if isinstance(value, float):
            return readings_of(value)
        return (
            self._times.read(value, expected=expected)
            if isinstance(value, (str, int))
            else (None, None)
        )

    def _read(self, record: Record, keys: _Keys) -> Reception | None:
        text = record.get(keys.frame)
        if not isinstance(text, str) or not (frame := frame_under(keys.frame, text.strip())):
            return None
        time: float | None = None
        timestamp: float | None = None
        number: float | None = None  # as written, if `timestamp` is only one reading of it
        for key in keys.times:
            count, unix = self._moment(record.get(key), len(keys.times) == 1 or key == "timestamp")
            if count is not None and unix is not None and count >= UNIX_FROM:
                number = count if timestamp is None else number
            elif time is None and count is not None:
                time = count / keys.per_second[key]
            timestamp = timestamp or unix
        # Another decoder's `time` may not be seconds, and its `icao` may be from a garbled reply.
        is_ours = keys.frame == "hex" and "df" in record
        if timestamp is not None and not is_ours:
            time = None
        if number is not None and time is None:
            time, timestamp = number, None
        frame.time, frame.timestamp = time, timestamp
        if (level := record.get("rssi_dbfs")) is not None:
            frame.rssi_dbfs = number_in(level, 200)
        if (bits := number_in(record.get("corrected_bits"), 112)) is not None:
            frame.corrected_bits = abs(int(bits))
        frame.station = _station_name(record.get(keys.station))
        if record.get("origin") == "mlat":
            frame.marks |= FROM_MLAT
        elif record.get("origin") == "sbs":
            frame.marks |= FROM_SBS
        if record.get("forward") is False:
            frame.marks |= PRIVATE
        if record.get("trusted") is True or (
            is_ours and "icao" in record and names_sender(str(record["icao"]), frame.data)
        ):
            frame.marks |= VOUCHED
        return frame


class JsonLines:
    """One object a line, or as other tools save them: indented, or in an array."""

    def __init__(self, times: TimeReader) -> None:
        self._records = Records(times)
        self._open: dict[str, object] = {}  # the fields of an object that has not ended yet

    def read(self, line: str) -> list[Reception]:
        try:
            whole = orjson.loads(line)
        except ValueError:
            whole = None
        if isinstance(whole, dict) and (frame := self._records.read(whole)):
            return [frame]
        frames = []
        for key, text, word, brace in _FIELD_OR_BRACE.findall(line):
            if brace == "}":
                if frame := self._records.read(self._open):
                    frames.append(frame)
                if frame or line.rstrip().endswith("}"):
                    self._open = {}
            elif key and word != "null" and len(self._open) < MOST_KEYS:
                self._open[key] = {"true": True, "false": False}.get(word, text or word)
        return frames
