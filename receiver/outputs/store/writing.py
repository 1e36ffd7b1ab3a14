"""One batch into the store."""

import sqlite3

from receiver.outputs.store.changes import FLIGHT_COLUMNS, Changes
from receiver.outputs.store.overlaps import OR_PLACE_IT, join
from receiver.outputs.store.schema import hour_of
from receiver.station.flights import FLIGHT_KEYS
from receiver.station.point import STORED_FIELDS

_ID = "(SELECT id FROM flights WHERE flight_id = ?)"
_NAMES = ", ".join(f'"{name}"' for name in FLIGHT_COLUMNS)
_CHANGES = ", ".join(
    f'"{name}" = excluded."{name}"'
    if name in FLIGHT_KEYS
    else f"{name} = coalesce(excluded.{name}, {name})"  # a run may have no --db-file
    for name in FLIGHT_COLUMNS
    if name not in ("flight_id", "start")
)
_FLIGHT = f"""INSERT INTO flights ({_NAMES}) VALUES ({", ".join("?" * len(FLIGHT_COLUMNS))})
    ON CONFLICT (flight_id) DO UPDATE SET {_CHANGES} WHERE excluded."end" >= "end" """
_POINT = f"INSERT OR IGNORE INTO points VALUES ({_ID}{', ?' * len(STORED_FIELDS)}) {OR_PLACE_IT}"
_EVENT = f"INSERT OR IGNORE INTO events VALUES (?, {_ID}{', ?' * 11})"
_COVERAGE = """INSERT INTO coverage VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (hour, bearing) DO UPDATE
    SET distance_nm = excluded.distance_nm, latitude = excluded.latitude,
    longitude = excluded.longitude, altitude_ft = excluded.altitude_ft
    WHERE excluded.distance_nm > distance_nm"""
# Format 1 kept no word of the frames outside flights, so in its hours they may be counted already.
_COUNTS = """SELECT total(frames), total(positions), count(DISTINCT iif(is_listed, icao, NULL))
    FROM heard WHERE hour = :hour AND (is_listed
    OR NOT EXISTS (SELECT 1 FROM heard WHERE hour = :hour AND since IS NULL))"""
_HOUR = """INSERT INTO hours VALUES (:hour, :run, :frames, :positions, :aircraft,
    (SELECT round(max(distance_nm), 1) FROM coverage WHERE hour = :hour), :gain_db)
    ON CONFLICT (hour, run) DO UPDATE SET frames = frames + excluded.frames,
    positions = positions + excluded.positions, aircraft = excluded.aircraft,
    range_nm = excluded.range_nm, gain_db = coalesce(excluded.gain_db, gain_db)"""
_RANGE = """UPDATE hours SET range_nm = (SELECT round(max(distance_nm), 1) FROM coverage
    WHERE hour = :hour) WHERE hour = :hour AND run = :run"""


def write(
    db: sqlite3.Connection, changes: Changes, run: float, age_s: float, *, renews_ages: bool = True
) -> int:
    """Write in the caller's transaction. Returns how many of the frames were there already.

    Without `renews_ages`, an hour that has an age keeps it, which spares a page.
    """
    hours = {each.hour for each in changes.stretches}
    hours |= {own.hour for overlap in changes.overlaps for own, _ in overlap.stretches}
    before = {hour: db.execute(_COUNTS, {"hour": hour}).fetchone() for hour in hours}
    _write_rows(db, changes)
    repeated = sum(join(db, overlap) for overlap in changes.overlaps)
    for hour, was in before.items():
        if (now := db.execute(_COUNTS, {"hour": hour}).fetchone()) != was:
            added = {"frames": now[0] - was[0], "positions": now[1] - was[1], "aircraft": now[2]}
            db.execute(
                _HOUR, added | {"hour": hour, "run": run, "gain_db": changes.gains.get(hour)}
            )
            if renews_ages:
                db.execute("REPLACE INTO ages VALUES (?, ?)", (hour, age_s))
    db.executemany(
        _RANGE, [{"hour": hour, "run": run} for hour in {c[0] for c in changes.coverage}]
    )
    # A point's time is rounded, perhaps into an hour in which nothing else was heard.
    hours |= {hour_of(point.timestamp) for _, point in changes.points} | {
        c[0] for c in changes.coverage
    }
    hours |= {hour_of(point.timestamp) for overlap in changes.overlaps for point in overlap.points}
    db.executemany("INSERT OR IGNORE INTO ages VALUES (?, ?)", [(hour, age_s) for hour in hours])
    return repeated


def _write_rows(db: sqlite3.Connection, changes: Changes) -> None:
    progress = changes.progress.items()
    db.executemany(_FLIGHT, changes.flights.values())
    db.executemany(
        "REPLACE INTO unfinished SELECT id, ? FROM flights WHERE flight_id = ?",
        [(kept, flight_id) for flight_id, kept in progress if kept],
    )
    db.executemany(
        f"DELETE FROM unfinished WHERE flight = {_ID}",
        [(flight_id,) for flight_id, kept in progress if not kept],
    )
    in_order = sorted(changes.points, key=lambda each: each[1].timestamp)  # as the table is
    db.executemany(_POINT, [(key, *point[: len(STORED_FIELDS)]) for key, point in in_order])
    db.executemany(_EVENT, changes.events)
    db.executemany("REPLACE INTO heard VALUES (?, ?, ?, ?, ?, ?, ?, ?)", changes.stretches)
    db.executemany(_COVERAGE, changes.coverage)
    db.executemany("REPLACE INTO inputs VALUES (?, ?, ?, ?, ?)", changes.inputs.values())
    db.executemany("INSERT OR IGNORE INTO marks VALUES (?, ?, ?)", changes.marks)
    if notes := changes.outbox.items():
        db.executemany("REPLACE INTO outbox VALUES (?, ?, ?)", [(*k, n) for k, n in notes if n])
        query = "DELETE FROM outbox WHERE destination = ? AND id = ?"
        db.executemany(query, [key for key, note in notes if not note])
