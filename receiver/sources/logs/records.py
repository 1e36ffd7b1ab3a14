"""Records with named fields, from JSON or from a row of our own CSV, whatever their keys."""

import contextlib
import re
from collections.abc import Mapping
from typing import NamedTuple

import orjson

from receiver.sources.clock.dates import Moment, TimeReader, moment_of_number
from receiver.sources.logs.cells import FRAME_NAME, TIME_NAME, frame_in, names_sender, number_in
from receiver.stream import FROM_MLAT, PRIVATE, VOUCHED, Reception

Record = Mapping[str, object]

JSON_LINE = re.compile(r'[\s\[,]*(?:[{}]|"[^"]+" ?:)')
MOST_KEYS = 200
_FIELD_OR_BRACE = re.compile(r'"([^"]{1,64})"\s*:\s*(?:"([^"]*)"|([^\s",{}\[\]]+))|([{}])')


class _Keys(NamedTuple):
    """Where a record had its frame and its times. The records after it are nearly always alike."""

    frame: str
    times: tuple[str, ...]


def _flattened(record: Record) -> Record:
    inner = (each[0] if isinstance(each, list) and each else each for each in record.values())
    return {k: v for each in inner if isinstance(each, dict) for k, v in each.items()} | dict(
        record
    )


class Records:
    def __init__(self, times: TimeReader) -> None:
        self._times = times
        self._keys: _Keys | None = None

    def read(self, record: Record) -> Reception | None:
        frame = self._keys and self._read(record, self._keys)
        if frame and (frame.time is not None or frame.timestamp is not None):
            return frame
        record = _flattened(record)
        self._keys = self._find_keys(record)
        return self._read(record, self._keys) if self._keys else None

    def _find_keys(self, record: Record) -> _Keys | None:
        frames = {
            key: value
            for key, value in record.items()
            if isinstance(value, str) and frame_in(value.strip())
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
        dated = [key for key in others if self._moment(record[key], False)[1] is not None]
        return _Keys(frame, tuple(times or dated[:1]))

    def _moment(self, value: object, expected: bool) -> Moment:
        if type(value) is float:
            return moment_of_number(value)
        return (
            self._times.read(value, expected=expected)
            if isinstance(value, str | int)
            else (None, None)
        )

    def _read(self, record: Record, keys: _Keys) -> Reception | None:
        text = record.get(keys.frame)
        if not isinstance(text, str) or not (frame := frame_in(text.strip())):
            return None
        time = timestamp = None
        for key in keys.times:
            count, unix = self._moment(record.get(key), len(keys.times) == 1 or key == "timestamp")
            time, timestamp = count if time is None else time, timestamp or unix
        # Another decoder's `time` may not be seconds, and its `icao` may be from a garbled reply.
        is_ours = keys.frame == "hex" and "df" in record
        if timestamp is not None and not is_ours:
            time = None
        data, _, _, rssi, _, ticks, marks = frame
        if (level := record.get("rssi_dbfs")) is not None:
            rssi = number_in(level, 200)
        bits = number_in(record.get("corrected_bits"), 112)
        if record.get("origin") == "mlat":
            marks |= FROM_MLAT
        if record.get("forward") is False:
            marks |= PRIVATE
        if record.get("trusted") is True or (
            is_ours and "icao" in record and names_sender(str(record["icao"]), data)
        ):
            marks |= VOUCHED
        return Reception(
            data, time, timestamp, rssi, None if bits is None else int(bits), ticks, marks
        )


class JsonLines:
    """One object a line, or as other tools save them: indented, or in an array."""

    def __init__(self, times: TimeReader) -> None:
        self._records = Records(times)
        self._open: dict[str, object] = {}  # the fields of an object that has not ended yet

    def read(self, line: str) -> list[Reception]:
        with contextlib.suppress(ValueError):
            if isinstance(whole := orjson.loads(line), dict) and (
                frame := self._records.read(whole)
            ):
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
