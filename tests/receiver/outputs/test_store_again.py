"""Frames that are given to a store again, in any form, are there once."""

import gzip
import shutil
import signal

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from tests.conftest import ROOT
from tests.decode.test_events import scripted
from tests.support import meddled
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import Running, run, saved
from tests.support.store import everything, history, rows, serving

DAY = 86_400
START = HOUR + 7200 - 150  # so that it crosses midnight
MAYDAY = flown(scripted(30, {"selected_ft": 12_000}, 60, {"squawk": "7700"}), 300)
SKY = sorted(MAYDAY + [(100 + t, f) for t, f in flown(flight(address=7, latitude=53), 120)])


def between(start, end, frames=SKY):
    return [each for each in frames if start <= each[0] < end]


def as_avr(frames):
    return "".join(f"@{round((t + 5000) * 12e6):012X}{data.hex()};\n" for t, data in frames)


def replay(store, *paths, **how):
    return run("replay", *paths, "-o", "none", "--state-dir", store, **how)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    replay(folder, saved(folder, as_csv(SKY, START)))
    return folder


def test_each_frame_and_aircraft_counts_in_its_own_hour(tmp_path):
    late = [(150.5 + t, f) for t, f in flown(flight(address=9), 5)]
    frames = sorted(between(0, 140, MAYDAY) + late)
    replay(tmp_path, saved(tmp_path, as_csv(frames, START)), "--lat=52", "--lon=4")
    expected = [(HOUR + 3600, len(frames) - len(late), 1), (HOUR + 7200, len(late), 1)]
    assert history(tmp_path)["hours"] == expected
    assert rows(tmp_path, "SELECT count(DISTINCT hour) FROM coverage") == [(2,)]


@pytest.mark.parametrize(
    "parts",
    [
        [(0, 150), (150, 300), (150, 300)],
        [(150, 300), (0, 150)],
        [(0, 200), (120, 300)],
        [(0, 300), (120, 200)],
        [(0, 120), (200, 300), (120, 200)],
    ],
    ids=str,
)
def test_parts_in_any_order_give_what_the_whole_gives(fresh, parts, tmp_path):
    for number, part in enumerate(parts):
        replay(tmp_path, saved(tmp_path, as_csv(between(*part), START), f"{number}.csv"))
    assert history(tmp_path) == history(fresh)
    assert [each[2] for each in history(fresh)["events"]].count("emergency") == 1


@pytest.mark.parametrize("part", [between(0, 120), between(120, 300), SKY[::2]], ids=range(3))
def test_the_whole_takes_the_place_of_a_part(fresh, part, tmp_path):
    replay(tmp_path, saved(tmp_path, as_csv(part, START), "part.csv"))
    replay(tmp_path, saved(tmp_path, gzip.compress(as_csv(SKY, START).encode()), "whole.gz"))
    assert history(tmp_path) == history(fresh)
    query = "SELECT flight_id, points.* FROM points, flights ON id = flight"
    points = [sorted((p[0], *p[2:]) for p in rows(each, query)) for each in (tmp_path, fresh)]
    assert points[0] == points[1]


def test_another_log_of_the_same_time_adds_its_aircraft_and_its_alerts(tmp_path):
    quiet = [each for each in MAYDAY if each[1][4] >> 3 != 28]
    for frames in (
        quiet,
        [*between(0, 290, MAYDAY)[::3], *between(100, 220, flown(flight(address=9), 200))],
    ):
        replay(tmp_path, saved(tmp_path, as_csv(sorted(frames), START)))
    query = "SELECT icao, alerts FROM flights ORDER BY 1"
    assert rows(tmp_path, query) == [("000009", 0), ("4840d6", 1)]


def test_a_stations_own_log_adds_nothing(tmp_path):
    with serving(tmp_path, "--log-dir", tmp_path / "logs") as station:
        station.feed(flown(flight(emergency="general"), 12))
        assert station.stop() == 0
    before = everything(tmp_path)
    assert "were in the store already" in replay(tmp_path, tmp_path / "logs").stderr
    assert everything(tmp_path) == before
    assert len(before["events"]) == 1


def test_a_log_with_no_dates_is_known_again(tmp_path):
    replay(tmp_path, saved(tmp_path, as_avr(between(100, 200)), "part.avr"))
    replay(tmp_path, saved(tmp_path, as_avr(SKY), "whole.avr"))
    before = everything(tmp_path)
    assert (len(before["flights"]), sum(hour[2] for hour in before["hours"])) == (2, len(SKY))
    replay(tmp_path, saved(tmp_path, gzip.compress(as_avr(SKY).encode()), "other.gz"))
    assert "has these frames already" in replay(tmp_path, "-", input=as_avr(SKY), status=1).stderr
    assert everything(tmp_path) == before
    other = flown(flight(latitude=50), 30)  # the same aircraft, in a log of another day
    for _ in range(2):
        replay(tmp_path, tmp_path / "whole.avr", saved(tmp_path, as_avr(other), "later.avr"))
        assert rows(tmp_path, "SELECT sum(frames) FROM hours") == [(len(SKY) + len(other),)]


@pytest.mark.parametrize("name", ["germany.avr.gz", "telnet-log.txt", "melbourne.cu8"])
def test_real_files_twice(name, real, tmp_path):
    replay(tmp_path, real / name)
    before = everything(tmp_path)
    replay(tmp_path, real / name)
    assert everything(tmp_path) == before
    assert before["flights"]


