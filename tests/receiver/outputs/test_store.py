"""The store, across restarts, kills, damage and wrong clocks."""

import contextlib
import os
import random
import resource
import shutil
import signal
import sqlite3
import sys
import urllib.error

import pytest

import receiver
from tests.decode.test_events import scripted
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import COMMAND, Running, free_port, records, run, saved, wait_for
from tests.support.store import rows, serving

DAY = 86_400
CLIMB = flown(scripted(30, {"selected_ft": 12_000}, 120, {"squawk": "7700"}), 300)


def play(folder, frames=CLIMB, start=HOUR, *options, **how):
    log = as_csv(frames, start)
    return run("replay", "-", "--state-dir", folder, *options, input=log, **how)


def test_it_serves_what_the_tables_of_the_same_log_hold(tmp_path):
    log = saved(tmp_path, as_csv(CLIMB))
    for _ in range(2):
        run("replay", log, "--state-dir", tmp_path)
    (row,) = receiver.table(log, kind="flights").to_pylist()
    row |= {key: row[key].timestamp() for key in ("start", "end")}
    with serving(tmp_path) as station:
        assert station.json("data/flights.json")["flights"] == [pytest.approx(row, abs=1e-5)]
        events = station.json("data/events.json")["events"]
        assert events == records("replay", log, "--show", "events")
        assert station.json(f"data/events.json?since={HOUR + 140}")["events"] == events[-1:]
        assert station.json(f"data/flights.json?until={HOUR - 1}")["flights"] == []
        assert station.json("data/flights.json?aircraft=%25'--")["flights"] == []
        trace = station.json("data/traces/d6/trace_full_4840d6.json")
        with pytest.raises(urllib.error.HTTPError, match="400"):
            station.get("data/events.json?since=nan")
    assert (trace["trace"][0][3], trace["trace"][-1][3]) == (10_000, 12_000)
    assert 10 < len(rows(tmp_path, "SELECT * FROM points")) < 40


def test_a_flight_goes_on_across_a_restart(tmp_path):
    play(tmp_path, [each for each in CLIMB if each[0] < 200])
    said = play(tmp_path, [each for each in CLIMB if each[0] > 230], HOUR, "--show", "events")
    assert "emergency" not in said.stdout
    assert rows(tmp_path, 'SELECT round("end" - start), alerts FROM flights') == [(300, 1)]


def days_kept(folder):
    return [day for (day,) in rows(folder, f"SELECT round((start - {HOUR}) / {DAY}) FROM flights")]


def test_a_replay_deletes_no_day_whatever_its_clock(tmp_path):
    short = flown(flight(), 20)
    for day in (0, 1, 2, 4, 3000, -3000):
        play(tmp_path, short, HOUR + day * DAY, "--keep-days", 3.5)
    assert sorted(days_kept(tmp_path)) == [-3000, 0, 1, 2, 4, 3000]


def test_a_damaged_store_is_set_aside(tmp_path):
    play(tmp_path)
    path = tmp_path / "station.sqlite"
    path.write_bytes(damaged := path.read_bytes()[:4096] + b"\xff" * 50_000)
    assert play(tmp_path).stderr.count("warning") == 1
    assert [each.read_bytes() for each in tmp_path.glob("*.damaged-*Z")] == [damaged]
    assert days_kept(tmp_path) == [0]


def test_a_later_versions_store_is_refused_untouched(tmp_path):
    play(tmp_path)
    rows(tmp_path, "PRAGMA user_version = 4")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "later intent1090" in play(tmp_path, status=1).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_full_disk_gives_one_warning_and_reception_goes_on(tmp_path):
    def leave_no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    done = play(tmp_path, preexec_fn=leave_no_room, status=1)
    assert done.stderr.count("Cannot write the store") == 1
    assert done.stdout == play(tmp_path / "room").stdout


def test_what_came_while_it_was_locked_is_written_afterwards(tmp_path):
    mayday = flown(flight(emergency="general"), 12)
    with serving(tmp_path) as station:
        station.input_port("AVR")
        other = sqlite3.connect(tmp_path / "station.sqlite")
        other.execute("BEGIN IMMEDIATE")
        station.feed(mayday)
        station.await_saying("Cannot write the store .*locked")
        station.feed(flown(flight(address=7), 12))
        other.close()
        assert station.stop() == 0
    assert rows(tmp_path, "SELECT icao FROM flights ORDER BY 1") == [("000007",), ("4840d6",)]


def test_after_a_kill_it_opens_whole(tmp_path):
    with serving(tmp_path) as station:
        station.feed(flown(flight(emergency="general"), 12))
        wait_for(lambda: rows(tmp_path, "SELECT * FROM events"))
        station.stop(signal.SIGKILL)
    assert rows(tmp_path, "PRAGMA integrity_check") == [("ok",)]
    with serving(tmp_path) as station:
        assert len(station.json("data/events.json")["events"]) == 1


