"""One log's frames on disk, filed by minute and by address, so that any of them is quick to find.

A spool is zstd blocks of rows, and then an index: NumPy arrays, JSON, and the index's place.
"""

import contextlib
import dataclasses
import hashlib
import itertools
import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from receiver.errors import ReceiverError
from receiver.reception import Reception
from receiver.sources.files.compression import ZSTD_MODULE
from receiver.sources.logs.columns import TimedFrames
from receiver.sources.merge.in_order import SLOT_MICROS as SLOT_MICROS
from receiver.sources.merge.rows import LONGEST, ROW, RowMaker
from receiver.sources.merge.rows import Rows as Rows
from receiver.station.flights import APART_SECONDS

FORMAT_VERSION = 1
HOUR_MICROS, DAY_MICROS = 3_600_000_000, 86_400_000_000
BUCKETS = 16
ROWS_AT_ONCE = 16_384
SKETCH_ROWS = 512  # of each hour, for finding the frames that two stations both heard

BLOCK = np.dtype([("slot", "<i8"), ("bucket", "u1"), ("offset", "<i8"), ("size", "<i4")])
# An address, from one frame to the last before a long silence.
VISIT = np.dtype([("address", "<u4"), ("first", "<i8"), ("last", "<i8"), ("frames", "<i8")])
SKETCH = np.dtype([("digest", "<u8"), ("micros", "<i8"), ("station", "<u4")])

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


def thinned(sketch: Rows, most: int = SKETCH_ROWS) -> Rows:
    """The lowest digests of each hour, which every station that heard them keeps too."""
    hours = sketch["micros"] // HOUR_MICROS
    order = np.lexsort((sketch["micros"], sketch["digest"], hours))
    hours = hours[order]
    kept: Rows = sketch.take(order[np.arange(len(hours)) - np.searchsorted(hours, hours) < most])
    return kept


class SpoolError(ReceiverError):
    """Its arguments are the spool's path, and what is wrong with it."""

    def __str__(self) -> str:
        return "{} is {}".format(*self.args)


@contextlib.contextmanager
def _reading(path: str) -> Iterator[IO[bytes]]:
    try:
        with open(path, "rb", buffering=0) as file:
            yield file
    except FileNotFoundError:
        raise SpoolError(path, "missing") from None
    except (ValueError, TypeError, LookupError, OverflowError, MemoryError, _zstd.ZstdError):
        raise SpoolError(path, "damaged") from None


def _unpacked(block: bytes) -> bytes:
    unpacker = _zstd.ZstdDecompressor()
    data: bytes = unpacker.decompress(block)
    if not unpacker.eof or unpacker.unused_data:
        raise ValueError("not one whole block")
    return data


def _index_in(file: IO[bytes], end: int | None) -> bytes:
    end = end or file.seek(0, os.SEEK_END)
    start = int.from_bytes(os.pread(file.fileno(), 8, max(end - 8, 0)))
    if not start < end - 8:
        raise ValueError("no index")
    return os.pread(file.fileno(), end - 8 - start, start)


