"""Open a copy of an earlier release's store, and see that every row is kept and served."""

import argparse
import contextlib
import hashlib
import shutil
import sqlite3
import tempfile
from pathlib import Path

from benchmarks.measuring import table
from benchmarks.store import start_seconds
from tests.support.store import rows, serving

TABLES = "flights", "points", "events", "hours", "coverage"
SAMPLED_FLIGHTS = 300
KEEP_ALL = "--keep-days=365"  # or the oldest hour of a full store expires as it starts


def contents(folder, columns):
    """Each table's count and digest, in the order of its key."""
    with contextlib.closing(sqlite3.connect(folder / "station.sqlite")) as db:
        for name, own in columns.items():
            digest, count = hashlib.sha256(), 0
            found = db.execute(f"SELECT {own} FROM {name} NOT INDEXED")
            while some := found.fetchmany(10_000):
                digest.update(repr(some).encode())
                count += len(some)
            yield count, digest.digest()


def is_served_whole(station, folder, key, name, start, end):
    shown = station.json(f"page/past/flight?id={name}")
    own = f"flight = {key} AND timestamp BETWEEN {start - 60} AND {end + 60}"
    points, events = (rows(folder, f"SELECT timestamp FROM {t} WHERE {own}") for t in TABLES[1:3])
    return {time for (time,) in points} <= set(shown["time"]) and len(events) == len(
        shown["events"]
    )


def upgraded(folder):
    columns = {
        name: ", ".join(f'"{row[1]}"' for row in rows(folder, f"PRAGMA table_info({name})"))
        for name in TABLES
    }
    before = list(contents(folder, columns))
    yield "The first start", f"{start_seconds('--state-dir', folder, KEEP_ALL):.1f} s"
    for name, old, new in zip(TABLES, before, contents(folder, columns), strict=True):
        yield (
            name,
            f"{old[0]:,} rows, and {'the same' if old == new else f'{new[0]:,} other'} after",
        )
    flights = rows(folder, 'SELECT id, flight_id, start, "end" FROM flights')
    flights = flights[:: max(len(flights) // SAMPLED_FLIGHTS, 1)]
    with serving(folder) as station:
        whole = sum(is_served_whole(station, folder, *each) for each in flights)
    yield "Flights served with every point and event", f"{whole} of {len(flights)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", help="the station.sqlite of a station that is stopped")
    with tempfile.TemporaryDirectory() as name:
        shutil.copy(parser.parse_args().store, Path(name, "station.sqlite"))
        print(table(["What", "Result"], upgraded(Path(name))))
