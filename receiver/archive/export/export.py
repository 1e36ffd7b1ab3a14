"""An export, step by step. Run again, it does only what is missing or has changed."""

import dataclasses
import functools
import logging
import math
import os
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from decode.traffic.pressure import WITNESS_SECONDS
from receiver.archive.export.earlier import Earlier
from receiver.archive.export.folder import KINDS, Folder, fingerprint
from receiver.archive.export.inputs import Inputs, full_path, spool_entry
from receiver.archive.export.joining import join
from receiver.archive.export.record import Record
from receiver.archive.export.scope import Scope
from receiver.archive.export.unfinished import name_unfinished, noting_run
from receiver.archive.export.units import Unit, units_of, work
from receiver.archive.export.workers import Workers
from receiver.archive.job import Job
from receiver.archive.tables import FEW
from receiver.errors import ReceiverError, cause_of
from receiver.sources.files.folders import Input, inputs_in
from receiver.sources.merge.sky import Merged
from receiver.sources.merge.spool import SpoolError

log = logging.getLogger(__name__)


# Of the traffic stage. Answers can change later questions, but each round settles the earliest.
MOST_ROUNDS = 40
EMPTY_PART = f"none.{fingerprint()}"


class Summary(NamedTuple):
    rows: dict[str, int]  # by table
    frames: Counter[str]  # by what became of them
    problems: list[str]


def export(paths: list[str], job: Job, to: str, workers: Workers, *, messages: bool) -> Summary:
    folder, asked = Folder(to), Scope.asked_by(job.settings)
    own = {str(folder.path / kind) for kind in KINDS}
    try:
        given = [
            each for each in inputs_in(paths) if each.is_named or folder_of(each.path) not in own
        ]
        files = [full_path(each.path) for each in given]
        with folder.locked(), noting_run(folder, files, asked) as note:
            folder.recover()
            record = Record(folder)
            scope = record.widen(asked)
            job = dataclasses.replace(job, settings=scope.applied_to(job.settings))
            kinds = ["states", "weather"]
            if messages or (folder.path / "messages").is_dir():
                kinds.append("messages")
            summary = _export(given, job, folder, record, workers, kinds)
            if scope != asked:
                log.info("With its earlier runs, %s covers %s.", to, scope)
            name_unfinished(folder, note, record)
            return summary
    except OSError as error:
        raise ReceiverError(f"cannot write in {to}: {cause_of(error)}") from None


def _export(
    given: list[Input], job: Job, folder: Folder, record: Record, workers: Workers, kinds: list[str]
) -> Summary:
    """Until the record is saved, only the hidden folder is added to."""
    earlier = Earlier(folder, job.every)
    inputs, distrusted = Inputs(folder, job, given, record), set[str]()
    while True:
        try:
            units, problems = _plan(inputs, job, record, folder, workers)
            units, counts = _make_and_join(units, job, folder, workers, kinds)
            break
        except SpoolError as error:
            if (path := error.args[0]) in distrusted:
                raise
            distrusted.add(path)
            inputs.distrust(path)
        finally:
            inputs.discard_empty_spools()

    names = [unit.name for unit in units]
    made = dict.fromkeys(kinds, names) | {kind: [_joined_name(units)] for kind in FEW}
    older = earlier.stage(made, [path for entry in record.entries for path in entry.files])
    made = {kind: own_names + older.get(kind, []) for kind, own_names in made.items()}
    for kind in [kind for kind in made if not made[kind]]:
        with folder.part_writer(kind, EMPTY_PART):  # readers need a file to find the columns in
            made[kind] = [EMPTY_PART]
    ours = record.parts | earlier.keep_originals()
    record.save(made)
    rows = {kind: folder.publish(kind, made[kind], ours) for kind in made}
    spools = {entry.spool_in(folder) for entry in record.entries}
    folder.keep_only(spools | {unit.notes_in(folder) for unit in units})
    return Summary(rows, counts, problems)


def _plan(
    inputs: Inputs, job: Job, record: Record, folder: Folder, workers: Workers
) -> tuple[list[Unit], list[str]]:
    """Read the new files, and share the work out. Also returns the files' faults."""
    spooling, entries = functools.partial(spool_entry, job=job, folder=folder), inputs.to_spool()
    for entry in entries:
        if "-" in entry.files:  # a worker cannot read our standard input
            spooling(entry)
    workers.run(spooling, [each for each in entries if "-" not in each.files], "files read")
    dated, loose, problems = inputs.settle()

    merged = Merged(dated)
    merged.report_offsets()
    assert record.scope
    return list(_in_scope(units_of(merged, loose, job), record.scope)), problems


def _joined_name(units: list[Unit]) -> str:
    return f"all.{fingerprint([unit.name for unit in units])}"


def _make_and_join(
    planned: list[Unit], job: Job, folder: Folder, workers: Workers, kinds: list[str]
) -> tuple[list[Unit], Counter[str]]:
    """Make the units, until each was given the answers that the traffic stage gives it."""
    answered = planned
    if done := sum(unit.is_done(folder, kinds) for unit in planned):
        log.info("%s of %s parts were done already.", done, len(planned))
    for _ in range(MOST_ROUNDS):
        units = answered
        _make(units, job, folder, workers, kinds)
        joined = join(units, job, folder, _joined_name(units))
        answered = list(map(Unit.with_answers, planned, joined.answered_yes))
        if _joined_name(answered) == _joined_name(units):
            break
    else:
        log.warning(
            "So many replies went astray that a neighbour's emergency may be in the tables."
        )
    return units, joined.frames


def _make(units: list[Unit], job: Job, folder: Folder, workers: Workers, kinds: list[str]) -> None:
    left = [unit for unit in units if not unit.is_done(folder, kinds)]
    left.sort(key=lambda unit: -unit.frames)  # so that no worker is left with a long one at the end
    workers.run(functools.partial(work, job=job, folder=folder, kinds=kinds), left, "parts made")


def _in_scope(units: list[Unit], scope: Scope) -> Iterator[Unit]:
    """Names each for its own share of the scope, so that adding a day makes no other day again."""
    for unit in units:
        first, last = -math.inf, math.inf
        if unit.visits is not None and unit.until:
            first = int(unit.visits["first"].min()) / 1e6 - 1
            last = unit.until[1] + 1
        if scope.spans_within(first, last + WITNESS_SECONDS):
            label, _, mark = unit.name.rpartition(".")
            mark = fingerprint(mark, scope.spans_within(first, last), scope.aircraft, scope.area)
            yield dataclasses.replace(unit, name=f"{label}.{mark}")


def folder_of(path: str) -> str:
    return os.path.dirname(os.path.abspath(path))
