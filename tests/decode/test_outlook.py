import copy
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decode import Prediction, Tracker
from decode.earth import distance_nm
from decode.outlook.profile import Profile
from receiver.simulator import transponder
from tests.decode.test_events import scripted
from tests.support.frames import flight, flown, introduction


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


def test_a_climb_that_has_paused_still_has_a_time_to_level_off():
    paused = Profile(start_ft=10_000, age=0, rate_fpm=1e-20, usual_fpm=600)
    paused.stop_ft, paused.levels_off = 12_000, True
    assert paused.altitude_ft(paused.level_off_seconds()) == pytest.approx(12_000, abs=5)


STEPS = st.tuples(
    st.sampled_from([0, 0.5, 5, 20]),
    st.integers(1, 30),
    st.sampled_from([-30_000, -700, -64, 0, 64, 2000]),
    st.sampled_from([0, 1, 150, 900]),
    st.integers(0, 359),
    st.sampled_from([0, 10_000, 10_100, 40_000]),
)


@given(st.lists(STEPS, max_size=6), st.sampled_from([52.3, 89.9]))
def test_fuzzed_motion_gives_a_place_on_the_globe_or_none(steps, latitude):
    tracker, time = Tracker(), 0
    for gap, count, fpm, knots, degrees, selected in steps:
        plane = flight(
            latitude=latitude,
            vertical_fpm=fpm,
            speed_kt=knots,
            track_deg=degrees,
            selected_ft=selected,
            selected_deg=90,
        )
        for frame in introduction(plane) + [transponder.velocity(plane)] * count:
            message = tracker.update(frame, time := time + gap)
            assert message.level_off_s is None or 0 <= message.level_off_s < 3600
        guess = tracker.predict("4840d6", 120)
        assert guess.latitude is None or (abs(guess.latitude) <= 90 and abs(guess.longitude) <= 180)
        assert guess.altitude_ft is None or math.isfinite(guess.altitude_ft)
