"""Parts that 1.1.0 wrote, which did not keep their frames.

Each is kept, unchanged, in the hidden folder, and its rows are copied to the table with today's
columns. A row is left out if a newer export has one for the same aircraft and time.
"""

import logging
import re
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from receiver.archive.export.folder import Folder, fingerprint, parquet_at
from receiver.archive.export.record import OURS
from receiver.archive.schemas import SCHEMAS
from receiver.errors import ReceiverError
from receiver.sources.files.names import stem_of

log = logging.getLogger(__name__)

KINDS = ("states", "events", "messages")
SAME_FILE_SHARE = 0.99  # of a part's states, if the file that it was made from is given again
_MARK = b"intent1090.made_from"
_KEYS = {"states": ["icao"], "events": ["icao", "event"], "messages": ["hex"]}
_TOGETHER_MICROS = {"states": 1000, "events": 10_000_000, "messages": 1}


def _read(path: Path, columns: list[str] | None = None) -> pa.Table:
    with parquet_at(path, "Restore it from a backup, or export to a new folder") as part:
        table = part.read(columns)
        table.validate(full=True)
        return table


def _is_earlier(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _MARK in (pq.read_metadata(file).metadata or {})
    except (pa.ArrowException, OSError):
        return False


def _micros(table: pa.Table) -> np.ndarray:
    dated = table["timestamp"].cast(pa.int64()).fill_null(pa.scalar(0)).to_numpy()
    counted = np.rint(table["time"].fill_null(pa.scalar(0.0)).to_numpy() * 1e6).astype(np.int64)
    return np.where(dated > 0, dated, counted)


def _is_made_again(old: pa.Table, kind: str, parts: list[Path]) -> np.ndarray:
    import pyarrow.compute as pc  # slow to load, and few exports get here

    found, micros, slack = np.zeros(len(old), bool), _micros(old), _TOGETHER_MICROS[kind]

    def names(table: pa.Table) -> pa.ChunkedArray:  # type: ignore[type-arg]
        return pc.binary_join_element_wise(*(table[key] for key in _KEYS[kind]), " ")  # type: ignore[no-any-return, call-overload]

    known = pc.unique(names(old))
    keys = pc.index_in(names(old), known).to_numpy().astype(np.int64) << 40
    for part in parts if len(old) else ():
        new = _read(part, ["time", "timestamp", *_KEYS[kind]])
        places = pc.index_in(names(new), known).fill_null(-1).to_numpy()
        since = _micros(new) - micros.min() + slack
        is_near = (places >= 0) & (since >= 0) & (since < 1 << 39)
        theirs = np.sort(places[is_near].astype(np.int64) << 40 | since[is_near])
        ours = keys | micros - micros.min()
        found |= np.searchsorted(theirs, ours + 2 * slack, "right") > np.searchsorted(theirs, ours)
    return found


def _warn_of_partial(part: Path, count: int, *, is_given: bool) -> None:
    """Without its frames, its rows can be neither merged with others nor known at other times."""
    if is_given:
        log.warning(
            "%s is not the log that 1.1.0 exported under that name, or not at the same times. The "
            "old rows stay. If it is a correction, export to a new folder.",
            part.stem,
        )
    elif count:
        log.warning(
            "%s states that 1.1.0 exported from %s give way to newer ones. If those are from "
            "another station they may know less: export the old log again to merge them.",
            *(f"{count:,}", part.stem),
        )


class Earlier:
    def __init__(self, folder: Folder, every: float) -> None:
        self._folder, self._kept = folder, folder.earlier
        self._to_move = [
            part
            for kind in KINDS
            for part in (folder.path / kind).glob("*.parquet")
            if not OURS.fullmatch(part.name) and _is_earlier(part)
        ]
        for part in self._parts("states"):
            steps = np.diff(np.unique(_micros(_read(part, ["time", "timestamp"])))) / 1e6
            if len(steps) and abs((step := float(np.median(steps))) - every) > 1e-3:
                raise ReceiverError(
                    f"{folder.path} was made with another --every ({step:g}). "
                    "Give the same, or export to a new folder"
                )

    def _parts(self, kind: str) -> list[Path]:
        """After a kill, one may be both in its table and in the hidden folder."""
        moving = [part for part in self._to_move if part.parent.name == kind]
        by_name = {part.name: part for part in [*(self._kept / kind).glob("*.parquet"), *moving]}
        return [by_name[name] for name in sorted(by_name)]

    def stage(self, made: dict[str, list[str]], paths: list[str]) -> dict[str, list[str]]:
        """Given the names of today's parts, returns those of the earlier ones."""
        folder, stems, replaced = self._folder, {stem_of(path) for path in paths}, set[str]()
        names: dict[str, list[str]] = {kind: [] for kind in KINDS}
        for kind in KINDS:
            parts = [path for name in made.get(kind, []) if (path := folder.part(kind, name))]
            for part in self._parts(kind):
                if part.name in replaced and kind in made:
                    continue
                old = _read(part)
                again = _is_made_again(old, kind, parts)
                is_given = part.stem in stems or re.sub(r"_\d{4}$", "", part.stem) in stems
                if kind == "states" and is_given and again.sum() >= SAME_FILE_SHARE * len(old):
                    replaced.add(part.name)
                    continue
                if kind == "states":
                    _warn_of_partial(part, int(again.sum()), is_given=is_given)
                old, name = (
                    old.filter(pa.array(~again)),
                    f"{part.stem}.{fingerprint(again.tobytes())}",
                )
                columns = [
                    old[field.name]
                    if field.name in old.schema.names
                    else pa.nulls(len(old), field.type)
                    for field in SCHEMAS[kind]
                ]
                with folder.part_writer(kind, name) as writer:
                    writer.add(pa.table(columns, schema=SCHEMAS[kind]))
                names[kind].append(name)
        return names

    def keep_originals(self) -> set[str]:
        """Copies them to the hidden folder. Returns the parts that may now leave the tables."""
        for part in self._to_move:
            kept = self._kept / part.parent.name / part.name
            kept.parent.mkdir(parents=True, exist_ok=True)
            with part.open("rb") as original, self._folder.writing(kept) as copy:
                shutil.copyfileobj(original, copy)
        return {f"{part.parent.name}/{part.name}" for part in self._to_move}
