"""Where the kernels' shared libraries are kept, and how one is loaded and called.

A library's name has a key, for the sources and the CPU, and the checksum of its own bytes.
"""

import contextlib
import ctypes
import functools
import grp
import os
import pwd
import shlex
import stat
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from demod.native.entries import Entry

SYMBOL = "intent1090_kernel"
SUFFIX = ".kernel"
PACKAGE = Path(__file__).parent.parent
_OF_THE_CPU = b"flags", b"Features", b"model", b"cpu family", b"vendor_id", b"CPU part", b"isa"
_UNSUITED = 3  # libraries of other sources or CPUs that are left in a folder


def _cpu() -> bytes:
    """Of the first core. One with other kinds of core has the same instructions on all."""
    try:
        with open("/proc/cpuinfo", "rb") as file:
            first = file.read(16_384).partition(b"\n\n")[0]
    except OSError:
        return os.uname().nodename.encode()
    return b"".join(line for line in first.splitlines() if line.startswith(_OF_THE_CPU))


@functools.cache
def key() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(PACKAGE.rglob("*.py")))
    asked = os.uname().machine, os.getenv("NUMBA_CPU_NAME"), os.getenv("NUMBA_CPU_FEATURES")
    return f"{zlib.crc32(sources):08x}{zlib.crc32(_cpu() + repr(asked).encode()):08x}"


def linker() -> list[str]:
    return shlex.split(os.getenv("CC") or "cc")


def folders() -> list[Path]:
    """In the order in which they are tried."""
    home = os.getenv("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    named = os.getenv("NUMBA_CACHE_DIR")
    places = named and Path(named, "intent1090"), PACKAGE / "__pycache__", Path(home, "intent1090")
    return [each for each in places if isinstance(each, Path) and each.is_absolute()]


def _is_own_group(number: int) -> bool:
    """Many systems give each user a group, and let it write."""
    with contextlib.suppress(KeyError):
        group, user = grp.getgrgid(number), pwd.getpwuid(os.geteuid())
        return group.gr_name == user.pw_name and set(group.gr_mem) <= {user.pw_name}
    return False


def _is_ours(status: os.stat_result) -> bool:
    is_shared = status.st_mode & stat.S_IWGRP and not _is_own_group(status.st_gid)
    return status.st_uid in (0, os.geteuid()) and not (is_shared or status.st_mode & stat.S_IWOTH)


def is_private(folder: Path) -> bool:
    """No other user can write in it, or put another in its place."""
    own, *above = [each.stat() for each in (folder.resolve(), *folder.resolve().parents)]
    return _is_ours(own) and all(
        _is_ours(each) or (each.st_mode & stat.S_ISVTX and each.st_uid == 0) for each in above
    )


def folder_to_build_in() -> Path | None:
    for folder in folders():
        with contextlib.suppress(OSError):
            for each in [*reversed(folder.parents), folder]:
                if not each.is_dir():
                    each.mkdir(0o755, exist_ok=True)
            is_executable = not os.statvfs(folder).f_flag & os.ST_NOEXEC
            if is_private(folder) and is_executable and os.access(folder, os.W_OK):
                return folder
    return None


def _name(entry: Entry, content: bytes) -> str:
    return f"{entry.name}-{key()}-{zlib.crc32(content):08x}{SUFFIX}"


def publish(entry: Entry, draft: Path, folder: Path) -> None:
    with contextlib.suppress(OSError):
        others = sorted(folder.glob(f"{entry.name}-*{SUFFIX}"), key=os.path.getmtime)
        for old in others[:-_UNSUITED]:
            old.unlink()
    draft.chmod(0o755)
    draft.replace(folder / _name(entry, draft.read_bytes()))


def _sound_files(entry: Entry) -> Iterator[Path]:
    for folder in folders():
        with contextlib.suppress(OSError):
            found = list(folder.glob(f"{entry.name}-{key()}-*{SUFFIX}"))
            for path in found if found and is_private(folder) else ():
                is_file = stat.S_ISREG((status := path.lstat()).st_mode)
                if is_file and _is_ours(status) and path.name == _name(entry, path.read_bytes()):
                    yield path


def pointers_to(entry: Entry, arrays: Sequence[NDArray[Any]]) -> list[int]:
    """Each with its length. Compiled code checks nothing, so this does."""
    words = []
    for array, kind in zip(arrays, entry.types, strict=True):
        flags = array.flags
        if not (array.dtype == kind and array.ndim == 1 and flags.c_contiguous and flags.aligned):
            raise TypeError(f"{entry.name} cannot take {array.dtype} of the shape {array.shape}")
        words += [array.ctypes.data, len(array)]
    return words


class Function:
    """ctypes releases the GIL while it runs."""

    def __init__(self, entry: Entry, path: str) -> None:
        self.path, self._entry = path, entry
        self._call = ctypes.CDLL(path)[SYMBOL]
        # numba's calling convention: places for the result and for an exception, and a status.
        self._call.argtypes = [ctypes.c_void_p] * 2 + [ctypes.c_void_p, ctypes.c_int64] * len(
            entry.types
        )
        self._call.restype = ctypes.c_int32

    def __call__(self, *arrays: NDArray[Any]) -> None:
        unused = (ctypes.c_void_p * 4)()
        if (status := self._call(unused, unused, *pointers_to(self._entry, arrays))) not in (0, -2):
            raise RuntimeError(f"{self._entry.name} failed with the status {status}")


def load(entry: Entry) -> Function | None:
    for path in _sound_files(entry):
        with contextlib.suppress(OSError, AttributeError):
            return Function(entry, str(path))
    return None
