"""Which build runs: the extensions that mypyc made of our source, or the source itself.

The extensions lie beside their sources, where Python prefers them. They call each other directly,
so if any source has changed since they were made, all of them are passed over.
"""

import json
import os
import sys
import zlib
from importlib.machinery import (
    EXTENSION_SUFFIXES,
    SOURCE_SUFFIXES,
    FileFinder,
    ModuleSpec,
    SourceFileLoader,
)

HOME = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
MANIFEST = f"decode/compiled{EXTENSION_SUFFIXES[0]}.json"
SWITCH = "INTENT1090_INTERPRETED"
NOT_BUILT, STALE, SWITCHED_OFF = "not built", "stale", "switched off"


def checksum(path: str) -> int | None:
    try:
        with open(path, "rb") as file:
            return zlib.crc32(file.read())
    except OSError:
        return None


def why_not_current(home: str) -> str | None:
    """None if the extensions in this folder are whole, and were made of the sources beside them."""
    try:
        with open(os.path.join(home, MANIFEST), "rb") as file:
            made = json.load(file)
    except (OSError, ValueError):
        return NOT_BUILT
    if not all(os.path.exists(os.path.join(home, path)) for path in made["extensions"]):
        return NOT_BUILT
    sources = made["sources"].items()
    return None if all(checksum(os.path.join(home, p)) == crc for p, crc in sources) else STALE


class _SourcesOnly:
    @staticmethod
    def find_spec(name: str, path: list[str] | None, _target: object = None) -> ModuleSpec | None:
        if path and name.partition(".")[0] in ("decode", "receiver") and path[0].startswith(HOME):
            return FileFinder(path[0], (SourceFileLoader, SOURCE_SUFFIXES)).find_spec(name)
        return None


WHY_INTERPRETED = SWITCHED_OFF if os.environ.get(SWITCH, "0") != "0" else why_not_current(HOME)
if WHY_INTERPRETED:
    sys.meta_path.insert(0, _SourcesOnly)  # type: ignore[arg-type]
