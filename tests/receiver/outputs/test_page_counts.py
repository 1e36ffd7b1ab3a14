"""Days has the log's counts and rates, or says that a count is an estimate."""

import pytest

from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.in_process import Replayed
from tests.support.running import saved


def heard(start, *addresses):
    own = [each for address in addresses for each in flown(flight(address=address << 8), 30)]
    return sorted((start + at, data) for at, data in own)


def hour_after(folder, *logs):
    for number, frames in enumerate(logs):
        past = Replayed(saved(folder, as_csv(frames), str(number)), folder).past
    ((_, _, frames, _, _, seconds),) = past.days({})["hours"]
    assert frames == sum(map(len, logs))
    return seconds


def test_the_time_between_two_runs_is_not_counted(tmp_path):
    assert hour_after(tmp_path, heard(0, 1), heard(2430, 2)) == pytest.approx(60, abs=1)


def test_a_hole_in_a_log_is_not_counted(tmp_path):
    assert hour_after(tmp_path, heard(0, 1, 2) + heard(2430, 3, 4)) == pytest.approx(60, abs=1)


def test_a_quiet_sky_is_counted(tmp_path):
    assert hour_after(tmp_path, heard(0, 1) + heard(2430, 2)) == pytest.approx(2460, abs=1)


@pytest.mark.parametrize(("start", "is_estimate"), [(1700, False), (1790, True), (1810, False)])
def test_a_day_that_begins_on_the_half_hour_is_exact_or_marked(tmp_path, start, is_estimate):
    frames, midnight = heard(start, 1), HOUR + 1800
    past = Replayed(saved(tmp_path, as_csv(frames)), tmp_path).past
    (day,) = past.days({"days": f"{midnight}-{midnight + 86_400}"})["days"]
    assert day[5] is is_estimate
    assert day[2] == pytest.approx(sum(at >= 1800 for at, _ in frames), rel=0.05 * is_estimate)
    assert [each[5] for each in past.days({})["days"]] == [False]
