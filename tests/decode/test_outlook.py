import copy

import pytest

from decode import Prediction, Tracker
from decode.earth import distance_nm
from receiver.simulator import transponder
from tests.decode.test_events import scripted
from tests.support.frames import flight, flown


def watched(plane, seconds=20):
    tracker = Tracker()
    messages = [tracker.update(data, time) for time, data in flown(plane, seconds)]
    return tracker, [message for message in messages if message.tc == 29][-1]


def later(plane, seconds):
    plane.crew = None
    plane = copy.copy(plane)
    for _ in range(10 * seconds):
        plane.fly_until(plane.time + 0.1)
    return plane


@pytest.mark.parametrize("qnh", [985, 1013.25, 1035])
def test_it_levels_off_on_the_crews_setting(qnh):
    plane = flight(altitude_ft=2000, selected_ft=6000, baro_hpa=qnh)
    tracker, target = watched(plane)
    for seconds in (30, 120):
        assert tracker.predict("4840d6", seconds).altitude_ft == pytest.approx(
            later(plane, seconds).altitude_ft, abs=120
        )
    assert target.level_off_s == pytest.approx((6000 - plane.indicated_ft) / 2000 * 60, abs=4)


def test_a_glide_path_goes_down_past_the_selection():
    plane = flight(
        altitude_ft=3500,
        selected_ft=3000,
        heading_for_ft=0,
        approach=True,
        speed_kt=150,
        climb_fpm=795,
    )
    tracker, target = watched(plane)
    assert tracker.predict("4840d6", 120).altitude_ft == pytest.approx(
        later(plane, 120).altitude_ft, abs=100
    )
    assert target.level_off_s is None


def test_it_rolls_out_on_a_heading_that_is_being_flown():
    plane = scripted(15, {"selected_deg": 200}, latitude=51.5, longitude=-3, selected_deg=90)
    guess = watched(plane)[0].predict("4840d6", 120)
    assert distance_nm((guess.latitude, guess.longitude), later(plane, 120).point) < 0.6


def test_a_heading_that_is_not_being_flown_is_passed_over():
    tracker, plane = Tracker(), flight(track_deg=290, tells_modes=False)
    north = transponder.target_state(flight(selected_deg=0, tells_modes=False))
    for time, data in flown(plane, 20):
        tracker.update(north if data[4] >> 3 == 29 else data, time)
    guess = tracker.predict("4840d6", 120)
    assert distance_nm((guess.latitude, guess.longitude), later(plane, 120).point) < 0.1


def test_what_cannot_be_told():
    tracker, _ = watched(flight())
    assert tracker.predict("123456", 60) is None
    assert tracker.predict("4840d6", 121) == Prediction()
    with pytest.raises(ValueError, match="seconds"):
        tracker.predict("4840d6", -1)
    tracker.update(transponder.all_call_reply(flight()), 60)
    assert tracker.predict("4840d6", 60) == Prediction()
