"""An export, step by step. Run again, it does only what is missing or has changed."""

import functools
import logging
import os
from collections import Counter
from typing import NamedTuple

from receiver.archive.export.earlier import Earlier
from receiver.archive.export.folder import Folder, fingerprint
from receiver.archive.export.inputs import Inputs, spool_entry
from receiver.archive.export.joining import join
from receiver.archive.export.units import units_of, work
from receiver.archive.export.workers import Workers
from receiver.archive.job import Job
from receiver.errors import ReceiverError, cause_of
from receiver.sources.files.folders import inputs_in
from receiver.sources.merge.sky import Merged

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
    kinds, earlier = ["states", *["messages"] * messages], Earlier(folder, job.every)
    own = {str(folder.path / kind) for kind in ("states", "events", "messages", "flights")}
    given = [each for each in inputs_in(paths) if each.is_named or folder_of(each.path) not in own]
    inputs = Inputs(folder, job, given)
    spooling = functools.partial(spool_entry, job=job, folder=folder)
    for entry in [each for each in inputs.to_spool if "-" in each.files]:
        spooling(entry)  # a worker cannot read our standard input
        inputs.to_spool.remove(entry)
    workers.run(spooling, inputs.to_spool, "files read")
    dated, loose, problems = inputs.settle()

    merged = Merged(dated)
    merged.report_offsets()
    units = units_of(merged, loose, job)
    left = [unit for unit in units if not unit.is_done(folder, kinds)]
    if len(left) < len(units):
        log.info("%s of %s parts were done already.", len(units) - len(left), len(units))
    left.sort(key=lambda unit: -unit.frames)  # so that no worker is left with a long one at the end
    workers.run(functools.partial(work, job=job, folder=folder, kinds=kinds), left, "parts made")

    names = [unit.name for unit in units]
    joined = f"all.{fingerprint(names)}"
    counts = join(units, job, folder, joined)
    made = dict.fromkeys(kinds, names) | {"events": [joined], "flights": [joined]}
    older = earlier.stage(made, inputs.paths())
    earlier.move_aside()
    rows = {kind: folder.publish(kind, made[kind] + older.get(kind, [])) for kind in made}
    folder.keep_only(inputs.spools() | {unit.notes_in(folder) for unit in units})
    return Summary(rows, counts, problems)


def folder_of(path: str) -> str:
    return os.path.dirname(os.path.abspath(path))
