"""The frames that an export has been given, in this run and in earlier ones.

They are kept as spools, so that files can be added after the earlier ones have gone.
"""

import contextlib
import dataclasses
import hashlib
import json
import logging
import os
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from decode.airfields.tables import airports_beside
from receiver.archive.export.folder import Folder, checksum_of, fingerprint
from receiver.archive.export.record import Entry, Record
from receiver.archive.export.repeats import Kept, Repeats
from receiver.archive.job import Job, Reading
from receiver.errors import ReceiverError
from receiver.sources.files.folders import Input
from receiver.sources.merge.spool import Spool, SpoolError, SpoolWriter
from receiver.sources.merge.spooling import spool_log
from receiver.sources.merge.stations import Log, name_stations
from receiver.sources.replay import is_dated
from receiver.system.quiet import hushed

log = logging.getLogger(__name__)

HEAD_BYTES = 4096
SPOOL_VERSION = 3  # in the name of each, so a new one has the given logs read again


def full_path(path: str) -> str:
    return path if path == "-" else os.path.abspath(path)


def identity_of(path: str) -> list[Any]:
    """A file's size, time and first bytes. A pipe is never the same twice."""
    if not os.path.isfile(path):
        return [0, 0, uuid.uuid4().hex if os.path.exists(path) or path == "-" else ""]
    try:
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            return [
                status.st_size,
                status.st_mtime_ns,
                hashlib.sha256(file.read(HEAD_BYTES)).hexdigest(),
            ]
    except OSError:
        return [0, 0, ""]


def _is_unchanged(entry: Entry) -> bool:
    return all(identity_of(path) == was for path, was in entry.files.items())


def options_of(job: Job) -> dict[str, Any]:
    """Those that change the rows, by their names on the command line. `Scope` has the rest."""
    settings = job.settings
    options = {
        "every": job.every,
        "layout": settings.layout,
        "lat and --lon": settings.antenna,
        "max-range": settings.max_range_nm,
        "trust-replies": settings.trust_replies,
        "runways": settings.runways and _runways_mark(settings.runways),
    } | {key.replace("_", "-"): v for key, v in dataclasses.asdict(settings.thresholds).items()}
    plain: dict[str, Any] = json.loads(json.dumps(options))
    return plain


def _runways_mark(runways: str) -> str:
    """The tables are known by what they hold, wherever they are kept."""
    paths = Path(runways), airports_beside(Path(runways))
    return f"checksum {fingerprint([checksum_of(path) for path in paths])}"


def spool_entry(entry: Entry, job: Job, folder: Folder) -> None:
    paths = list(entry.files)
    with folder.writing(entry.spool_in(folder)) as file, hushed(logging.WARNING):
        if entry.is_dated:
            spool_log(paths[0], file, job.overrides)
            return
        reading, writer = Reading(paths, job), SpoolWriter(file, "", is_dated=False)
        for batch in reading.batches():
            writer.add(batch.frames, after_break=batch.after_break)
        writer.finish(reading.health.skipped_lines, "\n".join(reading.problems()) or None)


