"""The store's tables, and the step from earlier formats."""

import sqlite3
from collections.abc import Iterator

FORMAT_VERSION = 3
APPLICATION_ID = 0x31303930  # "1090"
HOUR, DAY = 3600, 86_400

# docs/history.md has the public tables. Of the others, `unfinished` has the flights in progress,
# `heard` when each address was heard, `ages` and `keeping` how long the station has run, `outbox`
# the unsent messages, and `inputs` and `marks` a few frames by which a replayed log is recognised.
#
# What a station writes grows at its end, in the order of time, so that a commit changes few pages.
# A store is checked against these statements, so their text is part of the format.
_FORMAT_1 = """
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
"""
_FORMAT_2 = """
CREATE TABLE IF NOT EXISTS heard (
    hour INTEGER NOT NULL, icao TEXT NOT NULL, first REAL NOT NULL, last REAL NOT NULL,
    frames INTEGER NOT NULL, positions INTEGER NOT NULL, is_listed INTEGER NOT NULL, since REAL,
    PRIMARY KEY (hour, icao, first)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS ages (hour INTEGER PRIMARY KEY, age_s REAL NOT NULL);
CREATE TABLE IF NOT EXISTS keeping (
    id INTEGER PRIMARY KEY, keep_days REAL, age_s REAL, checksum INTEGER
);
CREATE TABLE IF NOT EXISTS inputs (
    id REAL PRIMARY KEY, files TEXT NOT NULL, is_dated INTEGER NOT NULL, marks INTEGER NOT NULL,
    last REAL NOT NULL
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS marks (
    frame BLOB NOT NULL, input REAL NOT NULL, timestamp REAL NOT NULL, PRIMARY KEY (frame, input)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS outbox (
    destination TEXT NOT NULL, id TEXT NOT NULL, note TEXT NOT NULL, PRIMARY KEY (destination, id)
);
"""
_COLUMNS_OF_FORMAT_2 = {
    "points": ["about TEXT"],
    "events": ["delay_s REAL"],
    "flights": [
        *("names TEXT", "category TEXT", "departure TEXT", "departure_runway TEXT", "takeoff REAL"),
        *("arrival TEXT", "arrival_runway TEXT", "landing REAL"),
    ],
}
_COLUMNS_OF_FORMAT_3 = {
    "events": ["latitude REAL", "longitude REAL", "altitude_ft INTEGER", "other_icao TEXT"],
    "flights": ["departure_runway_side TEXT", "arrival_runway_side TEXT"],
}
# Each hour that was recorded counts as an hour that the store has lived through.
_AGES_OF_FORMAT_1 = f"""INSERT INTO ages
    SELECT hour, {HOUR} * (1 - row_number() OVER (ORDER BY hour DESC))
    FROM (SELECT hour FROM hours UNION SELECT hour FROM heard UNION SELECT hour FROM coverage)"""


def hour_of(timestamp: float) -> int:
    return int(timestamp // HOUR) * HOUR


def statements(version: int) -> list[str]:
    script = _FORMAT_1 + _FORMAT_2 * (version >= 2)
    return [each.strip() for each in script.split(";")[:-1]]


def _added_columns(version: int) -> dict[str, list[str]]:
    """The columns that each table has gained since format 1, in order."""
    added: dict[str, list[str]] = {}
    for since, tables in ((2, _COLUMNS_OF_FORMAT_2), (3, _COLUMNS_OF_FORMAT_3)):
        for table, columns in tables.items() if version >= since else ():
            added.setdefault(table, []).extend(columns)
    return added


def as_first_made(statement: str, version: int) -> str:
    """One of a store's statements, without the columns that were added, if it has them all."""
    for table, columns in _added_columns(version).items():
        if statement.startswith(f"CREATE TABLE {table} "):
            added = "".join(f", {column}" for column in columns)
            return statement.replace(added, "") if added in statement else ""
    return statement


def _stretches_of_format_1(db: sqlite3.Connection) -> Iterator[tuple[object, ...]]:
    """A flight's frames are shared out among its hours. With no `since`, none is ever replaced."""
    query = f"""SELECT icao, start, "end", frames FROM flights WHERE typeof(frames) = 'integer'
        AND start BETWEEN 0 AND 1e10 AND "end" - start BETWEEN 0 AND {3 * DAY}"""
    for icao, start, end, frames in db.execute(query):
        hours = range(hour_of(start), hour_of(end) + 1, HOUR)
        for index, hour in enumerate(hours):
            share = frames // len(hours) + (index < frames % len(hours))
            yield hour, icao, max(start, hour), min(end, hour + HOUR - 1e-6), share


def upgrade(db: sqlite3.Connection) -> None:
    """In one transaction, so that a kill leaves either format whole."""
    with db:
        db.execute("BEGIN IMMEDIATE")
        version = db.execute("PRAGMA user_version").fetchone()[0]
        for statement in statements(FORMAT_VERSION):
            db.execute(statement)
        for table, columns in _added_columns(FORMAT_VERSION).items():
            present = {row[1] for row in db.execute(f"PRAGMA table_info({table})")}
            for column in [each for each in columns if each.split()[0] not in present]:
                db.execute(f"ALTER TABLE {table} ADD COLUMN {column}")
        if version != 2 and not db.execute("SELECT 1 FROM ages").fetchone():
            insert = "INSERT OR IGNORE INTO heard VALUES (?, ?, ?, ?, ?, 0, 1, NULL)"
            db.executemany(insert, _stretches_of_format_1(db))
            db.execute(_AGES_OF_FORMAT_1)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
