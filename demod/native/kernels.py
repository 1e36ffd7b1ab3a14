"""The entry points, ready to call: from their libraries, which are built once, or else by numba."""

import contextlib
import fcntl
import functools
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from demod.native import library
from demod.native.entries import ENTRIES, Entry

BUILD_MEGABYTES = 330
RETRY_SECONDS = 86_400  # after a build that failed
LLVM_SHARE = 0.1  # of the time, which cannot be watched

_lock = threading.Lock()
_shares: dict[str, Callable[[], float]] = {}  # of each entry point that is being compiled


class Kernels(NamedTuple):
    listen: Callable[..., None]
    judge: Callable[..., None]
    why_in_numba: str | None = None


def share_compiled() -> float | None:
    """None unless they are being compiled now."""
    shares = [share() for share in list(_shares.values())]
    return (1 - LLVM_SHARE) * sum(shares) / len(ENTRIES) if shares else None


def _build_one(entry: Entry, folder: Path) -> str | None:
    import subprocess
    import tempfile

    command = [sys.executable, "-P", "-m", "demod.native.build", entry.name, str(folder)]
    paths = os.pathsep.join(filter(None, [str(library.PACKAGE.parent), os.getenv("PYTHONPATH")]))
    latest, _shares[entry.name] = [0.0], lambda: latest[0]
    try:
        with (
            tempfile.TemporaryFile(dir=folder) as errors,
            subprocess.Popen(
                command,
                env=os.environ | {"PYTHONPATH": paths},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
            ) as child,
        ):
            for line in child.stdout or ():
                with contextlib.suppress(ValueError):
                    latest[0] = float(line)
            status, _ = child.wait(), errors.seek(0)
            said = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
    except OSError as error:  # an embedded or emulated Python may not be able to start another
        return f"Python could not be started to build it ({error.strerror})"
    if status > 0:  # one that was killed may do better next time
        with contextlib.suppress(OSError):
            (folder / f"{library.key()}.failed").write_text(f"its build failed ({said[:200]})")
    return f"its build failed ({said[:200] or 'it was killed'})" if status else None


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Wait while another process builds there. The lock goes with its process, even if killed."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # without locks, both build
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def _build(entries: list[Entry]) -> str | None:
    """Why that could not be done, if so."""
    import shutil

    if not shutil.which(linker := library.linker()[0]):
        return f"there is no C compiler ({linker})"
    if (folder := library.folder_to_build_in()) is None:
        return "there is no cache folder that only this user can write"
    _shares.update({each.name: lambda: 0.0 for each in entries})
    with _alone_in(folder):
        missing = [each for each in entries if not library.load(each)]
        return _build_in(folder, missing) if missing else None


def _build_in(folder: Path, entries: list[Entry]) -> str | None:
    from concurrent.futures import ThreadPoolExecutor

    from demod.native.memory import jobs_that_fit

    with contextlib.suppress(OSError):
        failure = folder / f"{library.key()}.failed"
        if 0 <= time.time() - failure.stat().st_mtime < RETRY_SECONDS:
            return f"{failure.read_text(errors='replace')}. To try again, delete {failure}"
    with ThreadPoolExecutor(jobs_that_fit(BUILD_MEGABYTES)) as pool:
        return next(
            filter(None, list(pool.map(lambda each: _build_one(each, folder), entries))), None
        )


def _in_numba(entry: Entry) -> Callable[..., None]:
    """By ever plainer ways, as the cache may be unwritable, or numba's insides may have changed."""
    from demod.native.compiling import Compiler

    ways = [(shortcuts, name) for shortcuts in (True, False) for name in (library.key(), None)]
    for takes_shortcuts, cached_as in ways:
        compiler = Compiler(takes_shortcuts=takes_shortcuts)
        _shares[entry.name] = compiler.share_done
        try:
            compiled: Callable[..., None] = compiler.in_process(entry, cached_as)
            break
        except Exception:
            if (takes_shortcuts, cached_as) == ways[-1]:
                raise
    return compiled


@functools.cache
def _kernels() -> Kernels:
    cause, loaded = None, [library.load(each) for each in ENTRIES]
    try:
        if missing := [entry for entry, found in zip(ENTRIES, loaded, strict=True) if not found]:
            cause, loaded = _build(missing), [library.load(each) for each in ENTRIES]
        listen, judge = (found or _in_numba(e) for e, found in zip(ENTRIES, loaded, strict=True))
    finally:
        _shares.clear()
    return Kernels(listen, judge, None if all(loaded) else cause or "its library cannot be loaded")


def kernels() -> Kernels:
    with _lock:
        return _kernels()
