"""Every frame with its time, as gzipped JSON lines, in one file for each hour of UTC.

Every few seconds a whole gzip member is added, so a file can be read at any moment, and a kill
or a power cut loses only the last one.
"""

import contextlib
import fcntl
import gzip
import logging
import os
import time
import zlib
from pathlib import Path
from typing import IO

import orjson

from decode.frames.header import format_of, is_overlaid
from receiver.errors import ReceiverError, cause_of
from receiver.outputs.output import Output
from receiver.outputs.stdout import write_all
from receiver.reception import FROM_MLAT, FROM_SBS, MODE_AC_BYTES, PRIVATE, Reception
from receiver.station.health import Occasional
from receiver.station.update import Update
from receiver.system.background import Backlog

log = logging.getLogger(__name__)

FLUSH_SECONDS, MOST_LINES = 2.0, 20_000
BACKLOG_BYTES = 32 << 20
SYNC_SECONDS = 10.0  # more often would wear out an SD card
CLOSE_SECONDS = 10.0
CUT_BYTES = 1 << 20  # no member of ours is longer
HOUR = 3600


def _line(frame: Reception, timestamp: float) -> bytes:
    """`timestamp` and `frame` are jet1090's keys."""
    record: dict[str, object] = {"timestamp": timestamp, "frame": frame.data.hex()}
    if frame.rssi_dbfs is not None:
        record["rssi_dbfs"] = frame.rssi_dbfs
    if frame.corrected_bits is not None:
        record["corrected_bits"] = frame.corrected_bits
    if frame.marks & (FROM_MLAT | FROM_SBS):
        record["origin"] = "mlat" if frame.marks & FROM_MLAT else "sbs"
    if frame.marks & PRIVATE:
        record["forward"] = False
    if frame.corrected_bits or is_overlaid(format_of(frame.data)):
        record["trusted"] = True  # the squitter that vouched for it may be in the hour before
    return orjson.dumps(record) + b"\n"


def _whole_length(file: IO[bytes], known: int) -> int:
    """Up to the end of its last whole member, given the end of an earlier one."""
    whole = position = file.seek(known)
    inflater = zlib.decompressobj(31)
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


def _lines_in_cut_member(file: IO[bytes], whole: int) -> bytes | None:
    """A kill leaves the start of a member, and a power cut may leave zeros. None for damage."""
    file.seek(whole)
    rest, inflater = file.read(CUT_BYTES + 1), zlib.decompressobj(31)
    try:
        text = inflater.decompress(rest.rstrip(b"\0"), BACKLOG_BYTES)
    except zlib.error:
        return None
    is_cut = len(rest) <= CUT_BYTES and not inflater.unconsumed_tail
    return text[: text.rfind(b"\n") + 1] if is_cut else None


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
        self._hour = 0
        self._flushed = self._synced = time.monotonic()
        self._file_hour, self._attempt, self._length, self._lost = -1, 1, 0, 0
        self._warning = Occasional(600)
        self._backlog = (
            None if may_block else Backlog[tuple[int, bytes]]("log", self._append, BACKLOG_BYTES)
        )

    def write(self, update: Update) -> None:
        for frame in update.frames:
            if len(frame.data) > MODE_AC_BYTES:
                timestamp = frame.timestamp or round(update.epoch + (frame.time or 0.0), 6)
                if not self._hour * HOUR - FLUSH_SECONDS <= timestamp < (self._hour + 1) * HOUR:
                    self._flush()
                    self._hour = int(timestamp // HOUR)
                self._lines.append(_line(frame, timestamp))
        if len(self._lines) >= MOST_LINES or time.monotonic() - self._flushed >= FLUSH_SECONDS:
            self._flush()

    def close(self) -> None:
        self._flush()
        if self._backlog and not self._backlog.close(CLOSE_SECONDS):
            self.failure = f"the last frames are missing from {self._folder}: the disk is too slow"

    def _flush(self) -> None:
        text, self._lines, self._flushed = b"".join(self._lines), [], time.monotonic()
        if text and not self._backlog:
            self._append((self._hour, text))
        elif text and self._backlog and not self._backlog.offer((self._hour, text), len(text)):
            self._lose(text, "the disk is too slow")

    def _append(self, item: tuple[int, bytes]) -> None:
        hour, text = item
        if hour != self._file_hour:
            self._file_hour, self._attempt, self._length = hour, 1, 0
        stem = time.strftime("%Y-%m-%dT%HZ", time.gmtime(hour * HOUR))
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            while not self._add(f"{stem}{f'_{self._attempt}' * (self._attempt > 1)}", text):
                self._attempt, self._length = self._attempt + 1, 0
        except OSError as error:
            self._lose(text, cause_of(error))

    def _add(self, name: str, text: bytes) -> bool:
        """After whatever an earlier run or another one has written. False if that is damaged."""
        with (self._folder / f"{name}.jsonl.gz").open("a+b", buffering=0) as file:
            with contextlib.suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_EX)
            size = os.fstat(file.fileno()).st_size
            whole = _whole_length(file, self._length if self._length <= size else 0)
            if (rescued := _lines_in_cut_member(file, whole)) is None:
                return False
            member = gzip.compress(rescued + text, 6, mtime=0)
            try:
                file.truncate(whole)
                write_all(file.fileno(), member)
            except OSError:
                file.truncate(whole)
                raise
            self._length = whole + len(member)
            if time.monotonic() - self._synced >= SYNC_SECONDS:
                self._synced = time.monotonic()
                os.fsync(file.fileno())
        return True

    def _lose(self, text: bytes, cause: str) -> None:
        self._lost += text.count(b"\n")
        self.failure = f"{self._lost:,} frames are missing from {self._folder}: {cause}"
        if self._warning.is_due():
            log.warning(
                "Cannot log in %s: %s. %s frames are missing from it so far.",
                self._folder,
                cause,
                f"{self._lost:,}",
            )
