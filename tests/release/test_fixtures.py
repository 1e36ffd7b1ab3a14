"""What each release wrote must open whole."""

import csv
import gzip
import io
import json
import shutil

import pyarrow.parquet as pq
import pytest

import receiver
from tests.conftest import ROOT
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import Running, records, run, saved
from tests.support.store import history, rows, serving


def each_release_with(pattern):
    folders = [
        each for each in sorted((ROOT / "tests/fixtures").iterdir()) if any(each.glob(pattern))
    ]
    return pytest.mark.parametrize("release", folders, ids=lambda folder: folder.name)


def logged(release):
    return [json.loads(line) for line in (release / "log.json").read_text().splitlines()]


def assert_nothing_is_lost(written, replayed):
    assert len(replayed) == len(written) > 0
    for old, new in zip(written, replayed, strict=True):
        if old["ground_speed_kt"] not in (None, ""):  # 1.0.0 cut off its fraction
            assert 0 <= float(new["ground_speed_kt"]) - float(old.pop("ground_speed_kt")) <= 1
        assert old.items() <= new.items()


@each_release_with("log.json")
def test_its_json_log(release):
    replayed = records("replay", release / "log.json", "--show", "all")
    assert_nothing_is_lost(logged(release), replayed)


@each_release_with("log.csv")
def test_its_csv_log(release):
    path = release / "log.csv"
    texts = path.read_text(), run("replay", path, "--show", "all", "-o", "csv").stdout
    assert_nothing_is_lost(*(list(csv.DictReader(io.StringIO(text))) for text in texts))


@each_release_with("recording.sigmf-meta")
def test_its_recording_gives_the_frames_logged_with_it(release):
    heard = records("replay", release / "recording.sigmf-meta", "--show", "all")
    for old in logged(release):
        new = min(heard, key=lambda record: abs(record["time"] - old["time"]))
        assert new["hex"] == old["hex"]
        assert new["timestamp"] == pytest.approx(old["timestamp"], abs=1e-5)


@each_release_with("*.jsonl.gz")
def test_its_hourly_log(release):
    (path,) = release.glob("*.jsonl.gz")
    written = [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]
    assert [
        (r["timestamp"], r["hex"].lower(), r["rssi_dbfs"])
        for r in records("replay", path, "--show", "all")
    ] == [(r["timestamp"], r["frame"], r["rssi_dbfs"]) for r in written]


@each_release_with("*.parquet")
@pytest.mark.parametrize("kind", ["states", "events", "messages"])
def test_its_tables_keep_their_columns(release, kind):
    stored, made = (
        pq.read_table(release / f"{kind}.parquet"),
        receiver.table(*release.glob("*.jsonl.gz"), kind=kind),
    )
    assert stored.schema.metadata[b"intent1090.format_version"] == b"1"
    assert list(stored.schema) == list(made.schema)[: stored.num_columns]
    keys = ["timestamp", "icao", "callsign"]
    assert stored.select(keys).to_pylist() == made.select(keys).to_pylist() != []


@each_release_with("station.sqlite")
def test_its_store(release, tmp_path):
    shutil.copy(release / "station.sqlite", tmp_path)
    options = "--avr-in-port", 0, "--http-port", 0, "--state-dir", tmp_path
    with Running("connect", *options) as station:
        (flight,) = station.json("data/flights.json")["flights"]
        events = station.json("data/events.json")["events"]
        track = station.json(f"page/past/flight?id={flight['flight_id']}")
    assert (flight["callsign"], flight["highest_altitude_ft"]) == ("TEST1", 12_000)
    assert [event["to"] for event in events if event["event"] != "mode_changed"] == [
        12_000,
        "general",
    ]
    assert (track["selected"][-1], track["altitude"][-1]) == (12_000, 12_000)


@each_release_with("station.sqlite")
def test_its_store_takes_another_day(release, tmp_path):
    shutil.copy(release / "station.sqlite", tmp_path)
    before = history(tmp_path)
    log = saved(tmp_path, as_csv(flown(flight(address=7), 20), HOUR + 86_400))
    run("replay", log, "-o", "none", "--state-dir", tmp_path)
    after = history(tmp_path)
    assert all(set(before[name]) <= set(after[name]) for name in before)
    assert len(after["flights"]) == len(before["flights"]) + 1


@each_release_with("station.sqlite")
def test_a_last_point_over_a_second_after_the_last_frame_is_served(release, tmp_path):
    shutil.copy(release / "station.sqlite", tmp_path)
    query = "SELECT flight_id, max(timestamp) FROM points JOIN flights ON id = flight"
    ((name, last),) = rows(tmp_path, query)
    rows(tmp_path, f"""UPDATE flights SET "end" = {last - 1.2} WHERE flight_id = '{name}'""")
    with serving(tmp_path) as station:
        assert last in station.json(f"page/past/flight?id={name}")["time"]
