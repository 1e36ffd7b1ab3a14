"""The frames that an export has been given, in this run and in earlier ones.

They are kept as spools, so that files can be added after the earlier ones have gone.
"""

import dataclasses
import hashlib
import json
import logging
import os
import uuid
from pathlib import Path
from typing import Any

from receiver.archive.export.folder import Folder, fingerprint
from receiver.archive.job import Job, Reading
from receiver.errors import ReceiverError
from receiver.sources.files.folders import Input, station_of
from receiver.sources.merge.sky import spool_log, station_names
from receiver.sources.merge.spool import Spool, SpoolWriter
from receiver.sources.replay import is_dated
from receiver.system.quiet import hushed

log = logging.getLogger(__name__)

FORMAT_VERSION = 1
HEAD_BYTES = 4096


@dataclasses.dataclass
class Entry:
    """One dated log, or a run of other files that are played one after another."""

    name: str  # of its spool
    is_dated: bool
    files: dict[str, list[Any]]  # by path: the size, time and first bytes that it had

    def spool_in(self, folder: Folder) -> Path:
        return folder.frames / f"{self.name}.spool"


def _identity(path: str) -> list[Any]:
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


def options_of(job: Job) -> dict[str, Any]:
    """Those that change the rows, by their names on the command line."""
    settings = job.settings
    options = {
        "every": job.every,
        "layout": settings.layout,
        "lat and --lon": settings.antenna,
        "max-range": settings.max_range_nm,
        "trust-replies": settings.trust_replies,
        "aircraft": settings.only,
        "start": settings.start,
        "end": settings.end,
        "area": settings.area,
    } | {key.replace("_", "-"): v for key, v in dataclasses.asdict(settings.thresholds).items()}
    plain: dict[str, Any] = json.loads(json.dumps(options))
    return plain


def spool_entry(entry: Entry, job: Job, folder: Folder) -> None:
    paths = list(entry.files)
    with folder.writing(entry.spool_in(folder)) as file, hushed(logging.WARNING):
        if entry.is_dated:
            spool_log(paths[0], file, job.overrides, station_of(paths[0]))
            return
        reading, writer = Reading(paths, job), SpoolWriter(file, "", is_dated=False)
        for batch in reading.batches():
            writer.add(batch.frames, after_break=batch.after_break)
        writer.finish(reading.health.skipped_lines, "\n".join(reading.problems()) or None)


class Inputs:
    def __init__(self, folder: Folder, job: Job, inputs: list[Input]) -> None:
        self._folder, self._job, self._path = folder, job, folder.hidden / "inputs.json"
        self._named = {path if path == "-" else os.path.abspath(path): n for path, n in inputs}
        self._known = self._load()
        self._given: list[Entry] = []
        self._choose()
        self.to_spool = [each for each in self._given if not each.spool_in(folder).exists()]

    def _load(self) -> list[Entry]:
        if not self._path.exists():
            return []
        try:
            saved = json.loads(self._path.read_bytes())
            if saved["version"] > FORMAT_VERSION:
                raise ReceiverError(f"{self._folder.path} was written by a later intent1090")
            known, options = [Entry(**each) for each in saved["entries"]], saved["options"]
        except (ValueError, KeyError, TypeError):
            raise ReceiverError(f"{self._path} is damaged. Export to a new folder") from None
        changed = [k for k, v in options_of(self._job).items() if options.get(k, v) != v]
        if changed and any(path not in self._named for each in known for path in each.files):
            raise ReceiverError(
                f"{self._folder.path} was made with another "
                f"--{changed[0]} ({options[changed[0]]}). "
                "Give the same, or give all of its files again, or export to a new folder"
            )
        return known

    def _entry(self, files: dict[str, list[Any]], *, dated: bool) -> Entry:
        return Entry(
            fingerprint(files, self._job.overrides, dated or self._job.effort), dated, files
        )

    def _choose(self) -> None:
        loose: dict[str, list[Any]] = {}
        for path in self._named:
            files = {path: _identity(path)}
            entry = self._entry(files, dated=True)
            if (
                entry.spool_in(self._folder).exists()
                or is_dated(path, self._job.overrides) is not False
            ):
                self._given.append(entry)
            else:
                loose |= files
        for old in [each for each in self._known if not each.is_dated]:
            is_given = [
                path in loose and loose[path][2] == was[2] for path, was in old.files.items()
            ]
            if all(is_given):
                self._known.remove(old)
            else:  # it stays, so its files must not count twice
                loose = {path: now for path, now in loose.items() if old.files.get(path) != now}
        if loose:
            self._given.append(self._entry(loose, dated=False))

    def settle(self) -> tuple[list[Spool], list[tuple[Entry, Spool]], list[str]]:
        """Once all are spooled: the dated spools, the others, and this run's files' faults."""
        given = [(each, Spool.open(each.spool_in(self._folder))) for each in self._given]
        problems = []
        for entry, spool in given:
            if spool.problem and (spool.frames or any(self._named[path] for path in entry.files)):
                problems += spool.problem.split("\n")
            elif spool.problem:
                log.warning("%s", spool.problem)
        given = [(entry, spool) for entry, spool in given if spool.frames]
        names, digests = {entry.name for entry, _ in given}, {spool.digest for _, spool in given}
        by_path = {path: spool for entry, spool in given if entry.is_dated for path in entry.files}
        kept = list(given)
        for entry in self._known:
            if entry.name not in names:
                old, path = Spool.open(entry.spool_in(self._folder)), next(iter(entry.files))
                new = by_path.get(path)
                has_grown = new is not None and new.first <= old.first and new.last >= old.last
                if not has_grown and (old.digest not in digests or os.path.exists(path)):
                    kept.append((entry, old))
        self._known = [entry for entry, _ in kept]
        with self._folder.writing(self._path) as file:
            saved = {"version": FORMAT_VERSION, "options": options_of(self._job)}
            file.write(json.dumps(saved | {"entries": list(map(vars, self._known))}).encode())
        dated = [(next(iter(entry.files)), spool) for entry, spool in kept if entry.is_dated]
        stations = station_names([path for path, _ in dated])
        for path, spool in dated:
            spool.stations[0] = stations[path]
        return (
            [spool for _, spool in dated],
            [each for each in kept if not each[0].is_dated],
            problems,
        )

    def spools(self) -> set[Path]:
        return {each.spool_in(self._folder) for each in self._known}

    def paths(self) -> list[str]:
        return [path for each in self._known for path in each.files]
