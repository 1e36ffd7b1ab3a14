"""What an export knows of itself: its options, its scope, its logs and its parts."""

import dataclasses
import json
import re
from pathlib import Path
from typing import Any

from receiver.archive.export.folder import HIDDEN, KINDS, Folder, checksum_of, sealed, unsealed
from receiver.archive.export.scope import Scope
from receiver.errors import ReceiverError

FORMAT_VERSION = 3
OURS = re.compile(r".*\.[0-9a-f]{16}\.parquet")


@dataclasses.dataclass
class Entry:
    """One dated log, or a run of other files that are played one after another."""

    name: str  # of its spool
    is_dated: bool
    files: dict[str, list[Any]]  # by path: the size, time and first bytes that it had
    seal: int | None = None  # its spool's
    digest: str | None = None  # of its frames
    alias: str | None = None  # the path of a log that it shares frames with, and so its station

    @property
    def path(self) -> str:
        return next(iter(self.files))

    def spool_in(self, folder: Folder) -> Path:
        return folder.frames / f"{self.name}.spool"


def _entry(saved: dict[str, Any]) -> Entry:
    entry = Entry(**saved)
    is_named = re.fullmatch("[0-9a-f]{16}", entry.name) and "\0" not in entry.path
    if not is_named or any(len(identity) != 3 for identity in entry.files.values()):
        raise ValueError("an entry")
    return entry


class Record:
    """Refuses a folder in which it cannot account for every part."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._path = folder, folder.hidden / "inputs.json"
        self.entries: list[Entry] = []
        self.options: dict[str, Any] = {}
        self.scope: Scope | None = None
        self.parts = {
            f"{kind}/{path.name}"
            for kind in KINDS
            for path in (folder.path / kind).glob("*.parquet")
            if OURS.fullmatch(path.name)
        }
        if unknown := self.parts - (self._load() if self._path.exists() else set()):
            raise ReceiverError(
                f"{folder.path} has rows that its hidden folder {HIDDEN} has no record of, such as "
                f"{min(unknown)}. Nothing was changed. Copy {HIDDEN} along with the tables, or "
                "export to a new folder"
            )

    def _load(self) -> set[str]:
        """Returns the parts that it knows."""
        try:
            saved = json.loads(text := self._path.read_bytes())
            if saved["version"] > FORMAT_VERSION:
                raise ReceiverError(f"{self._folder.path} was written by a later intent1090")
            if saved["version"] > 1 or "checksum" in saved:
                saved = unsealed(text)
            self.entries, self.options = list(map(_entry, saved["entries"])), {**saved["options"]}
            self.scope = Scope.from_json(saved.get("scope", self.options))
        except (ValueError, LookupError, TypeError, AttributeError, StopIteration):
            raise ReceiverError(
                f"{self._path} is damaged. Nothing was changed. Restore it from a backup, or "
                "export all the logs to a new folder"
            ) from None
        for name, checksum in saved.get("earlier", {}).items():
            if not (path := self._folder.earlier / name).exists() or checksum_of(path) != checksum:
                raise ReceiverError(
                    f"{path} is missing or damaged, and its rows cannot be made again. Nothing "
                    "was changed. Restore it from a backup, or export to a new folder"
                )
        return set(saved.get("parts") or filter(self._was_made_by_format_1, self.parts))

    def _was_made_by_format_1(self, part: str) -> bool:
        """It listed no parts, but kept what each was made from."""
        kind, name = part.removesuffix(".parquet").split("/")
        stem, folder = name.rpartition(".")[0], self._folder
        sources = folder.work / f"{name}.json", folder.earlier / kind / f"{stem}.parquet"
        is_joined = stem == "all" and kind in ("events", "flights")
        return is_joined or any(source.exists() for source in sources)

    def widen(self, asked: Scope) -> Scope:
        """Adds a run's scope to that of the tables, and returns the whole."""
        before = self.scope if self.scope and self.entries else asked
        if (scope := before.joined_with(asked)) is None:
            raise ReceiverError(
                f"{self._folder.path} was made with another --area, and has {before}. Nothing was "
                "changed. Give an area that holds that one, or export to a new folder"
            )
        self.scope = scope
        return scope

    def save(self, parts: dict[str, list[str]]) -> None:
        """Before these are published, so that after a kill both they and the old ones are known."""
        made = {f"{kind}/{name}.parquet" for kind, names in parts.items() for name in names}
        earlier = self._folder.earlier
        saved = {
            "version": FORMAT_VERSION,
            "options": self.options,
            "scope": self.scope and self.scope.to_json(),
            "entries": list(map(vars, self.entries)),
            "parts": sorted(made | self.parts),
            "earlier": {str(p.relative_to(earlier)): checksum_of(p) for p in earlier.glob("*/*")},
        }
        with self._folder.writing(self._path) as file:
            file.write(sealed(json.dumps(saved).encode()))
