"""The store, across restarts, kills, damage and wrong clocks."""

import contextlib
import resource
import signal
import sqlite3
import urllib.error

import pytest

import receiver
from tests.decode.test_events import scripted
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import Running, free_port, records, run, saved, wait_for

DAY = 86_400
CLIMB = flown(scripted(30, {"selected_ft": 12_000}, 120, {"squawk": "7700"}), 300)


def play(folder, frames=CLIMB, start=HOUR, *options, **how):
    log = as_csv(frames, start)
    return run("replay", "-", "--state-dir", folder, *options, input=log, **how)


def rows(folder, query):
    with contextlib.closing(sqlite3.connect(folder / "station.sqlite")) as db, db:
        return db.execute(query).fetchall()


def serving(folder):
    options = "--avr-in-port", 0, "--http-port", 0, "-o", "none"
    return Running("connect", *options, "--state-dir", folder)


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


def test_old_days_go_and_a_wrong_clock_takes_none(tmp_path):
    short = flown(flight(), 20)
    for day in (0, 1, 2, 4):
        play(tmp_path, short, HOUR + day * DAY, "--keep-days", 3.5)
    assert sorted(days_kept(tmp_path)) == [1, 2, 4]
    for start in (HOUR + 3000 * DAY, HOUR - 3000 * DAY, HOUR + 4 * DAY + 7200):
        play(tmp_path, short, start, "--keep-days", 3.5)
    assert {1, 2, 4} <= set(days_kept(tmp_path))


def test_a_damaged_store_is_set_aside(tmp_path):
    play(tmp_path)
    path = tmp_path / "station.sqlite"
    path.write_bytes(damaged := path.read_bytes()[:4096] + b"\xff" * 50_000)
    assert play(tmp_path).stderr.count("warning") == 1
    assert [each.read_bytes() for each in tmp_path.glob("*.damaged-*Z")] == [damaged]
    assert days_kept(tmp_path) == [0]


def test_a_later_versions_store_is_refused_untouched(tmp_path):
    play(tmp_path)
    rows(tmp_path, "PRAGMA user_version = 2")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "later intent1090" in play(tmp_path, status=1).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_full_disk_gives_one_warning_and_reception_goes_on(tmp_path):
    def leave_no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    done = play(tmp_path, preexec_fn=leave_no_room)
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
