"""The store: a month of it, and kills at random moments."""

import argparse
import contextlib
import random
import signal
import sqlite3
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

from benchmarks.real_data import bangladesh
from receiver.outputs.store import database, writing
from receiver.outputs.store.ageing import Keeping
from receiver.outputs.store.changes import FLIGHT_COLUMNS, Changes, Stretch
from receiver.outputs.store.schema import hour_of
from receiver.simulator.traffic import Traffic
from receiver.station.point import Point
from tests.support.running import Running, connect_to, run

DAY, FLIGHTS_A_DAY = 86_400, 3000
OWNED = {"registration": "S2-AAA", "type": "B738", "operator": "Air"}
STATION = "connect", "--avr-in-port", 0, "--http-port", 0, "-o", "none"


def rows(folder, query):
    with contextlib.closing(database.for_reading(folder / database.FILE_NAME)) as db:
        return db.execute(query).fetchall()


def size_mb(folder):
    return round(sum(path.stat().st_size for path in folder.glob("station.*")) / 1e6, 1)


def send_live(station, traffic, seconds):
    with connect_to(station.input_port("AVR")) as sender:
        began = time.monotonic()
        while (now := time.monotonic() - began) < seconds:
            sender.sendall("".join(f"*{e.data.hex()};\n" for e in traffic.until(now)).encode())
            time.sleep(0.05)


def real_flights(folder):
    run("replay", *bangladesh(), "--state-dir", folder)
    names = ", ".join(f'"{name}"' for name in FLIGHT_COLUMNS)
    for key, *row in rows(folder, f"SELECT id, {names} FROM flights"):
        points = rows(folder, f"SELECT * FROM points WHERE flight = {key}")
        yield row, points, rows(folder, f"SELECT * FROM events WHERE flight = {key}")


def fill(folder, days):
    """Real flights, each with its track and events, moved to other times and addresses."""
    models, chance = list(real_flights(folder / "models")), random.Random(1)
    db = database.for_writing(folder / database.FILE_NAME, is_durable=False)
    last, keeping = hour_of(time.time()) - 3 * 3600, None
    for hour in range(last - days * DAY, last, 3600):
        changes = Changes(gains={hour: 43.9})
        changes.coverage = [(hour, bearing, 200.0, 23.0, 90.0, 38_000) for bearing in range(360)]
        for row, points, events in chance.choices(models, k=FLIGHTS_A_DAY // 24):
            shift = hour + chance.randrange(3600) - int(row[3])
            icao = f"{chance.randrange(20_000):06x}"
            key, times = f"{icao}-{row[3] + shift:.0f}", (row[3] + shift, row[4] + shift)
            changes.flights[key] = key, icao, row[2], *times, *row[5:]
            changes.flights[key] = tuple(
                (dict(zip(FLIGHT_COLUMNS, changes.flights[key], strict=True)) | OWNED).values()
            )
            changes.points += [(key, Point(when + shift, *rest)) for _, when, *rest in points]
            changes.events += [(when + shift, key, *rest) for when, _, *rest in events]
            for own in range(hour_of(times[0]), hour_of(times[1]) + 1, 3600):
                span = max(times[0], own), min(times[1], own + 3599.0)
                changes.stretches.append(Stretch(own, icao, *span, 20_000, 3000, True, times[0]))
        with mock.patch("time.monotonic", return_value=hour):  # the store lives through the days
            keeping = keeping or Keeping(db, 30, is_live=True)
            writing.write(db, changes, 0, keeping.age_s)
            keeping.save(db)
            with mock.patch("time.time", return_value=hour):
                while keeping.prune(db):
                    pass
        if (day := (hour - last) / DAY + days) in (30, 35, days - 1):
            print(f"day {day:.0f}: {size_mb(folder)} MB")
    db.close()


def start_seconds(*options):
    began = time.monotonic()
    with Running(*STATION, "--lat=23", "--lon=90", *options) as station:
        station.get("data/aircraft.json")
        return time.monotonic() - began


def month(folder):
    fill(folder, 41)
    print(*rows(folder, "SELECT count(*), (SELECT count(*) FROM points) FROM flights"), "rows")
    starts = [(start_seconds("--state-dir", folder), start_seconds()) for _ in range(5)]
    print(
        "start-up with it and without: {:.2f} and {:.2f} s".format(
            *map(min, zip(*starts, strict=True))
        )
    )
    ((key, icao, start),) = rows(
        folder, 'SELECT flight_id, icao, start FROM flights ORDER BY "end" - start DESC LIMIT 1'
    )
    finds = "", "q=nothing", "q=B738", f"q={icao}", "kind=emergency", "q=IGO&kind=baro_set"
    paths = [f"page/past/find?{each}" for each in (*finds, "q=air&kind=tcas_ra", f"until={start}")]
    paths += [f"page/past/flight?id={key}", f"page/past/tracks?since={start}&until={start + 900}"]
    paths += ["page/past/find?kind=altitude_selected&flights=40000&events=100000"]
    days = [f"{day}-{day + DAY}" for day in range(int(time.time()) - 15 * DAY, 2**32, DAY)[:14]]
    paths += [f"page/past/days?days={','.join(days)}", f"page/past/timeline?day={days[0]}"]
    paths += [f"page/past/{each}?at={start + 900}" for each in ("state", f"aircraft/{icao}")]
    paths += ["data/events.json", "data/flights.json?aircraft=IGO*"]
    with Running(*STATION, "--state-dir", folder) as station:
        station.get("data/aircraft.json")
        for path in [*paths, f"data/traces/00/trace_full_{icao}.json"]:
            began = time.monotonic()
            station.get(path)
            print(f"{time.monotonic() - began:.2f} s  {path}")


def kills(folder):
    def five_times(number):
        chance, own = random.Random(number), folder / str(number)
        for _ in range(5):
            with Running(*STATION, "--state-dir", own) as station:
                station.input_port("AVR")
                began = time.time()
                send_live(station, Traffic(chance.random(), 10), chance.uniform(0, 90))
                killed = time.time()
                station.stop(signal.SIGKILL)
            with contextlib.closing(sqlite3.connect(own / database.FILE_NAME)) as db:
                assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            ((kept,),) = rows(own, 'SELECT max("end") FROM flights')
            yield killed - max(kept or 0, began)

    with ThreadPoolExecutor(10) as pool:
        losses = [s for each in pool.map(lambda n: list(five_times(n)), range(10)) for s in each]
    print(f"{len(losses)} kills, whole after each, and at most {max(losses):.1f} s lost")


if __name__ == "__main__":
    choices = {each.__name__: each for each in (month, kills)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", choices=choices)
    with tempfile.TemporaryDirectory() as name:
        choices[parser.parse_args().run](Path(name))
