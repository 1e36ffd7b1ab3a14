"""An export's folder: its tables, and the hidden folder that they are made from.

Parts are written in the hidden folder, and a table is replaced in one step. So whenever a run is
killed, each table has all of its old rows or all of its new ones.
"""

import contextlib
import fcntl
import hashlib
import json
import os
import shutil
import uuid
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import orjson
import pyarrow as pa
import pyarrow.parquet as pq

from receiver.archive.export.swap import Swap, link_or_copy
from receiver.archive.schemas import SCHEMAS
from receiver.errors import ReceiverError

HIDDEN = ".intent1090"
GROUP_ROWS = 32_768
KINDS = (
    *("states", "events", "messages", "flights"),
    *("selections", "approaches", "encounters", "weather"),
)
_SEAL = b',"checksum":"%08x"}'


def fingerprint(*values: object) -> str:
    return hashlib.sha256(repr(values).encode(errors="replace")).hexdigest()[:16]


def sealed(text: bytes) -> bytes:
    """A JSON object, with one more key."""
    return text[:-1] + _SEAL % zlib.crc32(text)


def unsealed(text: bytes) -> Any:
    if sealed(body := text[: -len(_SEAL % 0)] + b"}") != text:
        raise ValueError("its checksum is wrong")
    return json.loads(body) if len(body) < 1 << 16 else orjson.loads(body)


def checksum_of(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while data := file.read(1 << 20):
            checksum = zlib.crc32(data, checksum)
    return checksum


@contextlib.contextmanager
def parquet_at(path: Path, remedy: str) -> Iterator[pq.ParquetFile]:
    with path.open("rb") as file:
        try:
            yield pq.ParquetFile(file)
        except (pa.ArrowException, OSError, ValueError, LookupError):
            raise ReceiverError(f"{path} is damaged. {remedy}") from None


class Folder:
    def __init__(self, path: str) -> None:
        self.path = Path(path).absolute()
        self.hidden = self.path / HIDDEN
        self.frames, self.work = self.hidden / "frames", self.hidden / "work"
        self.earlier = self.hidden / "1.1.0"

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        for each in (self.frames, self.work):
            each.mkdir(parents=True, exist_ok=True)
        with (self.hidden / "lock").open("w") as lock:
            try:
                fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise ReceiverError(f"another export is writing in {self.path}") from None
            yield

    @contextlib.contextmanager
    def writing(self, target: Path) -> Iterator[IO[bytes]]:
        draft = self.work / f"{uuid.uuid4().hex}.draft"
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def staged(self, kind: str, name: str) -> Path:
        return self.work / f"{kind}.{name}.parquet"

    def part(self, kind: str, name: str) -> Path | None:
        """Where it is, if it has been made. A name ends in the fingerprint of all that it holds."""
        places = self.staged(kind, name), self.path / kind / f"{name}.parquet"
        return next((place for place in places if place.exists()), None)

    @contextlib.contextmanager
    def part_writer(self, kind: str, name: str) -> Iterator["PartWriter"]:
        with (
            self.writing(self.staged(kind, name)) as file,
            pq.ParquetWriter(file, SCHEMAS[kind], compression="zstd") as parquet,
        ):
            writer = PartWriter(parquet)
            yield writer
            writer.flush()

    def _swap(self, kind: str) -> Swap:
        return Swap(self.path / kind, self.hidden / f"next.{kind}")

    def recover(self) -> None:
        """Clears up after a run that was killed while it published."""
        for kind in KINDS:
            self._swap(kind).clean_up()

    def publish(self, kind: str, names: list[str], ours: set[str]) -> int:
        """These parts take the place of ours, all at once. Returns the number of rows."""
        table = self.path / kind
        wanted = {f"{name}.parquet" for name in names}
        staged = {f"{n}.parquet": path for n in names if (path := self.staged(kind, n)).exists()}
        present = {path.name for path in table.glob("*")}
        outdated = {name for name in present - wanted if f"{kind}/{name}" in ours}
        if staged or outdated or not table.exists():
            swap = self._swap(kind)
            swap.new.mkdir(parents=True)
            if table.exists():  # whatever else its owner keeps there comes along
                left_out = outdated | staged.keys()
                shutil.copytree(
                    table,
                    swap.new,
                    symlinks=True,
                    ignore=lambda inside, _: left_out if Path(inside) == table else (),
                    copy_function=link_or_copy,
                    dirs_exist_ok=True,
                )
            for name, path in staged.items():
                link_or_copy(path, swap.new / name)
            swap.commit()
        rows = 0
        for name in wanted:
            with parquet_at(table / name, "Delete it, and run this again") as part:
                rows += part.metadata.num_rows
        return rows

    def keep_only(self, kept: set[Path]) -> None:
        for path in {*self.work.iterdir(), *self.frames.iterdir()} - kept:
            path.unlink(missing_ok=True)


class PartWriter:
    def __init__(self, parquet: pq.ParquetWriter) -> None:
        self._parquet, self._chunks, self._rows = parquet, list[pa.Table](), 0

    def add(self, chunk: pa.Table) -> None:
        self._chunks.append(chunk)
        self._rows += len(chunk)
        if self._rows >= GROUP_ROWS:
            self.flush()

    def flush(self) -> None:
        if self._rows:
            self._parquet.write_table(pa.concat_tables(self._chunks))
        self._chunks, self._rows = [], 0
