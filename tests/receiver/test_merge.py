"""Several stations' logs as one sky, in any order, and exports that are safe to repeat."""

import os
import random
import shutil
import statistics
import sys

import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import receiver
from decode.frame import squitter
from receiver.simulator.traffic import Traffic
from tests.conftest import ROOT
from tests.support.archive import exported, in_order
from tests.support.frames import HOUR, as_csv, flight, flown, pack
from tests.support.running import records, run, saved

TRAFFIC = Traffic(1, 2, staged=True)
SKY = [(each.time, each.data) for end in range(1, 90) for each in TRAFFIC.until(end)]
KINDS = "states", "events", "flights", "selections", "weather", "approaches", "encounters"


def heard_by(stations, seed, share=0.6):
    """Each frame reaches at least one of them."""
    chance, logs = random.Random(seed), [[] for _ in range(stations)]
    for frame in SKY:
        sure = chance.randrange(stations)
        for index, log in enumerate(logs):
            if index == sure or chance.random() < share:
                log.append(frame)
    return logs


def tables(*paths, kinds=KINDS):
    return {kind: in_order(receiver.table(*paths, kind=kind)) for kind in kinds}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return tables(saved(tmp_path_factory.mktemp("whole"), as_csv(SKY)))


@settings(max_examples=12)
@given(st.integers(2, 5), st.integers(0, 999), st.sampled_from([0.2, 0.9]), st.booleans())
def test_any_stations_in_any_order_give_the_sky_that_was_sent(
    whole, tmp_path_factory, stations, seed, share, is_shuffled
):
    folder, chance, paths = tmp_path_factory.mktemp("stations"), random.Random(seed), []
    for index, log in enumerate(heard_by(stations, seed, share)):
        rows = chance.sample(log, len(log)) if is_shuffled else log
        paths.append(saved(folder, as_csv(rows), f"station{index}.csv"))
    assert tables(*chance.sample(paths, stations)) == whole
    assert len(whole["events"]) > 3


def test_a_clock_that_is_40_s_out_is_found_and_each_reception_keeps_its_station(whole, tmp_path):
    logs = heard_by(3, 1)
    for name, log, start in zip(("ash", "elm", "oak"), logs, (HOUR, HOUR + 40, HOUR), strict=True):
        saved(tmp_path, as_csv(log, start), f"{name}.csv")
    said = run("export", tmp_path, "--to", tmp_path / "out", "--messages").stderr
    assert "The clock of elm is 40.000 s ahead of the others" in said
    made = exported(tmp_path / "out")
    assert {kind: made[kind] for kind in KINDS} == whole
    stations = made["messages"]["station"].to_pylist()
    assert [stations.count(name) for name in ("ash", "elm", "oak")] == list(map(len, logs))


def test_adding_a_station_with_the_same_file_names_gives_a_fresh_export(whole, tmp_path):
    for name, log in zip("AB", heard_by(2, 1), strict=True):
        (tmp_path / name).mkdir()
        saved(tmp_path / name, as_csv(log), "2023-11-14T22Z.csv")
    for names in ("A", "B", "AB"):
        run("export", *(tmp_path / name for name in names), "--to", tmp_path / "out")
        assert (exported(tmp_path / "out") == whole) == (names != "A")
    again = run("export", tmp_path / "A", "--to", tmp_path / "out", "--every", 5, status=1)
    assert "another --every" in again.stderr
    assert exported(tmp_path / "out") == whole


def test_an_export_of_the_last_release_can_be_added_to(whole, tmp_path):
    old = ROOT / "tests/fixtures/1.1.0/export"
    shutil.copytree(old, tmp_path / "out")
    for _ in range(2):
        run("export", saved(tmp_path, as_csv(SKY, HOUR + 86_400)), "--to", tmp_path / "out")
        before, after = pq.read_table(old / "states"), exported(tmp_path / "out")["states"]
        assert len(after) == len(before) + len(whole["states"])
        assert after.select(before.schema.names)[: len(before)] == in_order(before)


