"""One log's frames on disk, filed by minute and by address, so that any of them is quick to find.

A spool is zstd blocks of rows, and then an index: NumPy arrays, JSON, and the index's place.
"""

import dataclasses
import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from receiver.errors import ReceiverError
from receiver.pipeline.flights import APART_SECONDS
from receiver.reception import Reception
from receiver.sources.files.compression import ZSTD_MODULE
from receiver.sources.merge.rows import LONGEST, Columns

FORMAT_VERSION = 1
SLOT_MICROS, HOUR_MICROS, DAY_MICROS = 60_000_000, 3_600_000_000, 86_400_000_000
BUCKETS = 16
ROWS_AT_ONCE = 16_384
SKETCH_ROWS = 512  # of each hour, for finding the frames that two stations both heard

ROW = np.dtype([
    ("micros", "<i8"), ("time", "<f8"), ("rssi", "<f8"), ("address", "<u4"), ("station", "<u2"),
    ("place", "<u4"), ("corrected", "i1"), ("marks", "u1"), ("length", "u1"),
    ("data", f"V{LONGEST}"),
])  # fmt: skip
BLOCK = np.dtype([("slot", "<i8"), ("bucket", "u1"), ("offset", "<i8"), ("size", "<i4")])
# An address, from one frame to the last before a long silence.
VISIT = np.dtype([("address", "<u4"), ("first", "<i8"), ("last", "<i8"), ("frames", "<i8")])
SKETCH = np.dtype([("digest", "<u8"), ("micros", "<i8"), ("station", "<u4")])

Rows = NDArray[np.void]
_zstd: Any = __import__(ZSTD_MODULE, fromlist=["compress"])


def bucket_of(addresses: NDArray[Any]) -> NDArray[Any]:
    """Addresses are given out in blocks, so they are stirred first."""
    return (addresses.astype(np.uint32) * np.uint32(2654435761) >> 24) % BUCKETS


def digest_of(rows: Rows) -> NDArray[np.uint64]:
    """The last eight of a frame's bytes, stirred with the first."""
    data = np.ascontiguousarray(rows["data"]).view(np.uint8).reshape(-1, LONGEST)
    head, tail = (np.ascontiguousarray(data[:, at : at + 8]).view("<u8")[:, 0] for at in (0, 6))
    stirred: NDArray[np.uint64] = (head * np.uint64(0x9E3779B97F4A7C15) ^ tail) * np.uint64(
        0xBF58476D1CE4E5B9
    )
    return stirred


def joined_visits(visits: Rows, apart_seconds: float = APART_SECONDS) -> Rows:
    """Those of one address that overlap or nearly touch become one."""
    if not len(visits):
        return visits
    visits = visits[np.lexsort((visits["first"], visits["address"]))]
    is_new = np.r_[True, np.diff(visits["address"]) != 0]
    # Ranks stand in for times, so that one running maximum serves all addresses.
    times, ranks = np.unique(visits["last"], return_inverse=True)
    lift = np.cumsum(is_new) * len(times)
    reach = times[np.maximum.accumulate(ranks + lift) - lift]
    is_new[1:] |= visits["first"][1:] - reach[:-1] > apart_seconds * 1e6
    starts = np.flatnonzero(is_new)
    joined: Rows = visits[starts]
    joined["last"] = np.maximum.reduceat(visits["last"], starts)
    joined["frames"] = np.add.reduceat(visits["frames"], starts)
    return joined


def _thinned(sketch: Rows) -> Rows:
    """The lowest digests of each hour, which every station that heard them keeps too."""
    hours = sketch["micros"] // HOUR_MICROS
    order = np.lexsort((sketch["micros"], sketch["digest"], hours))
    hours = hours[order]
    kept: Rows = sketch.take(
        order[np.arange(len(hours)) - np.searchsorted(hours, hours) < SKETCH_ROWS]
    )
    return kept


@dataclasses.dataclass
class Spool:
    path: str
    stations: list[str]
    frames: int = 0
    first: int = 0  # in microseconds
    last: int = 0
    first_time: float = 0.0  # of the first frame, in a log that has times of its own
    keeps_time: bool = True  # every row has one, and is in order
    is_sorted: bool = True  # by time, or within a second of it
    digest: str = ""
    skipped_lines: int = 0
    problem: str | None = None
    version: int = FORMAT_VERSION
    end: int | None = None  # where it ends, in a file that it shares

    @classmethod
    def open(cls, path: str | Path) -> "Spool":
        with open(path, "rb") as file:
            _seek_index(file, None)
            about = json.loads(file.readline())
        if about["version"] > FORMAT_VERSION:
            raise ReceiverError(f"{path} was written by a later version of intent1090")
        return cls(**about | {"path": str(path)})

    def index(self) -> tuple[Rows, Rows, Rows]:
        """Its blocks, visits and sketch."""
        with open(self.path, "rb") as file:
            _seek_index(file, self.end)
            file.readline()
            return np.load(file), np.load(file), np.load(file)

    def read(self, blocks: Rows) -> Rows:
        with open(self.path, "rb", buffering=0) as file:
            places = zip(blocks["size"].tolist(), blocks["offset"].tolist(), strict=True)
            data = bytearray().join(_zstd.decompress(os.pread(file.fileno(), *at)) for at in places)
        return np.frombuffer(data, ROW)

    def in_file_order(self) -> Iterator[tuple[Rows, bool]]:
        """For a spool with no dates: its rows, and whether a break comes before them."""
        blocks = self.index()[0]
        for index in range(len(blocks)):
            yield self.read(blocks[index : index + 1]), bool(blocks["bucket"][index])