def _arrays_in(index: bytes) -> tuple[Rows, Rows, Rows]:
    """As `np.load` would, which takes ten times as long to parse the types that we know."""
    at, arrays = index.index(b"\n") + 1, []
    for kind in (BLOCK, VISIT, SKETCH):
        start = at + 10 + int.from_bytes(index[at + 8 : at + 10], "little")
        count = int(index[at:start].rpartition(b"'shape': (")[2].partition(b",")[0])
        arrays.append(np.frombuffer(index, kind, count, start).copy())
        at = start + count * kind.itemsize
    return arrays[0], arrays[1], arrays[2]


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
    seal: int | None = None  # the checksum of its index. Each block has one of its own

    @classmethod
    def open(cls, path: str | Path, seal: int | None = None) -> "Spool":
        with _reading(str(path)) as file:
            index = _index_in(file, None)
            about = json.loads(index[: index.index(b"\n")])
            spool = cls(**about | {"path": str(path), "end": None, "seal": zlib.crc32(index)})
            if spool.version != FORMAT_VERSION or seal not in (None, spool.seal):
                raise ValueError("not as it was written")
            if seal is None:
                spool._check(*_arrays_in(index)[:2])
        return spool

    def _check(self, blocks: Rows, visits: Rows) -> None:
        """Its index against itself, where there is no checksum to go by."""
        is_sound = bool(self.stations[0:1]) and bool(len(blocks)) == bool(self.frames)
        if len(visits):
            span = visits["first"].min(), visits["last"].max(), visits["frames"].sum()
            slots = blocks["slot"][[0, -1]].tolist()
            is_sound &= span == (self.first, self.last, self.frames)
            is_sound &= slots == [self.first // SLOT_MICROS, self.last // SLOT_MICROS]
        if not is_sound:
            raise ValueError("its index contradicts itself")

    def index(self) -> tuple[Rows, Rows, Rows]:
        """Its blocks, visits and sketch."""
        with _reading(self.path) as file:
            return _arrays_in(_index_in(file, self.end))

    def read(self, blocks: Rows) -> Rows:
        with _reading(self.path) as file:
            places = zip(blocks["size"].tolist(), blocks["offset"].tolist(), strict=True)
            data = bytearray().join(_unpacked(os.pread(file.fileno(), *at)) for at in places)
            rows: Rows = np.frombuffer(data, ROW)
            if len(rows) and rows["station"].max() >= len(self.stations):
                raise ValueError("no such station")
        return rows

    def between(self, first: int, last: int) -> Rows:
        """Of a dated spool, in the order of the file."""
        blocks = self.index()[0]
        slots = blocks["slot"]
        rows = self.read(blocks[(slots >= first // SLOT_MICROS) & (slots <= last // SLOT_MICROS)])
        rows = rows.compress((rows["micros"] >= first) & (rows["micros"] <= last))
        ordered: Rows = rows.take(np.argsort(rows["place"]))
        return ordered

    def in_file_order(self) -> Iterator[tuple[Rows, bool]]:
        """For a spool with no dates: its rows, and whether a break comes before them."""
        blocks = self.index()[0]
        for index in range(len(blocks)):
            yield self.read(blocks[index : index + 1]), bool(blocks["bucket"][index])


class SpoolWriter:
    """Frames with no dates stay in their order, in blocks whose `bucket` marks a break."""

    def __init__(self, file: IO[bytes], station: str, *, is_dated: bool) -> None:
        self._file, self._is_dated = file, is_dated
        self._rows = RowMaker(station, is_dated)
        self._spool, self._hash = Spool(str(file.name), []), hashlib.blake2b(digest_size=12)
        self._blocks: list[Rows] = [np.empty(0, BLOCK)]
        self._visits, self._sketch = np.empty(0, VISIT), np.empty(0, SKETCH)
        self._after_break = False
        names = _zstd.CompressionParameter
        self._packer = _zstd.ZstdCompressor(
            options={names.compression_level: 1, names.checksum_flag: 1}
        )

    def add(self, frames: list[Reception], *, after_break: bool = False) -> None:
        if after_break:
            self._flush()
            self._after_break = True
        self._rows.add(frames)
        if self._rows.count >= ROWS_AT_ONCE:
            self._flush()

    def add_columns(self, columns: TimedFrames) -> None:
        self._rows.add_columns(columns)
        if self._rows.count >= ROWS_AT_ONCE:
            self._flush()

    def finish(self, skipped_lines: int, problem: str | None) -> Spool:
        self._flush()
        spool, file, place = self._spool, self._file, self._file.tell()
        spool.stations, spool.digest = list(self._rows.stations), self._hash.hexdigest()
        spool.skipped_lines, spool.problem = skipped_lines, problem
        file.write(json.dumps(dataclasses.asdict(spool) | {"path": ""}).encode() + b"\n")
        blocks = np.concatenate(self._blocks)
        for rows in (
            blocks[np.argsort(blocks["slot"], kind="stable")],
            self._visits,
            self._sketch,
        ):
            np.save(file, rows)
        file.write(place.to_bytes(8))
        file.flush()
        return spool

    def _flush(self) -> None:
        if not self._rows.count:
            return
        rows = self._rows.take()
        rows["place"] = (self._spool.frames + np.arange(len(rows))) % 2**32
        self._hash.update(rows.data)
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
        packed = [
            self._packer.compress(data[start:end], self._packer.FLUSH_FRAME)
            for start, end in itertools.pairwise(edges)
        ]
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
        hours = sketch["micros"] // HOUR_MICROS
        if len(sketch) > SKETCH_ROWS and hours.min() == hours.max():  # spare most of the sorting
            highest = np.partition(sketch["digest"], SKETCH_ROWS)[SKETCH_ROWS]
            sketch = sketch.compress(sketch["digest"] <= highest)
        self._sketch = thinned(np.concatenate([self._sketch, sketch]))