class Inputs:
    def __init__(self, folder: Folder, job: Job, inputs: list[Input], record: Record) -> None:
        self._folder, self._job, self._record = folder, job, record
        self._named = {full_path(path): is_named for path, is_named in inputs}
        self._known = {entry.name: entry for entry in record.entries}
        self._refuse_other_options()
        self._spools: dict[str, Spool] = {}  # by name
        self._has_known_files = False
        self._given = self._choose()
        self._to_restore = [each for each in record.entries if not self._opens(each)]

    def _refuse_other_options(self) -> None:
        before = self._record.options
        changed = [k for k, v in options_of(self._job).items() if before.get(k, v) != v]
        if changed and any(
            p not in self._named for each in self._known.values() for p in each.files
        ):
            raise ReceiverError(
                f"{self._folder.path} was made with another --{changed[0]} ({before[changed[0]]}). "
                "Give the same, or give all of its files again, or export to a new folder"
            )

    def _entry(self, files: dict[str, list[Any]], *, dated: bool) -> Entry:
        name = fingerprint(files, self._job.overrides, dated or self._job.effort, SPOOL_VERSION)
        return self._known.get(name) or Entry(name, dated, files)

    def _choose(self) -> list[Entry]:
        given, loose = [], dict[str, list[Any]]()
        for path in self._named:
            files = {path: identity_of(path)}
            entry = self._entry(files, dated=True)
            if entry.name in self._known or is_dated(path, self._job.overrides) is not False:
                given.append(entry)
            else:
                loose |= files
        for old in self._known.values():
            if not old.is_dated and not old.files.keys() <= loose.keys():
                # It stays, so its files must not count twice.
                known = [path for path, now in loose.items() if old.files.get(path) == now]
                loose = {path: now for path, now in loose.items() if path not in known}
                self._has_known_files |= bool(known)
        return given + [self._entry(loose, dated=False)] * bool(loose)

    def _opens(self, entry: Entry) -> bool:
        if entry.name not in self._spools:
            with contextlib.suppress(SpoolError):
                self._spools[entry.name] = Spool.open(entry.spool_in(self._folder), entry.seal)
        return entry.name in self._spools

    def distrust(self, path: str) -> None:
        """A spool that turned out to be damaged. Then `to_spool` and `settle` are due again."""
        self._spools.pop(name := Path(path).stem, None)
        self._to_restore += [self._known[name]] if name in self._known else []
        if name not in self._known:
            Path(path).unlink(missing_ok=True)

    def to_spool(self) -> list[Entry]:
        """New logs, and earlier ones whose spools are damaged and which are still there."""
        news = [each for each in self._given if each.name not in self._known]
        damaged = [each for each in self._to_restore if _is_unchanged(each)]
        for entry in damaged:
            log.warning(
                "The frames that were kept of %s are damaged. It is read again.", entry.path
            )
        return [each for each in news if not self._opens(each)] + damaged

    def _restore(self, news: list[Kept]) -> None:
        """A log whose spool is lost needs all of its frames from somewhere."""
        digests = {spool.digest for _, spool in news}
        contents = {(size, head) for e, _ in news for size, _, head in e.files.values()}
        for entry in self._to_restore:
            path = entry.spool_in(self._folder)
            if _is_unchanged(entry) and (spool := Spool.open(path)).frames:
                self._spools[entry.name] = spool
            elif entry.digest not in digests and not all(
                (size, head) in contents for size, _, head in entry.files.values()
            ):
                raise ReceiverError(
                    f"{path} is {'damaged' if path.exists() else 'missing'}. It kept the frames of "
                    f"{entry.path}, which has changed or gone. Nothing was changed. Give that log "
                    "as it was, or restore the file from a backup, or export to a new folder"
                )
        self._to_restore = []

    def settle(self) -> tuple[list[Spool], list[Kept], list[str]]:
        """Once all are spooled: the dated spools, the others, and this run's files' faults."""
        for entry in self._given:
            if entry.name not in self._known and entry.name not in self._spools:
                self._spools[entry.name] = Spool.open(entry.spool_in(self._folder))
        news = [
            each for each in self._with_spools(self._given) if each.entry.name not in self._known
        ]
        self._restore(news)
        problems = self._problems()
        names = {entry.name for entry in self._given}
        repeats = Repeats(news, _is_unchanged)
        kept = [
            old
            for old in self._with_spools(self._known.values())
            if old.entry.name in names or not repeats.replace(old)
        ]
        kept += [each for each in news if each.entry.name not in repeats.needless]
        for entry, spool in kept:
            entry.seal, entry.digest = spool.seal, spool.digest
        self._record.entries = [entry for entry, _ in kept]
        self._record.options = options_of(self._job)
        dated = [Log(entry.alias or entry.path, spool) for entry, spool in kept if entry.is_dated]
        name_stations(dated)
        loose = [each for each in kept if not each.entry.is_dated]
        return [each.spool for each in dated], loose, problems

    def _with_spools(self, entries: Iterable[Entry]) -> list[Kept]:
        """Those that have frames."""
        spools = ((entry, self._spools.get(entry.name)) for entry in entries)
        return [Kept(entry, spool) for entry, spool in spools if spool and spool.frames]

    def _problems(self) -> list[str]:
        """Raises an error if nothing at all could be read."""
        problems, notes = list[str](), list[str]()
        for entry in self._given:
            if (spool := self._spools.get(entry.name)) and spool.problem:
                is_fault = spool.frames or any(self._named[path] for path in entry.files)
                (problems if is_fault else notes).extend(spool.problem.split("\n"))
        if (faults := notes + problems) and not (
            self._with_spools(self._given) or self._has_known_files
        ):
            for fault in faults:
                log.error("%s", fault)
            raise ReceiverError(
                f"no frames could be read, so nothing in {self._folder.path} was changed"
            )
        for note in notes:
            log.warning("%s", note)
        return problems

    def discard_empty_spools(self) -> None:
        for spool in self._spools.values():
            if not spool.frames and Path(spool.path).stem not in self._known:
                Path(spool.path).unlink(missing_ok=True)
