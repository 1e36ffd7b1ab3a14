"""An export's work, shared out by time and address.

An aircraft is tracked from the frame that ends a long silence to the next such silence. Nothing
before that bears on it, so a unit needs no warming up, and the workers never show in its rows.
What other aircraft bear on is left to the traffic stage: see joining.py.
"""

import contextlib
import dataclasses
import hashlib
import math
import time
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import numpy as np
import orjson

from decode.traffic.stage import Question, ReportLog
from receiver.archive.export.folder import Folder, checksum_of, fingerprint, sealed, unsealed
from receiver.archive.export.inputs import options_of
from receiver.archive.export.record import FORMAT_VERSION
from receiver.archive.export.repeats import Kept
from receiver.archive.job import Job
from receiver.archive.schemas import SCHEMAS
from receiver.archive.tables import FEW, Tabulator, seldom_collecting
from receiver.sources.files.names import stem_of
from receiver.sources.merge.rows import frames_of
from receiver.sources.merge.sky import Merged
from receiver.sources.merge.spool import BUCKETS, DAY_MICROS, HOUR_MICROS, Rows, Spool, bucket_of
from receiver.station.health import Health
from receiver.station.ticks import PRESENT_SECONDS
from receiver.stream import Batch

USUAL_FRAMES = 150_000  # an hour with more is cut by address


@dataclasses.dataclass
class Unit:
    """The visits that begin in one hour, at some addresses; or one spool that has no dates."""

    name: str
    frames: int
    source: Merged | Spool
    visits: Rows | None = None
    begins: float = math.inf  # no frame of it has an earlier `time`
    until: tuple[float, float] | None = None
    answered_yes: frozenset[Question] = frozenset()  # by the traffic stage, to its aircraft

    def with_answers(self, answered_yes: frozenset[Question]) -> "Unit":
        """The same work, under a name that shows the answers that it is given."""
        if not answered_yes:
            return self
        label, _, mark = self.name.rpartition(".")
        name = f"{label}.{fingerprint(mark, sorted(answered_yes))}"
        return dataclasses.replace(self, name=name, answered_yes=answered_yes)

    def notes_in(self, folder: Folder) -> Path:
        return folder.work / f"{self.name}.json"

    def is_done(self, folder: Folder, kinds: list[str]) -> bool:
        """Whether its notes and parts are there, and as they were written."""
        try:
            notes = unsealed(self.notes_in(folder).read_bytes())
            written = notes["parts"]
            parts = [(folder.part(kind, self.name), written[kind]) for kind in kinds]
        except (FileNotFoundError, ValueError, KeyError):
            return False
        return "traffic" in notes and all(
            path and (_is_untouched(path, stamp, folder) or checksum_of(path) == checksum)
            for path, (stamp, checksum) in parts
        )

    def batches(self, health: Health) -> Iterator[Batch]:
        if isinstance(self.source, Merged):
            yield from self.source.batches(health, self.visits)
            return
        for rows, after_break in self.source.in_file_order():
            frames = frames_of(rows, self.source.stations)
            for frame in frames:
                frame.station = frame.station or None
            yield Batch(frames, after_break=after_break)


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _is_untouched(part: Path, stamp: list[int], folder: Folder) -> bool:
    """Reading every published part would take as long as the tables are large."""
    return part.parent.name != folder.work.name and _stamp(part) == stamp


def _cut_where_endless(visits: Rows) -> Rows:
    """At every second midnight, as a flight is."""
    pieces = []
    while len(visits):
        cuts = (visits["first"] // DAY_MICROS + 2) * DAY_MICROS
        rest = visits[visits["last"] >= cuts]
        rest["first"] = cuts[visits["last"] >= cuts]
        visits["last"] = np.minimum(visits["last"], cuts - 1)
        pieces.append(visits)
        visits = rest
    return np.concatenate([visits, *pieces])


def units_of(merged: Merged, loose: list[Kept], job: Job) -> list[Unit]:
    columns = [schema.names for schema in SCHEMAS.values()]
    made_by, units = (
        fingerprint(version("intent1090"), FORMAT_VERSION, columns, options_of(job)),
        [],
    )
    visits = _cut_where_endless(merged.visits(job.settings.start, job.settings.end))
    visits = visits[np.argsort(visits["first"] // HOUR_MICROS, kind="stable")]
    hours, starts = np.unique(visits["first"] // HOUR_MICROS, return_index=True)
    for hour, own in zip(hours.tolist(), np.split(visits, starts[1:]), strict=False):
        shares = min(2 ** max(math.ceil(math.log2(own["frames"].sum() / USUAL_FRAMES)), 0), BUCKETS)
        label = time.strftime("%Y-%m-%dT%HZ", time.gmtime(3600 * hour))
        for share in range(shares):
            if not len(part := own[bucket_of(own["address"]) % shares == share]):
                continue
            last = min(int(part["last"].max() + 1e6 * (PRESENT_SECONDS + 1)), merged.last)
            near = merged.narrowed(int(part["first"].min()), int(part["last"].max()))
            sources = [(m.spool.digest, m.spool.stations, m.clocks) for m in near.members]
            held = hashlib.sha256(part.tobytes()).hexdigest(), sources, last
            mark = fingerprint(made_by, held, merged.origin, merged.keeps_time, merged.same_seconds)
            begins, until = (hour * HOUR_MICROS - merged.origin) / 1e6, (last - merged.origin) / 1e6
            name, frames = f"{label}_{share:02}.{mark}", int(part["frames"].sum())
            units.append(Unit(name, frames, near, part, begins, (until, last / 1e6)))
    for entry, spool in sorted(loose, key=lambda each: list(each[0].files)):
        mark = fingerprint(made_by, spool.digest, list(entry.files))
        units.append(Unit(f"{stem_of(next(iter(entry.files)))[:100]}.{mark}", spool.frames, spool))
    return units


@seldom_collecting()
def work(unit: Unit, job: Job, folder: Folder, kinds: list[str]) -> None:
    """Stage a unit's long tables, and write the rest in its notes, to be joined with others'."""
    health = Health()
    reports = ReportLog(job.settings.thresholds, set(unit.answered_yes))
    tabulator = Tabulator(job, [*kinds, *FEW], health, reports)
    until = unit.until[0] if unit.until else None
    with contextlib.ExitStack() as stack:
        writers = {kind: stack.enter_context(folder.part_writer(kind, unit.name)) for kind in kinds}
        for kind, chunk in tabulator.chunks(unit.batches(health), until):
            writers[kind].add(chunk)
    staged = {kind: folder.staged(kind, unit.name) for kind in kinds}
    notes = {
        "parts": {kind: (_stamp(path), checksum_of(path)) for kind, path in staged.items()},
        **{kind: tabulator.rows_of(kind) for kind in FEW},
        "traffic": reports.rows,
        "until": health.heard_at,
        "counts": {
            k: getattr(health, k) for k in ("frames", "duplicates", "damaged", "unconfirmed")
        },
    }
    with folder.writing(unit.notes_in(folder)) as file:
        file.write(sealed(orjson.dumps(notes, default=tuple)))
