"""What a store holds."""

import contextlib
import sqlite3

from tests.support.running import Running

STATION = "connect", "--avr-in-port", 0, "--http-port", 0, "-o", "none"


def rows(folder, query):
    with contextlib.closing(sqlite3.connect(folder / "station.sqlite")) as db, db:
        return db.execute(query).fetchall()


def serving(folder, *options, **how):
    return Running(*STATION, "--state-dir", folder, *options, **how)


def history(folder):
    """All that does not depend on where a run began."""
    queries = {
        "flights": """SELECT flight_id, callsign, start, "end", last_latitude, highest_altitude_ft,
            frames, events, alerts FROM flights""",
        "events": 'SELECT flight_id, timestamp, event, "to" FROM events, flights ON id = flight',
        "hours": "SELECT hour, sum(frames), max(aircraft) FROM hours GROUP BY hour",
    }
    return {name: sorted(rows(folder, query), key=str) for name, query in queries.items()}


def everything(folder):
    names = "flights", "events", "points", "hours", "coverage", "heard", "marks"
    return {name: rows(folder, f"SELECT * FROM {name}") for name in names}
