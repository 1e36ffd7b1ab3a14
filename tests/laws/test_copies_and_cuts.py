"""Law 5: a copy changes nothing. Law 6: a cut is forgotten after ten minutes."""

import datetime
import gzip
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.laws import mishaps, routes
from tests.laws.cases import late_trouble, simulated
from tests.laws.trial import differences, real_case, seeds, uphold

FORGOTTEN_SECONDS = 600


def in_other_forms(case):
    """The same rows as JSON, as Parquet, and shuffled."""
    times, frames = [when for when, _ in case.rows], [data.hex() for _, data in case.rows]
    as_json, as_parquet = case.folder / "log.jsonl", case.folder / "log.parquet"
    records = ({"timestamp": when, "frame": data} for when, data in zip(times, frames, strict=True))
    as_json.write_text("".join(json.dumps(each) + "\n" for each in records))
    pq.write_table(pa.table({"timestamp": times, "frame": frames}), as_parquet)
    shuffled = case.chance.sample(case.rows, len(case.rows))
    yield from ([as_json], [as_parquet], [routes.write_log(case.folder / "b/log.csv", shuffled)])


def beside_a_copy(case):
    """Packed, under a rotated name, and in a folder with an odd name."""
    packed = case.folder / "sigmf copies" / "log.csv.1.gz"
    packed.parent.mkdir()
    packed.write_bytes(gzip.compress(case.log.read_bytes(), 1))
    yield [case.log, packed]


def beside_a_late_station(case):
    late = case.chance.uniform(0.5, 10)
    rows = [(when + late, data) for when, data in case.rows[len(case.rows) // 10 :]]
    yield [case.log, routes.write_log(case.folder / "other.csv", rows)]


def as_two_stations_in_one_file(case):
    def local(when):
        return f"{datetime.datetime.fromtimestamp(when, datetime.UTC):%Y-%m-%d %H:%M:%S.%f}"

    lines = [
        f"{local(when)},{station},{data.hex()}\n"
        for station in ("north", "south")
        for when, data in case.rows
    ]
    (joined := case.folder / "joined.csv").write_text("timestamp,station,frame\n" + "".join(lines))
    yield [joined]


def with_rows_repeated(case):
    """Whether a repeated row counts is one rule, in any order."""
    rows = sorted(case.rows + case.chance.sample(case.rows, len(case.rows) // 100))
    yield [routes.write_log(case.folder / "b/log.csv", rows)]


def nothing_changes(copies):
    def law(case):
        expected = routes.by_table(case.log)
        for logs in copies(case):
            yield from differences(logs[-1].name, expected, routes.by_table(*logs))

    law.__name__ = copies.__name__
    return law


def whole_seconds_are_read_alike(case):
    """From text, where the traffic is asked which number is the time, as from JSON."""
    for start in range(0, min(len(case.rows), 6000), 1500):
        rows = [(int(when), data.hex()) for when, data in case.rows[start : start + 2000]]
        as_csv, as_json = case.folder / "whole.csv", case.folder / "whole.jsonl"
        as_csv.write_text("".join(f"{when},{data}\n" for when, data in rows))
        as_json.write_text("".join(json.dumps({"t": t, "frame": data}) + "\n" for t, data in rows))
        yield from differences(f"from row {start}", *map(routes.by_table, (as_json, as_csv)))


def a_cut_is_forgotten(case):
    first, last = case.rows[0][0], case.rows[-1][0]
    start = case.chance.uniform(first, first + (last - first) / 5)
    cut = routes.write_log(case.folder / "cut/log.csv", mishaps.between(case.rows, start, last + 1))

    def later_events(log):
        return routes.event_keys(
            event
            for event in routes.table("events", log)
            if event["timestamp"] > start + FORGOTTEN_SECONDS
            and not event["event"].startswith("gnss")
        )

    yield from differences("the cut log", later_events(case.log), later_events(cut))


COPIES = [
    in_other_forms,
    beside_a_copy,
    beside_a_late_station,
    as_two_stations_in_one_file,
    with_rows_repeated,
]


@pytest.mark.parametrize("copies", COPIES)
def test_a_copy_of_a_simulated_sky(copies):
    uphold(nothing_changes(copies), (simulated(seed, aircraft=2, seconds=500) for seed in seeds(1)))


@pytest.mark.parametrize("copies", COPIES)
def test_a_copy_of_real_traffic(copies, real):
    uphold(nothing_changes(copies), (real_case(real, seed, 8000) for seed in seeds(1)))


def test_a_late_copy_whose_delay_would_be_rounded_up():
    sky = simulated(623500768, aircraft=2, seconds=500)
    uphold(nothing_changes(beside_a_late_station), [sky])


def test_whole_seconds_in_a_simulated_sky():
    skies = (simulated(seed, aircraft=8, seconds=150, fades=False) for seed in seeds(1))
    uphold(whole_seconds_are_read_alike, skies)


def test_a_cut_in_a_simulated_sky():
    uphold(a_cut_is_forgotten, (late_trouble(seed) for seed in seeds(1)))


def test_a_cut_in_real_traffic(real):
    uphold(a_cut_is_forgotten, (real_case(real, seed, 40_000) for seed in seeds(1)))