def test_as_readsb_the_outline_outlasts_a_restart_and_its_files_are_left_alone(tmp_path):
    theirs = saved(tmp_path, "readsb's", "blob_00.zstl")
    flags = "readsb", "--net-only", "--net-bind-address=127.0.0.1", "--lat=52", "--lon=4"
    env, outlines = {"INTENT1090_HTTP_PORT": "0"}, []
    for frames in (flown(flight(speed_kt=0), 12), []):
        port = free_port()
        with Running(*flags, "--net-ri-port", port, "--write-state", tmp_path, env=env) as station:
            station.feed(frames, port)
            outlines.append(station.json("data/outline.json")["actualRange"]["last24h"]["points"])
            station.stop()
    assert outlines[1] == outlines[0] != []
    assert sorted(tmp_path.iterdir()) == [theirs, tmp_path / "intent1090"]
    assert theirs.read_text() == "readsb's"


def test_a_replay_into_a_locked_store_fails(tmp_path):
    play(tmp_path, start=HOUR - DAY)
    with contextlib.closing(sqlite3.connect(tmp_path / "station.sqlite")) as other:
        other.execute("BEGIN IMMEDIATE")
        assert "error: not all of this run is in" in play(tmp_path, status=1).stderr


def test_a_replay_into_a_read_only_store_fails(tmp_path, program):
    play(tmp_path, start=HOUR - DAY)
    (tmp_path / "station.sqlite").chmod(0o444)
    not_as_root = [program("setpriv"), "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    assert "readonly" in play(tmp_path, status=1, command=not_as_root + COMMAND).stderr


def test_a_second_writer_is_refused(tmp_path):
    with serving(tmp_path) as station:
        station.input_port("AVR")
        assert "another intent1090 is writing" in play(tmp_path, status=1).stderr
        station.stop(signal.SIGKILL)
    play(tmp_path)


@pytest.mark.parametrize("is_made_again", [False, True])
def test_a_store_that_is_deleted_while_in_use_is_noticed(is_made_again, tmp_path):
    with serving(folder := tmp_path / "state") as station:
        station.input_port("AVR")
        shutil.rmtree(folder)
        if is_made_again:
            play(tmp_path / "other")
            shutil.rmtree(folder, ignore_errors=True)
            (tmp_path / "other").rename(folder)
        station.feed(flown(flight(address=7, emergency="general"), 12))
        station.await_saying("was deleted or replaced")
        assert station.stop() == 0
    assert len(rows(folder, "SELECT * FROM flights")) == 1 + is_made_again


@pytest.mark.parametrize(
    "notes", ["'{\"end\": 1'", "x'ff'", """replace(progress, '{"TEST1":', '{"TEST1":[],"":')"""]
)
def test_damaged_notes_of_a_flight_in_progress_do_not_stop_it(notes, tmp_path):
    play(tmp_path, [each for each in CLIMB if each[0] < 200])
    rows(tmp_path, f"UPDATE unfinished SET progress = {notes}")
    assert "damaged" in play(tmp_path, [each for each in CLIMB if each[0] > 230]).stderr
    assert rows(tmp_path, 'SELECT round("end" - start), alerts FROM flights') == [(300, 1)]


def test_it_starts_after_any_of_200_flipped_bits(tmp_path):
    """Most of a small store is zeros, so the bits are those of bytes that are in use."""
    play(tmp_path, [each for each in CLIMB if each[0] < 200], HOUR, "--lat=52", "--lon=4")
    whole, chance = (tmp_path / "station.sqlite").read_bytes(), random.Random(1)
    used = [place for place, byte in enumerate(whole) if byte]
    for number in range(200):
        damaged = bytearray(whole)
        damaged[chance.choice(used)] ^= 1 << chance.randrange(8)
        (tmp_path / f"flip{number}").mkdir()
        saved(tmp_path / f"flip{number}", bytes(damaged), "station.sqlite")
    log = saved(tmp_path, as_csv([each for each in CLIMB if each[0] > 180]))
    script = """import sys
from receiver.cli.main import run
for folder in sys.argv[2:]:
    assert not run(["replay", sys.argv[1], "-o", "none", "--state-dir", folder]), folder"""
    folders = list(tmp_path.glob("flip*"))
    run(log, *folders, command=[sys.executable, "-c", script])
    for folder in folders:
        assert rows(folder, f'SELECT 1 FROM flights WHERE "end" > {HOUR + 299}'), folder


def test_sqlites_timeout_is_given_by_keyword(tmp_path):
    """Python 3.15 takes nothing else after the path."""
    script = """import sqlite3
connect = sqlite3.connect
sqlite3.connect = lambda path, **options: connect(path, **options)
from receiver.cli.main import main
main()"""
    for _ in range(2):
        play(tmp_path, command=[sys.executable, "-c", script])
    assert days_kept(tmp_path) == [0]
