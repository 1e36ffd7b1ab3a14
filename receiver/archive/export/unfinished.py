"""Runs that were killed before the export had a record of what they were given.

They are named, and not finished, because a run may have been stopped for being a mistake.
"""

import contextlib
import json
import logging
from collections.abc import Iterator
from pathlib import Path

from receiver.archive.export.folder import Folder, fingerprint
from receiver.archive.export.inputs import identity_of
from receiver.archive.export.record import Record
from receiver.archive.export.scope import Scope

log = logging.getLogger(__name__)

MOST_NAMED = 5


@contextlib.contextmanager
def noting_run(folder: Folder, paths: list[str], scope: Scope) -> Iterator[Path]:
    """Leaves a note of this run, unless it ends by itself: with its tables or with an error."""
    text = json.dumps({"files": {path: identity_of(path) for path in paths}} | scope.to_json())
    note = folder.hidden / f"unfinished.{fingerprint(text)}.json"
    try:
        note.write_text(text)
        yield note
    except Exception:
        note.unlink(missing_ok=True)
        raise
    note.unlink(missing_ok=True)


def name_unfinished(folder: Folder, own_note: Path, record: Record) -> None:
    """Warns of each until its logs are given again, or have gone."""
    if not (notes := set(folder.hidden.glob("unfinished.*.json")) - {own_note}):
        return
    read = [each for entry in record.entries for each in entry.files.values()]
    read += json.loads(own_note.read_bytes())["files"].values()
    # A log is known by its first bytes, since it may have grown, or given its name to a new one.
    sizes = {head: size for size, _, head in sorted(read)}
    for note in sorted(notes):
        try:
            saved = json.loads(note.read_bytes())
            scope = Scope.from_json(saved)
            is_covered = record.scope is not None and record.scope.holds(scope)
            missing = {
                path: head
                for path, (size, _, head) in saved["files"].items()
                if not is_covered or sizes.get(head, -1) < size
            }
        except (ValueError, LookupError, TypeError, AttributeError):
            log.warning("An earlier export to %s was stopped as it began.", folder.path)
            note.unlink()
            continue
        can_be_given = any(head and identity_of(path)[2] == head for path, head in missing.items())
        if missing:
            remedy = f" Run it again, or delete {note} to forget it." if can_be_given else ""
            text = "An earlier export was stopped, so the tables may lack %s (%s).%s"
            log.warning(text, _named(list(missing)), scope, remedy)
        if not can_be_given:
            note.unlink()


def _named(paths: list[str]) -> str:
    names = ", ".join("standard input" if path == "-" else path for path in paths[:MOST_NAMED])
    if len(paths) > MOST_NAMED:
        return f"{names} and {len(paths) - MOST_NAMED:,} more"
    return names
