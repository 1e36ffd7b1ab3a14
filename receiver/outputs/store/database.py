"""The store's file: who may write it, its version, and what is done with a damaged one."""

import contextlib
import fcntl
import logging
import os
import sqlite3
import time
from pathlib import Path

from receiver.errors import ReceiverError
from receiver.outputs.store import schema
from receiver.outputs.store.schema import APPLICATION_ID, FORMAT_VERSION

log = logging.getLogger(__name__)

FILE_NAME = "station.sqlite"
PAGE_BYTES = 2048  # a commit changes a few rows in each of many pages, and writes them whole
CHECKED_BYTES = 16 << 20  # a larger one would take too long, so its damage shows as it is met
WAIT_SECONDS = 0.2
HANDOVER_SECONDS = 2.0  # for a station that is just ending
LAST_VERSION = 255
# What Python makes of a value that damage has changed, where SQLite finds nothing wrong.
BAD_VALUE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class DamageError(sqlite3.DatabaseError):
    pass


def is_damage(error: Exception) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return isinstance(error, DamageError) or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def is_busy(error: Exception) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


def identity_of(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return status.st_dev, status.st_ino


class Claim:
    """One writer to a folder. The lock is on the folder itself, and goes with the process."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._descriptor: int | None = None

    def take(self) -> None:
        if self._descriptor is not None:
            held = os.fstat(self._descriptor)
            if identity_of(self._folder) == (held.st_dev, held.st_ino):
                return
            self.release()
        self._folder.mkdir(parents=True, exist_ok=True)
        self._descriptor = os.open(self._folder, os.O_RDONLY | os.O_DIRECTORY)
        deadline = time.monotonic() + HANDOVER_SECONDS
        while not _lock(self._descriptor):
            if time.monotonic() > deadline:
                self.release()
                raise ReceiverError(
                    f"another intent1090 is writing the store in {self._folder}. "
                    "Stop it first, or choose another --state-dir"
                )
            time.sleep(0.05)

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None


def _lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:  # a network file system may have no such lock
        pass
    return True


def _is_flipped(version: int) -> bool:
    """One wrong bit, where no later version will ever get to."""
    known = range(1, FORMAT_VERSION + 1)
    is_near = any(((version ^ each) & 0xFFFFFFFF).bit_count() == 1 for each in known)
    return is_near and not 0 <= version <= LAST_VERSION


def _refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT_VERSION and not _is_flipped(version):
        raise ReceiverError(
            f"{path} was written by a later intent1090 (format {version}, and this one reads "
            f"{FORMAT_VERSION}). It is untouched. Upgrade, or choose another --state-dir"
        )


def _check_header(path: Path) -> None:
    """From its bytes, since even opening a database can change it.

    Only while this process has no connection that writes: closing a file drops all locks on it.
    """
    with path.open("rb") as file:
        header = file.read(100)
    if header.startswith(b"SQLite format 3\0") and len(header) == 100:
        _refuse_newer(path, int.from_bytes(header[60:64]))
        if max(header[18:20]) > 2 or int.from_bytes(header[44:48]) > 4:
            raise DamageError("its header is not one that SQLite writes")


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    db = sqlite3.connect(uri, timeout=WAIT_SECONDS, uri=True, check_same_thread=False)
    db.text_factory = lambda text: text.decode(errors="replace")
    return db


def for_reading(path: Path) -> sqlite3.Connection:
    return _connect(path, "ro")


def for_writing(path: Path, *, is_durable: bool) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        if path.exists():
            _check_header(path)
            _check(path)
    except UnicodeError:  # in SQLite's own message, which quotes the damage
        raise DamageError("its list of tables cannot be read") from None
    with contextlib.ExitStack() as on_failure:
        db = _connect(path, "rwc")
        on_failure.callback(db.close)
        db.execute(f"PRAGMA page_size = {PAGE_BYTES}")  # of a new store
        db.execute("PRAGMA journal_mode = WAL")  # so that readers and we never wait for each other
        db.execute("PRAGMA journal_size_limit = 8000000")
        db.execute(f"PRAGMA synchronous = {'FULL' if is_durable else 'NORMAL'}")
        if db.execute("PRAGMA user_version").fetchone()[0] != FORMAT_VERSION:
            schema.upgrade(db)
        on_failure.pop_all()
    return db


def leave_readable(path: Path) -> None:
    """A reader needs the empty -wal and -shm files, which another user may not make.

    Reading it leaves them there. In any other journal mode, a reader would lock out the next run.
    """
    with contextlib.suppress(sqlite3.Error), contextlib.closing(for_reading(path)) as db:
        db.execute("PRAGMA user_version")


def _check(path: Path) -> None:
    # Only a connection that may write can undo a commit that a kill cut short in its first moment.
    is_cut_short = Path(f"{path}-journal").exists()
    with contextlib.closing(_connect(path, "rw" if is_cut_short else "ro")) as db:
        _refuse_newer(path, version := db.execute("PRAGMA user_version").fetchone()[0])
        if not (found := {sql for (sql,) in db.execute("SELECT sql FROM sqlite_master")}):
            return
        found = {schema.as_first_made(str(sql), version) for sql in found}
        if missing := {s.replace(" IF NOT EXISTS", "") for s in schema.statements(version)} - found:
            is_ours = db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
            raise DamageError(
                f"{len(missing)} of its tables and indexes are not as we made them"
                if is_ours
                else "it is another program's database"
            )
        is_small = path.stat().st_size <= CHECKED_BYTES
        if is_small and db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
            raise DamageError("it fails SQLite's check")


def set_aside(path: Path, cause: Exception) -> None:
    name = f"{path.name}.damaged-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}"
    while path.with_name(name).exists():
        name += "+"
    for ending in ("-wal", "-shm", "-journal", ""):
        with contextlib.suppress(FileNotFoundError):
            Path(f"{path}{ending}").rename(path.with_name(name + ending))
    log.warning("The store is damaged (%s). It is kept as %s, and a new one begun.", cause, name)
