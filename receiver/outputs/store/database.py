"""The store's file: its tables, its version, and what is done with a damaged one."""

import contextlib
import logging
import sqlite3
import time
from pathlib import Path

from receiver.errors import ReceiverError

log = logging.getLogger(__name__)

FILE_NAME = "station.sqlite"
FORMAT_VERSION = 1
APPLICATION_ID = 0x31303930  # "1090"
CHECKED_BYTES = 16 << 20  # a larger one would take too long, so its damage shows as it is met
WAIT_SECONDS = 0.2

# Every table grows at its end, in the order of time, so that a commit changes few pages.
_TABLES = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS flights (
    id INTEGER PRIMARY KEY, flight_id TEXT NOT NULL UNIQUE, icao TEXT NOT NULL, callsign TEXT,
    start REAL NOT NULL, "end" REAL NOT NULL, start_time REAL, end_time REAL,
    first_latitude REAL, first_longitude REAL, last_latitude REAL, last_longitude REAL,
    highest_altitude_ft INTEGER, layout TEXT, frames INTEGER, events INTEGER, alerts INTEGER,
    registration TEXT, type TEXT, operator TEXT
);
CREATE INDEX IF NOT EXISTS flights_by_start ON flights (start);
CREATE TABLE IF NOT EXISTS unfinished (flight INTEGER PRIMARY KEY, progress TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS events (
    timestamp REAL NOT NULL, flight INTEGER NOT NULL, event TEXT NOT NULL, time REAL,
    callsign TEXT, "from" TEXT, "to" TEXT, origin TEXT, PRIMARY KEY (timestamp, flight, event)
) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS events_by_flight ON events (flight);
CREATE INDEX IF NOT EXISTS events_by_kind ON events (event, timestamp);
CREATE TABLE IF NOT EXISTS points (
    flight INTEGER NOT NULL, timestamp INTEGER NOT NULL, latitude_e5 INTEGER, longitude_e5 INTEGER,
    altitude_ft INTEGER, crew_altitude_ft INTEGER, on_ground INTEGER, ground_speed_kt INTEGER,
    track_deg INTEGER, vertical_rate_fpm INTEGER, selected_altitude_ft INTEGER,
    selected_heading_deg INTEGER, baro_setting_hpa INTEGER, modes TEXT,
    PRIMARY KEY (timestamp, flight)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS hours (
    hour INTEGER NOT NULL, run REAL NOT NULL, frames INTEGER, positions INTEGER, aircraft INTEGER,
    range_nm REAL, gain_db REAL, PRIMARY KEY (hour, run)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS coverage (
    hour INTEGER NOT NULL, bearing INTEGER NOT NULL, distance_nm REAL, latitude REAL,
    longitude REAL, altitude_ft INTEGER, PRIMARY KEY (hour, bearing)
) WITHOUT ROWID;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class DamageError(sqlite3.DatabaseError):
    pass


def is_damage(error: Exception) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return isinstance(error, DamageError) or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise ReceiverError(
            f"{path} was written by a later intent1090 (format {version}, and this one reads "
            f"{FORMAT_VERSION}). It is untouched. Upgrade, or choose another --state-dir"
        )


def check_header(path: Path) -> None:
    """From its bytes, since even opening a database can change it.

    Only while this process has no connection to it: closing a file drops all locks on it.
    """
    with contextlib.suppress(FileNotFoundError), path.open("rb") as file:
        if (header := file.read(100)).startswith(b"SQLite format 3\0"):
            _refuse_newer(path, int.from_bytes(header[60:64]))


def for_reading(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", WAIT_SECONDS, uri=True)


def for_writing(path: Path, *, is_durable: bool) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        _check(path)
    with contextlib.ExitStack() as on_failure:
        db = sqlite3.connect(path, WAIT_SECONDS, check_same_thread=False)
        on_failure.callback(db.close)
        db.execute("PRAGMA journal_mode = WAL")  # so that readers and we never wait for each other
        db.execute("PRAGMA journal_size_limit = 8000000")
        db.execute(f"PRAGMA synchronous = {'FULL' if is_durable else 'NORMAL'}")
        if not db.execute("PRAGMA user_version").fetchone()[0]:
            db.executescript(_TABLES)
        on_failure.pop_all()
    return db


def _check(path: Path) -> None:
    # Only a connection that may write can undo a commit that a kill cut short in its first moment.
    is_cut_short = Path(f"{path}-journal").exists()
    with contextlib.closing(sqlite3.connect(path) if is_cut_short else for_reading(path)) as db:
        _refuse_newer(path, db.execute("PRAGMA user_version").fetchone()[0])
        is_ours = db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
        if not is_ours and db.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise DamageError("it is another program's database")
        is_small = path.stat().st_size <= CHECKED_BYTES
        if is_small and db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise DamageError("it fails SQLite's check")


def set_aside(path: Path, cause: Exception) -> None:
    name = f"{path.name}.damaged-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}"
    while path.with_name(name).exists():
        name += "+"
    for ending in ("-wal", "-shm", "-journal", ""):
        with contextlib.suppress(FileNotFoundError):
            Path(f"{path}{ending}").rename(path.with_name(name + ending))
    log.warning("The store is damaged (%s). It is kept as %s, and a new one begun.", cause, name)
