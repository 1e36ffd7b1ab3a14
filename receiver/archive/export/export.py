"""An export, step by step. Run again, it does only what is missing or has changed."""

import functools
import logging
import os
from collections import Counter
from typing import NamedTuple

from receiver.archive.export.earlier import Earlier
from receiver.archive.export.folder import KINDS, Folder, fingerprint
from receiver.archive.export.inputs import Inputs, spool_entry
from receiver.archive.export.joining import join
from receiver.archive.export.record import Record
from receiver.archive.export.units import Unit, units_of, work
from receiver.archive.export.workers import Workers
from receiver.archive.job import Job
from receiver.archive.tables import FEW
from receiver.errors import ReceiverError, cause_of
from receiver.sources.files.folders import inputs_in
from receiver.sources.merge.sky import Merged
from receiver.sources.merge.spool import SpoolError

log = logging.getLogger(__name__)


class Summary(NamedTuple):
    rows: dict[str, int]  # by table
    frames: Counter[str]  # by what became of them
    problems: list[str]


def export(paths: list[str], job: Job, to: str, workers: Workers, *, messages: bool) -> Summary:
    folder = Folder(to)
    try:
        with folder.locked():
            return _export(
                paths, job, folder, workers, messages or (folder.path / "messages").is_dir()
            )
    except OSError as error:
        raise ReceiverError(f"cannot write in {to}: {cause_of(error)}") from None


def _export(
    paths: list[str], job: Job, folder: Folder, workers: Workers, messages: bool
) -> Summary:
    """Until the record is saved, only the hidden folder is added to."""
    record = Record(folder)
    kinds, earlier = ["states", "weather", *["messages"] * messages], Earlier(folder, job.every)
    own = {str(folder.path / kind) for kind in KINDS}
    given = [each for each in inputs_in(paths) if each.is_named or folder_of(each.path) not in own]
    inputs, distrusted = Inputs(folder, job, given, record), set[str]()
    while True:
        try:
            units, problems = _make_parts(inputs, job, folder, workers, kinds)
            break
        except SpoolError as error:
            if (path := error.args[0]) in distrusted:
                raise
            distrusted.add(path)
            inputs.distrust(path)
        finally:
            inputs.discard_empty_spools()

    names = [unit.name for unit in units]
    joined = f"all.{fingerprint(names)}"
    counts = join(units, job, folder, joined)
    made = dict.fromkeys(kinds, names) | {kind: [joined] for kind in FEW}
    older = earlier.stage(made, [path for entry in record.entries for path in entry.files])
    made = {kind: own_names + older.get(kind, []) for kind, own_names in made.items()}
    earlier.move_aside()
    record.save(made)
    rows = {kind: folder.publish(kind, made[kind], record.parts) for kind in made}
    spools = {entry.spool_in(folder) for entry in record.entries}
    folder.keep_only(spools | {unit.notes_in(folder) for unit in units})
    return Summary(rows, counts, problems)


def _make_parts(
    inputs: Inputs, job: Job, folder: Folder, workers: Workers, kinds: list[str]
) -> tuple[list[Unit], list[str]]:
    spooling, entries = functools.partial(spool_entry, job=job, folder=folder), inputs.to_spool()
    for entry in entries:
        if "-" in entry.files:  # a worker cannot read our standard input
            spooling(entry)
    workers.run(spooling, [each for each in entries if "-" not in each.files], "files read")
    dated, loose, problems = inputs.settle()

    merged = Merged(dated)
    merged.report_offsets()
    units = units_of(merged, loose, job)
    left = [unit for unit in units if not unit.is_done(folder, kinds)]
    if len(left) < len(units):
        log.info("%s of %s parts were done already.", len(units) - len(left), len(units))
    left.sort(key=lambda unit: -unit.frames)  # so that no worker is left with a long one at the end
    workers.run(functools.partial(work, job=job, folder=folder, kinds=kinds), left, "parts made")
    return units, problems


def folder_of(path: str) -> str:
    return os.path.dirname(os.path.abspath(path))
