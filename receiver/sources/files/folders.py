"""The files that a list of files and folders stands for."""

import os
from typing import NamedTuple

from receiver.errors import ReceiverError
from receiver.formats.sigmf_names import DATA, META

MOST_FILES = 1_000_000


class Input(NamedTuple):
    path: str
    is_named: bool = True  # one that was only found in a folder may be a note, and no fault


def inputs_in(paths: list[str]) -> list[Input]:
    """A folder gives all that is under it, by name, but for what is hidden."""
    inputs = []
    for path in paths:
        found = _under(path) if os.path.isdir(path) else []
        found = [each for each in found if not _is_empty(each)]
        inputs += [Input(each, False) for each in found] or [Input(path)]
    return inputs


def _is_empty(path: str) -> bool:
    """Or a pipe or a broken link, which could only hang or fail."""
    return not os.path.isfile(path) or not os.path.getsize(path)


def _under(top: str) -> list[str]:
    found: list[str] = []
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        halves = {name.removesuffix(META) + DATA for name in names if name.endswith(META)}
        found += [os.path.join(folder, n) for n in sorted(set(names) - halves) if n[0] != "."]
        if len(found) > MOST_FILES:
            raise ReceiverError(f"{top} is past the limit of {MOST_FILES:,} files")
    return found
