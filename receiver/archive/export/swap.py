"""Replace a folder in one step, so that a reader sees all of its old files or all of its new."""

import ctypes
import os
import shutil
from pathlib import Path

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2  # from Linux's fcntl.h and fs.h


def link_or_copy(source: str | Path, target: str | Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # FAT has no links
        shutil.copy2(source, target)


def exchange(one: Path, other: Path) -> bool:
    """Swaps two names at once. Returns False where that cannot be done, as on NFS."""
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    if renameat2 is None:
        return False
    return not renameat2(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE)


def _sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Swap:
    """Fill `new`, and then `commit`. The scratch folder is on the target's file system."""

    def __init__(self, target: Path, scratch: Path) -> None:
        self._target = target.resolve()
        self._scratch = scratch
        self._old = scratch / "old"
        self.new = scratch / "new"

    def commit(self) -> None:
        _sync(self.new)
        if not self._target.exists():
            self.new.rename(self._target)
        elif not exchange(self.new, self._target):
            # Between these two a reader finds no folder, which at least is an error.
            self._target.rename(self._old)
            self.new.rename(self._target)
        _sync(self._target.parent)
        self.clean_up()

    def clean_up(self) -> None:
        """Also finishes a commit that was killed between its two renames."""
        if self._old.exists() and self.new.exists() and not self._target.exists():
            self.new.rename(self._target)
        if self._scratch.exists():
            shutil.rmtree(self._scratch)
