"""An export's parts: one Parquet file of each table for each input, whole or absent."""

import contextlib
import hashlib
import logging
import os
import re
import uuid
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from receiver.archive.playing import Job, Order, hushed, warm_up_from
from receiver.archive.schemas import SCHEMAS
from receiver.archive.tables import Tabulator, seldom_collecting
from receiver.errors import ReceiverError, cause_of

WARM_UP_SECONDS = 1800.0  # longer than a taxi, through which a position is carried from the air
DRAFTS = ".*.draft"  # readers pass over names that begin with a dot
_FINGERPRINT, _PROBLEM = "intent1090.made_from", "intent1090.problem"


class Part(NamedTuple):
    path: str
    name: str
    fingerprint: str  # of all that its rows depend on


class Run(NamedTuple):
    """Files that follow each other. Those in `before` are played only to learn their state."""

    job: Job
    folder: Path
    kinds: tuple[str, ...]
    origin: float | None
    before: list[str]
    since: float
    parts: list[Part]


def _identity(path: str) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return path if path != "-" else uuid.uuid4()
    return (path, status.st_size, status.st_mtime_ns) if os.path.isfile(path) else uuid.uuid4()


def first_needed(order: Order, index: int) -> int:
    """Without dates, a file's times depend on every file before it."""
    return warm_up_from(order.starts, index, WARM_UP_SECONDS) if order.starts else 0


def parts_of(order: Order, job: Job) -> list[Part]:
    stems = [
        re.sub(r"^[._]+|(\.[a-z][a-z0-9-]{0,10}){1,2}$", "", Path(path).name) or "part"
        for path in order.paths
    ]
    counts, seen, identities = Counter(stems), Counter[str](), list(map(_identity, order.paths))
    parts, made_by = [], (version("intent1090"), job, order.origin)
    for index, (path, stem) in enumerate(zip(order.paths, stems, strict=True)):
        seen[stem] += 1
        name = f"{stem}_{seen[stem]:04}" if counts[stem] > 1 else stem
        depends_on = made_by, identities[first_needed(order, index) : index + 1]
        parts.append(
            Part(
                path, f"{name}.parquet", hashlib.sha256(repr(depends_on).encode()).hexdigest()[:24]
            )
        )
    return parts


def state_on_disk(part: Part, folder: Path, kinds: tuple[str, ...]) -> tuple[bool, str | None]:
    """Whether it is done, and what was wrong with its input."""
    try:
        found = [pq.read_metadata(folder / kind / part.name).metadata or {} for kind in kinds]
    except (OSError, pa.ArrowException):
        return False, None
    is_done = all(each.get(_FINGERPRINT.encode()) == part.fingerprint.encode() for each in found)
    return is_done, found[0].get(_PROBLEM.encode(), b"").decode() or None


def _write(part: Part, run: Run, tabulator: Tabulator) -> str | None:
    drafts = {kind: run.folder / kind / f".{uuid.uuid4().hex}.draft" for kind in run.kinds}
    health = tabulator.player.station.health
    frames_before, problem = health.frames, None
    try:
        with contextlib.ExitStack() as stack:
            writers = {
                kind: stack.enter_context(
                    pq.ParquetWriter(draft, SCHEMAS[kind], compression="zstd")
                )
                for kind, draft in drafts.items()
            }
            try:
                for kind, chunk in tabulator.chunks(part.path):
                    writers[kind].write_table(chunk)
            except ReceiverError as error:
                problem = str(error).encode(errors="replace").decode()
            for writer in writers.values():
                writer.add_key_value_metadata(
                    {_FINGERPRINT: part.fingerprint, _PROBLEM: problem or ""}
                )
        for kind, draft in drafts.items() if health.frames > frames_before or not problem else ():
            with draft.open("rb") as file:
                os.fsync(file.fileno())
            draft.replace(run.folder / kind / part.name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return problem


def work(run: Run) -> list[str]:
    """Returns what was wrong with the inputs. Done again, it writes only what is missing."""
    tabulator, problems = Tabulator(run.job, run.kinds, run.origin), list[str]()

    def pass_through(path: str, since: float) -> None:
        with hushed(), contextlib.suppress(ReceiverError):
            for _ in tabulator.player.play(path, since):
                pass

    with seldom_collecting(), hushed(logging.WARNING):
        for path in run.before:
            pass_through(path, run.since)
        for part in run.parts:
            is_done, problem = state_on_disk(part, run.folder, run.kinds)
            try:
                if is_done:
                    pass_through(part.path, -1.0)
                else:
                    problem = _write(part, run, tabulator)
            except OSError as error:
                raise ReceiverError(f"cannot write in {run.folder}: {cause_of(error)}") from None
            problems += filter(None, [problem])
    return problems
