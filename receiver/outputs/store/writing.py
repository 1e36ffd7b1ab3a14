"""One batch into the store, and old history out of it."""

import sqlite3
from dataclasses import dataclass, field
from typing import Any

from receiver.pipeline.flights import APART_SECONDS, FLIGHT_KEYS
from receiver.pipeline.tracks import POINT_KEYS

HOUR, DAY = 3600, 86_400
LONGEST_PAUSE = 180 * DAY  # a longer gap between two recorded hours is a wrong clock, not age
FLIGHT_COLUMNS = (*FLIGHT_KEYS, "registration", "type", "operator")

Row = tuple[Any, ...]

_ID = "(SELECT id FROM flights WHERE flight_id = ?)"
_NAMES = ", ".join(f'"{name}"' for name in FLIGHT_COLUMNS)
_CHANGES = ", ".join(
    f'"{name}" = excluded."{name}"' for name in FLIGHT_COLUMNS if name not in ("flight_id", "start")
)
_FLIGHT = f"""INSERT INTO flights ({_NAMES}) VALUES ({", ".join("?" * len(FLIGHT_COLUMNS))})
    ON CONFLICT (flight_id) DO UPDATE SET {_CHANGES} WHERE excluded."end" >= "end" """
_POINT = f"INSERT OR IGNORE INTO points VALUES ({_ID}{', ?' * len(POINT_KEYS)})"
_EVENT = f"INSERT OR IGNORE INTO events VALUES (?, {_ID}, ?, ?, ?, ?, ?, ?)"
_COVERAGE = """INSERT INTO coverage VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (hour, bearing) DO UPDATE
    SET distance_nm = excluded.distance_nm, latitude = excluded.latitude,
    longitude = excluded.longitude, altitude_ft = excluded.altitude_ft
    WHERE excluded.distance_nm > distance_nm"""


@dataclass
class Changes:
    """Writing them twice does no harm, so a log can be played into the store again."""

    flights: dict[str, Row] = field(default_factory=dict)
    progress: dict[str, str | None] = field(default_factory=dict)  # None once it has ended
    points: list[Row] = field(default_factory=list)
    events: list[Row] = field(default_factory=list)
    hours: dict[int, Row] = field(default_factory=dict)
    coverage: list[Row] = field(default_factory=list)

    def __len__(self) -> int:
        return sum(map(len, vars(self).values()))

    def add(self, later: "Changes") -> None:
        for name, rows in vars(self).items():
            (rows.update if isinstance(rows, dict) else rows.extend)(getattr(later, name))


def write(db: sqlite3.Connection, changes: Changes) -> None:
    progress = changes.progress.items()
    with db:
        db.executemany(_FLIGHT, changes.flights.values())
        db.executemany(
            "INSERT OR REPLACE INTO unfinished SELECT id, ? FROM flights WHERE flight_id = ?",
            [(kept, flight_id) for flight_id, kept in progress if kept],
        )
        db.executemany(
            f"DELETE FROM unfinished WHERE flight = {_ID}",
            [(flight_id,) for flight_id, kept in progress if not kept],
        )
        db.executemany(_POINT, changes.points)
        db.executemany(_EVENT, changes.events)
        db.executemany("REPLACE INTO hours VALUES (?, ?, ?, ?, ?, ?, ?)", changes.hours.values())
        db.executemany(_COVERAGE, changes.coverage)


def _expired_hours(db: sqlite3.Connection, now: int, keep_days: float) -> list[int]:
    hours = db.execute("SELECT DISTINCT hour FROM hours WHERE hour < ? ORDER BY 1 DESC", (now,))
    age, later, expired = 0, now, []
    for (hour,) in hours:
        age += later - hour if later - hour <= LONGEST_PAUSE else HOUR
        later = hour
        if age > keep_days * DAY + HOUR / 2:
            expired.append(hour)
    return expired[::-1]


def prune(db: sqlite3.Connection, now: int, keep_days: float) -> bool:
    """Deletes the oldest hour that has expired by the hour `now`. False if there is none."""
    with db:
        db.execute(
            """DELETE FROM unfinished WHERE coalesce(
            (SELECT "end" BETWEEN ? AND ? FROM flights WHERE id = flight), 1)""",
            (now - LONGEST_PAUSE, now - APART_SECONDS),
        )
        if not (expired := _expired_hours(db, now, keep_days)):
            return False
        limit = {"limit": expired[0] + HOUR}
        db.execute("DELETE FROM points WHERE timestamp < :limit", limit)
        db.execute("DELETE FROM events WHERE timestamp < :limit", limit)
        db.execute('DELETE FROM flights WHERE start < :limit AND "end" < :limit', limit)
        db.execute("DELETE FROM coverage WHERE hour < :limit", limit)
        db.execute("DELETE FROM hours WHERE hour < :limit", limit)
    return True