def _seek_index(file: IO[bytes], end: int | None) -> None:
    file.seek((end or file.seek(0, os.SEEK_END)) - 8)
    file.seek(int.from_bytes(file.read(8)))


class SpoolWriter:
    """Frames with no dates stay in their order, in blocks whose `bucket` marks a break."""

    def __init__(self, file: IO[bytes], station: str, *, is_dated: bool) -> None:
        self._file, self._is_dated, self._columns = file, is_dated, Columns(station)
        self._spool, self._hash = Spool(str(file.name), []), hashlib.blake2b(digest_size=12)
        self._blocks: list[Rows] = [np.empty(0, BLOCK)]
        self._visits, self._sketch = np.empty(0, VISIT), np.empty(0, SKETCH)
        self._after_break = False

    def add(self, frames: list[Reception], *, after_break: bool = False) -> None:
        if after_break:
            self._flush()
            self._after_break = True
        self._columns.add(frames, self._is_dated)
        if len(self._columns.micros) >= ROWS_AT_ONCE:
            self._flush()

    def finish(self, skipped_lines: int, problem: str | None) -> Spool:
        self._flush()
        spool, file, place = self._spool, self._file, self._file.tell()
        spool.stations, spool.digest = list(self._columns.stations), self._hash.hexdigest()
        spool.skipped_lines, spool.problem = skipped_lines, problem
        file.write(json.dumps(dataclasses.asdict(spool) | {"path": ""}).encode() + b"\n")
        blocks = np.concatenate(self._blocks)
        for array in (
            blocks[np.argsort(blocks["slot"], kind="stable")],
            self._visits,
            self._sketch,
        ):
            np.save(file, array)
        file.write(place.to_bytes(8))
        file.flush()
        return spool

    def _flush(self) -> None:
        columns = self._columns
        if not columns.micros:
            return
        rows = np.empty(len(columns.micros), ROW)
        rows["place"] = (self._spool.frames + np.arange(len(rows))) % 2**32
        for name in set(ROW.names or ()) - {"place"}:
            values = getattr(columns, name)
            rows[name] = np.frombuffer(b"".join(values), ROW[name]) if name == "data" else values
        columns.clear()
        self._hash.update(rows.tobytes())
        if self._is_dated:
            self._note(rows)
            keys = rows["micros"] // SLOT_MICROS * BUCKETS + bucket_of(rows["address"])
            order = np.argsort(keys, kind="stable")
            rows, keys = rows.take(order), keys[order]  # indexing copies field by field
        else:
            keys, self._after_break = np.full(len(rows), int(self._after_break)), False
        self._spool.frames += len(rows)
        starts = np.flatnonzero(np.r_[True, np.diff(keys) != 0])
        blocks = np.empty(len(starts), BLOCK)
        blocks["slot"], blocks["bucket"] = np.divmod(keys[starts], BUCKETS)
        data, edges = rows.tobytes(), (np.r_[starts, len(rows)] * ROW.itemsize).tolist()
        packed = [_zstd.compress(data[edges[i] : edges[i + 1]], 1) for i in range(len(starts))]
        blocks["size"] = [len(each) for each in packed]
        blocks["offset"] = self._file.tell() + np.cumsum(blocks["size"]) - blocks["size"]
        self._file.write(b"".join(packed))
        self._blocks.append(blocks)

    def _note(self, rows: Rows) -> None:
        spool, micros = self._spool, rows["micros"]
        is_in_order = np.diff(micros, prepend=spool.last).min() > -1e6
        spool.is_sorted &= bool(is_in_order)
        spool.keeps_time &= bool(is_in_order and rows["time"].min() >= 0)
        if not spool.frames or micros.min() < spool.first:
            spool.first, spool.first_time = (
                int(micros.min()),
                max(float(rows["time"][micros.argmin()]), 0),
            )
        spool.last = max(spool.last, int(micros.max()))

        keys = rows["address"].astype(np.int64) << 32 | micros // SLOT_MICROS
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.r_[True, np.diff(keys[order]) != 0])
        visits = np.empty(len(starts), VISIT)
        visits["address"], visits["frames"] = (
            keys[order[starts]] >> 32,
            np.diff(np.r_[starts, len(rows)]),
        )
        visits["first"] = np.minimum.reduceat(micros[order], starts)
        visits["last"] = np.maximum.reduceat(micros[order], starts)
        self._visits = joined_visits(np.concatenate([self._visits, visits]))

        # The position of an aircraft in flight is never sent twice.
        head = np.ascontiguousarray(rows["data"]).view(np.uint8).reshape(-1, LONGEST)[:, :5] >> 3
        positions = np.flatnonzero((head[:, 0] == 17) & (head[:, 4] >= 9) & (head[:, 4] <= 18))
        sketch = np.empty(len(positions), SKETCH)
        sketch["digest"] = digest_of(rows)[positions]
        sketch["micros"], sketch["station"] = micros[positions], rows["station"][positions]
        self._sketch = _thinned(np.concatenate([self._sketch, sketch]))