def test_our_own_messages_table_plays(whole, tmp_path):
    run("export", saved(tmp_path, as_csv(SKY)), "--to", tmp_path / "out", "--messages")
    assert tables(tmp_path / "out/messages") == whole


def test_a_span_and_an_area(whole, tmp_path):
    log, everything = saved(tmp_path, as_csv(SKY)), whole["states"].to_pylist()
    span = receiver.table(log, start=HOUR + 30, end="2023-11-14T22:01")
    assert in_order(span).to_pylist() == [
        row for row in everything if 30 <= row["timestamp"].timestamp() - HOUR < 60
    ]
    middle = statistics.median(whole["states"]["latitude"].drop_null().to_pylist())
    north = receiver.table(log, area=(middle, -10, 60, 20))["latitude"].drop_null().to_pylist()
    assert 0 < len(north) < len(everything)
    assert min(north) >= middle
    said = run("export", log, "--to", tmp_path / "out", "--aircraft", "nobody").stderr
    assert "warning" in said
    assert "0 states" in said


def test_a_file_name_in_latin_1(whole, tmp_path):
    run("export", saved(tmp_path, as_csv(SKY), os.fsdecode(b"k\xf6ln.csv")), "--to", tmp_path / "t")
    assert exported(tmp_path / "t") == whole


def test_a_turnaround_starts_a_flight_and_the_old_callsign_after_it_does_not(tmp_path):
    def at_the_gate(start, callsign):
        surface = squitter(0x4840D6, pack((7, 5), (1, 7), (0, 10), (9000, 17), (9000, 17)))
        named = [f for f in flown(flight(callsign=callsign), 60) if f[1][4:5] == b"\x23"]
        return [(start + t, f) for t, f in named + [(second, surface) for second in range(60)]]

    def leg(start, callsign):
        return [(start + t, f) for t, f in flown(flight(callsign=callsign), 100)]

    frames = leg(0, "IN1") + at_the_gate(110, "IN1")
    frames += at_the_gate(1400, "IN1") + at_the_gate(1460, "OUT2") + leg(1530, "OUT2")
    log = saved(tmp_path, as_csv(sorted(frames)))
    flights = receiver.table(log, kind="flights").to_pylist()
    assert [each["callsign"] for each in flights] == ["IN1", "OUT2"]
    ids = set(receiver.table(log)["flight_id"].to_pylist())
    assert ids == {each["flight_id"] for each in flights}


def test_a_real_query_result_in_no_order_has_its_one_event(real):
    events = records("replay", real / "opensky-replies.tsv.gz", "--show", "events")
    assert [(e["event"], e["from"], e["to"]) for e in events] == [
        ("altitude_selected", 36_000, 37_008)
    ]
    assert len(receiver.table(real / "opensky-replies.parquet", kind="messages")) > 100


@pytest.mark.parametrize("name", ["log.csv", "2023-11-14T22Z.jsonl.gz"])
def test_one_log_in_order_needs_no_spool_and_gives_the_same(name, tmp_path):
    run("replay", saved(tmp_path, as_csv(SKY), "log.csv"), "--log-dir", tmp_path)
    script = """import sys, intent1090
print([each.to_record() for each in intent1090.replay(*sys.argv[1:])])
print("receiver.sources.merge.spool" in sys.modules, file=sys.stderr)"""
    once, twice = (
        run(*[tmp_path / name] * n, command=[sys.executable, "-c", script]) for n in (1, 2)
    )
    assert (once.stderr, twice.stderr) == ("False\n", "True\n")
    assert once.stdout == twice.stdout


def test_a_log_whose_last_row_is_early_is_still_sorted(whole, tmp_path):
    assert tables(saved(tmp_path, as_csv(SKY[:9] + SKY[10:] + SKY[9:10]))) == whole
