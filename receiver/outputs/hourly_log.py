"""Every frame with its time, as gzipped JSON lines, in one file for each hour of UTC.

Every few seconds a whole gzip member is added, so a file can be read at any moment, and a kill
or a power cut loses only the last one.
"""

import gzip
import itertools
import logging
import os
import time
import zlib
from pathlib import Path

import orjson

from decode.frames.header import format_of, is_overlaid
from receiver.errors import ReceiverError, cause_of
from receiver.outputs.output import Output
from receiver.outputs.stdout import write_all
from receiver.pipeline.health import Occasional
from receiver.pipeline.station import Update
from receiver.reception import FROM_MLAT, MODE_AC_BYTES, PRIVATE, Reception
from receiver.system.background import Backlog

log = logging.getLogger(__name__)

FLUSH_SECONDS, MOST_LINES = 2.0, 20_000
BACKLOG_BYTES = 32 << 20
SYNC_SECONDS = 10.0  # more often would wear out an SD card
CLOSE_SECONDS = 10.0
HOUR = 3600


def _line(frame: Reception, timestamp: float) -> bytes:
    """`timestamp` and `frame` are jet1090's keys."""
    record: dict[str, object] = {"timestamp": timestamp, "frame": frame.data.hex()}
    if frame.rssi_dbfs is not None:
        record["rssi_dbfs"] = frame.rssi_dbfs
    if frame.corrected_bits is not None:
        record["corrected_bits"] = frame.corrected_bits
    if frame.marks & FROM_MLAT:
        record["origin"] = "mlat"
    if frame.marks & PRIVATE:
        record["forward"] = False
    if frame.corrected_bits or is_overlaid(format_of(frame.data)):
        record["trusted"] = True  # the squitter that vouched for it may be in the hour before
    return orjson.dumps(record) + b"\n"


def _whole_length(path: Path) -> int:
    """Up to the end of its last whole member."""
    whole = position = 0
    inflater = zlib.decompressobj(31)
    with path.open("rb") as file:
        while data := file.read(4096):
            position += len(data)
            while data:
                try:
                    inflater.decompress(data)
                except zlib.error:
                    return whole
                if data := inflater.unused_data if inflater.eof else b"":
                    whole, inflater = position - len(data), zlib.decompressobj(31)
                elif inflater.eof:
                    whole, inflater = position, zlib.decompressobj(31)
    return whole


class HourlyLog(Output):
    def __init__(self, folder: str, *, may_block: bool) -> None:
        self._folder = Path(folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not os.access(folder, os.W_OK):
                raise PermissionError(13, "")
        except OSError as error:
            raise ReceiverError(f"cannot keep logs in {folder}: {cause_of(error)}") from None
        self._lines: list[bytes] = []
        self._hour, self._epoch = 0, time.time()
        self._flushed = self._synced = time.monotonic()
        self._path: Path | None = None
        self._file_hour, self._length, self._lost = -1, 0, 0
        self._warning = Occasional(600)
        self._backlog = (
            None if may_block else Backlog[tuple[int, bytes]]("log", self._append, BACKLOG_BYTES)
        )

    def write(self, update: Update) -> None:
        for frame in update.frames:
            if len(frame.data) > MODE_AC_BYTES:
                timestamp = frame.timestamp or round(self._epoch + (frame.time or 0.0), 6)
                if not self._hour * HOUR - FLUSH_SECONDS <= timestamp < (self._hour + 1) * HOUR:
                    self._flush()
                    self._hour = int(timestamp // HOUR)
                self._lines.append(_line(frame, timestamp))
        if len(self._lines) >= MOST_LINES or time.monotonic() - self._flushed >= FLUSH_SECONDS:
            self._flush()

    def close(self) -> None:
        self._flush()
        if self._backlog:
            self._backlog.close(CLOSE_SECONDS)

    def _flush(self) -> None:
        text, self._lines, self._flushed = b"".join(self._lines), [], time.monotonic()
        if text and not self._backlog:
            self._append((self._hour, text))
        elif text and self._backlog and not self._backlog.offer((self._hour, text), len(text)):
            self._lose(text, "the disk is too slow")

    def _append(self, item: tuple[int, bytes]) -> None:
        hour, text = item
        try:
            if hour != self._file_hour or not self._path or not self._path.exists():
                self._path, self._file_hour = self._take_file(hour), hour
            with self._path.open("ab", buffering=0) as file:
                member = gzip.compress(text, 6, mtime=0)
                try:
                    file.truncate(self._length)
                    write_all(file.fileno(), member)
                except OSError:
                    file.truncate(self._length)
                    raise
                self._length += len(member)
                if time.monotonic() - self._synced >= SYNC_SECONDS:
                    self._synced = time.monotonic()
                    os.fsync(file.fileno())
        except OSError as error:
            self._lose(text, cause_of(error))

    def _take_file(self, hour: int) -> Path:
        """After a restart its file is carried on, unless that would cut off more than a member."""
        self._folder.mkdir(parents=True, exist_ok=True)
        stem = time.strftime("%Y-%m-%dT%H", time.gmtime(hour * HOUR))
        for attempt in itertools.count(1):
            path = self._folder / f"{stem}Z{f'_{attempt}' * (attempt > 1)}.jsonl.gz"
            self._length = _whole_length(path) if path.is_file() else 0
            if (
                not path.is_file()
                or path.stat().st_size == self._length
                or _ends_in_one_cut_member(path, self._length)
            ):
                break
        return path

    def _lose(self, text: bytes, cause: str) -> None:
        self._lost += text.count(b"\n")
        if self._warning.is_due():
            log.warning(
                "Cannot log in %s: %s. %s frames are missing from it so far.",
                self._folder,
                cause,
                f"{self._lost:,}",
            )


def _ends_in_one_cut_member(path: Path, whole: int) -> bool:
    """A kill leaves the start of a member, and a power cut may leave zeros. Damage is neither."""
    with path.open("rb") as file:
        file.seek(whole)
        rest = file.read(BACKLOG_BYTES).rstrip(b"\0")
    return rest.count(gzip.compress(b"", 6, mtime=0)[:8]) <= 1 and b"\x1f\x8b\x08".startswith(
        rest[:3]
    )