def test_a_log_whose_zone_was_corrected_is_refused(tmp_path):
    replay(tmp_path, saved(tmp_path, as_csv(SKY, START)))
    before = everything(tmp_path)
    said = replay(tmp_path, saved(tmp_path, as_csv(SKY, START - 7200)), status=1).stderr
    assert "dated 7,200 s later. To correct their times" in said
    assert everything(tmp_path) == before


def test_format_1_is_upgraded_whole_though_killed_and_its_frames_are_known(tmp_path):
    old = ROOT / "tests/fixtures/1.2.0"
    shutil.copy(old / "station.sqlite", tmp_path)
    before, log = history(tmp_path), old / "station.csv.gz"
    for step in range(1, 60, 5):
        how = {"command": meddled.COMMAND, "env": {"KILL_AT": str(step)}}
        replay(tmp_path, log, status=None, **how)
        assert history(tmp_path) == before
    assert "were in the store already" in replay(tmp_path, log).stderr
    assert history(tmp_path) == before
    assert rows(tmp_path, "PRAGMA user_version") == [(3,)]


def test_after_any_runs_kills_and_wrong_clocks_nothing_is_gone_or_doubled(tmp_path_factory):
    seconds, days = st.sampled_from([0, 70, 120, 150, 200, 300]), st.sampled_from([0, 1, 400])

    def sky_of(day):
        return sorted(
            flown(flight(latitude=40 + day / 10), 300, seed=day)
            + between(
                100, 220, flown(flight(address=7, longitude=day / 10, emergency="general"), 220)
            )
        )

    skies = {day: sky_of(day) for day in (0, 1, 400)}

    class Owner(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.folder = tmp_path_factory.mktemp("owner")
            self.store, self.given, self.names = self.folder / "store", set(), iter(range(999))
            self.play(0, 0, 70, False, 0)

        @rule(day=days, one=seconds, other=seconds, packs=st.booleans(), kill=st.integers(-90, 90))
        def play(self, day, one, other, packs, kill):
            frames = between(min(one, other), max(one, other) + 20, skies[day])
            if not frames:
                return
            text = as_csv(frames, START + day * DAY).encode()
            log = saved(self.folder, gzip.compress(text) if packs else text, f"{next(self.names)}")
            if kill > 0:
                how = {"command": meddled.COMMAND, "env": {"KILL_AT": str(kill)}}
                replay(self.store, log, status=None, **how)
            replay(self.store, log, "--keep-days", 2)
            self.given |= {(day, time, data[1:4].hex()) for time, data in frames}

        @rule(ahead=st.sampled_from([-50 * 365, 0, 60, 4000]), ending=st.booleans())
        def listen(self, ahead, ending):
            how = {"command": meddled.COMMAND, "env": {"CLOCK_AHEAD": str(ahead * DAY)}}
            with serving(self.store, **how) as station:
                station.get("data/flights.json")
                station.stop(signal.SIGINT if ending else signal.SIGKILL)

        @rule()
        def move_to_a_copy(self):
            self.store = shutil.copytree(self.store, self.folder / f"{next(self.names)}")

        @invariant()
        def holds_each_frame_once(self):
            flights = {(day, icao) for day, _, icao in self.given}
            query = "SELECT count(*), sum(frames), sum(alerts) FROM flights"
            emergencies = sum(icao == "000007" for _, icao in flights)
            assert rows(self.store, query) == [(len(flights), len(self.given), emergencies)]
            assert rows(self.store, "SELECT sum(frames) FROM hours") == [(len(self.given),)]
            assert rows(self.store, "SELECT count(*) FROM events") == [(emergencies,)]

    run_state_machine_as_test(Owner, settings=settings(max_examples=6, stateful_step_count=8))


def test_a_log_with_no_times_at_all_is_known_again(tmp_path):
    for frames in (SKY, SKY, SKY[500:1500]):
        replay(tmp_path, saved(tmp_path, "".join(f"{data.hex()}\n" for _, data in frames)))
        assert rows(tmp_path, "SELECT sum(frames) FROM hours") == [(len(SKY),)]


def test_logs_that_overlap_and_were_joined_add_nothing(fresh, tmp_path):
    replay(tmp_path, saved(tmp_path, as_csv(between(0, 200) + between(100, 300), START)))
    assert history(tmp_path) == history(fresh)


def test_a_change_that_showed_after_a_gap_goes_when_the_gap_is_filled(tmp_path):
    frames = flown(scripted(100, {"selected_ft": 30_000}), 300)
    for own in (between(0, 50, frames) + between(150, 300, frames), between(50, 150, frames)):
        replay(tmp_path, saved(tmp_path, as_csv(own)))
    query = f"SELECT round(timestamp - {HOUR}) FROM events WHERE event = 'altitude_selected'"
    assert rows(tmp_path, query) == [(pytest.approx(104, abs=2),)]


def test_a_recording_given_by_the_name_that_its_files_share_is_stored_once(tmp_path):
    run("simulate", tmp_path / "sky", "--seconds", 3)
    stored = []
    for _ in range(2):
        run("replay", tmp_path / "sky", "-o", "none", "--state-dir", tmp_path)
        stored.append(history(tmp_path))
    assert stored[0] == stored[1]
    assert stored[0]["flights"]


def test_a_replay_is_all_in_the_store_when_it_says_that_it_has_finished(tmp_path):
    frames = flown(flight(), 50)
    options = "-o", "none", "--http-port", 0, "--state-dir", tmp_path
    with Running("replay", saved(tmp_path, as_csv(frames)), *options) as command:
        command.await_saying("has finished")
        assert rows(tmp_path, "SELECT frames FROM flights") == [(len(frames),)]
