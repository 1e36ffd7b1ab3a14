"""A store deletes only what it has kept for its time."""

import shutil
import signal

import pytest

from tests.conftest import ROOT
from tests.support import meddled
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import run, saved, wait_for
from tests.support.store import everything, rows, serving

DAY = 86_400


def days_of_flights(days):
    return [(d * DAY + t, f) for d in days for t, f in flown(flight(latitude=40 + d / 10), 5)]


@pytest.fixture
def store(tmp_path):
    log = saved(tmp_path, as_csv(days_of_flights(range(90))))
    run("replay", log, "--state-dir", tmp_path, "--keep-days", 90, "--lat=44", "--lon=4")
    return tmp_path


def flights_in(store):
    return rows(store, "SELECT count(*) FROM flights")[0][0]


def live(store, days, *options, ahead=0, address=7):
    """A station hears one flight, and then runs on for these days."""
    env = {"CLOCK_AHEAD": str(ahead * DAY), "LIVED": str(days * DAY)}
    with serving(store, *options, command=meddled.COMMAND, env=env) as station:
        station.feed(flown(flight(address=address, emergency="general"), 12))
        wait_for(lambda: rows(store, f"SELECT 1 FROM flights WHERE icao = '{address:06x}'"))
        ((age,),) = rows(store, "SELECT age_s FROM keeping")
        station.process.send_signal(signal.SIGUSR1)
        wait_for(lambda: rows(store, "SELECT age_s FROM keeping")[0][0] >= age + days * DAY)
        assert station.stop() == 0


def test_a_row_with_a_wrong_date_deletes_nothing(store):
    frames = days_of_flights([91])
    frames[9] = frames[9][0] + 1e7, frames[9][1]
    run("replay", saved(store, as_csv(frames), "typo"), "--state-dir", store, "--keep-days", 1)
    assert flights_in(store) == 91


@pytest.mark.parametrize("ahead", [60, 4000, -20_000])
def test_a_wrong_clock_deletes_nothing(store, ahead):
    live(store, 0.01, ahead=ahead)
    assert flights_in(store) == 91


def test_it_remembers_its_days_and_deletes_what_has_outlived_them(store):
    run("replay", "-", "--state-dir", store, input=as_csv(days_of_flights([91])))
    live(store, 89)
    assert flights_in(store) == 92
    live(store, 2, ahead=89, address=8)
    assert rows(store, "SELECT icao FROM flights") == [("000008",)]
    left = everything(store)
    assert {point[0] for point in left["points"]} == {left["flights"][0][0]}
    assert [len(left[name]) for name in ("events", "coverage", "marks")] == [1, 0, 0]
    assert min(hour[0] for hour in left["hours"] + left["heard"]) > left["flights"][0][4] - 3600


@pytest.mark.parametrize(("options", "kept"), [((), 45 * 24), (("--keep-days", 44), 44 * 24 + 1)])
def test_a_store_of_format_1_keeps_as_much_as_it_had(options, kept, tmp_path):
    shutil.copy(ROOT / "tests/fixtures/1.2.0/station.sqlite", tmp_path)
    hours = ", ".join(f"({HOUR - 3600 * n}, 0, 9, 9, 1, 1, 1)" for n in range(1, 45 * 24))
    rows(tmp_path, f"INSERT INTO hours VALUES {hours}")
    live(tmp_path, 0.01, *options)
    ((count,),) = rows(tmp_path, f"SELECT count(*) FROM hours WHERE hour <= {HOUR}")
    assert count == pytest.approx(kept, abs=1 if options else 0)


def test_a_damaged_age_deletes_nothing(store):
    rows(store, "UPDATE keeping SET age_s = 1e9")
    run("replay", "-", "--state-dir", store, input=as_csv(days_of_flights([91])))
    live(store, 1)
    assert flights_in(store) == 92
