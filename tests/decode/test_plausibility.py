"""Fixes that cannot be true, and honest ones that look odd."""

import pytest

from decode import Monitor, Thresholds, Tracker
from decode.frame import squitter
from decode.tracking.site import Site
from decode.tracking.sky import Sky
from decode.traffic.stage import Traffic
from tests.support.frames import (
    AIR_DATA,
    CONFORMING,
    flight,
    flown,
    pack,
    type_code,
    with_bits,
    without_gnss,
)

CRUISE = {"altitude_ft": 35_000, "selected_ft": 35_000, "speed_kt": 450}


def of_category(frames, category):
    code, number = {"A": 4, "B": 3, "C": 2}[category[0]], int(category[1])
    return [
        (at, with_bits(data, 1, 8, code << 3 | number) if type_code(data) == 4 else data)
        for at, data in frames
    ]


def played(frames, **limits):
    tracker, monitor = Tracker(), Monitor(Thresholds(**limits))
    messages = [m for at, data in sorted(frames) if (m := tracker.update(data, at))]
    return tracker, messages, [event for m in messages for event in monitor.update(m)]


def later(seconds, frames):
    return [(seconds + at, data) for at, data in frames]


def test_a_jet_that_is_spoofed_to_a_standstill_loses_gnss_and_keeps_its_intent():
    true = flown(flight(**CRUISE), 30)
    false = later(30, flown(flight(**CRUISE | {"speed_kt": 0.1}, latitude=53), 90))
    tracker, _, events = played(true + false)
    (state,) = tracker.states()
    assert (state.gnss, state.selected_altitude_ft) == ("implausible", 35_008)
    assert tracker.predict(state.icao, 60).latitude is None
    assert [(e.event, e.after) for e in events] == [("gnss_lost", "implausible")]
    again = later(120, flown(flight(**CRUISE, longitude=5), 90))
    assert played(true + false + again)[2][-1].event == "gnss_regained"


@pytest.mark.parametrize("silence", [0, 9])
def test_spoofing_after_jamming_is_an_event_and_no_recovery(silence):
    jammed = without_gnss(flown(flight(**CRUISE), 120), start=30)
    false = later(120, flown(flight(**CRUISE | {"speed_kt": 50}, latitude=54), 60))
    heard = [each for each in false if not 121 < each[0] < 121 + silence]
    events = played(jammed + heard)[2]
    assert [(e.event, e.before, e.after) for e in events] == [
        ("gnss_lost", "good", "lost"),
        ("gnss_lost", "lost", "implausible"),
    ]


def test_a_fix_is_not_regained_until_a_possible_speed_bears_it_out():
    jammed = without_gnss(flown(flight(**CRUISE), 150), start=30, end=100)
    frames = [(at, data) for at, data in jammed if type_code(data) != 19 or not 99 < at < 120]
    lost, regained = played(frames)[2]
    assert (lost.event, regained.event) == ("gnss_lost", "gnss_regained")
    assert regained.time == pytest.approx(120, abs=1)


def test_a_spoofed_speed_is_not_held_against_true_replies():
    def is_squitter(each):
        return each[1][0] >> 3 == 17

    true = of_category(flown(flight(**CRUISE), 120, CONFORMING + AIR_DATA), "A1")
    slow = of_category(flown(flight(**CRUISE | {"speed_kt": 140}), 120, CONFORMING), "A1")
    frames = [each for each in true if each[0] < 30 or not is_squitter(each)]
    tracker, messages, _ = played(frames + [each for each in slow if each[0] >= 30])
    replies = [m for m in messages if m.time > 35 and m.bds == "5,0"]
    assert tracker.states()[0].gnss == "implausible"
    assert replies
    assert not any(m.doubtful or m.wind_speed_kt is not None for m in replies)


@pytest.mark.parametrize(
    ("category", "feet", "knots"),
    [("B2", 40_000, 5), ("A0", 40_000, 5), ("B1", 25_000, 3), ("A7", 16_000, 1), ("A3", 500, 15)],
)
def test_the_slow_and_honest_are_believed(category, feet, knots):
    plane = flight(altitude_ft=feet, selected_ft=feet, speed_kt=knots)
    messages = played(of_category(flown(plane, 60), category))[1]
    assert {m.gnss for m in messages} <= {None, "good"}


@pytest.mark.parametrize(("apart_deg", "gnss"), [(0, "implausible"), (0.005, "good")])
def test_helicopters_cannot_share_one_point(apart_deg, gnss):
    frames = []
    for n in range(1, 4):
        heights = {"altitude_ft": 1000 * n, "selected_ft": 1000 * n}
        plane = flight(address=n << 12, latitude=52.3 + n * apart_deg, speed_kt=0.1, **heights)
        frames += of_category(flown(plane, 30, seed=n), "A7")
    assert [state.gnss for state in played(frames)[0].states()] == [gnss] * 3


def test_a_good_fix_with_no_altimeter_is_not_lost():
    frames = [
        (at, with_bits(data, 1, 5, 22) if type_code(data) == 11 else data)
        for at, data in flown(flight(), 20, CONFORMING)
    ]
    assert played(frames)[0].states()[0].gnss == "good"


@pytest.mark.parametrize(("bit", "track", "heading"), [(0, 90.0, None), (1, None, 90.0)])
def test_bit_53_of_a_surface_status_is_set_for_a_heading(bit, track, heading):
    status = squitter(1, pack((31, 5), (1, 3), (0, 32), (2, 3), (0, 9), (bit, 1)))
    position = squitter(1, pack((7, 5), (20, 7), (1, 1), (32, 7), (0, 2), (1, 17), (1, 17)))
    message = played([(0, status), (1, position)])[1][-1]
    assert (message.track_deg, message.true_heading_deg) == (track, heading)


def test_a_descent_to_a_flight_level_is_not_on_a_stale_qnh():

    plane = flight(altitude_ft=9000, selected_ft=7000, climb_fpm=1500)
    sky, last = Sky("standard", Site(None, None, 3000.0), Traffic(Thresholds())), None
    for at, data in flown(plane, 20):
        is_target = type_code(data) == 29
        record = sky.read(with_bits(data, 21, 29, 239) if is_target else data, at, False)
        sky.take(record, False)
        last = record if is_target else last
    assert last.level_off_s == pytest.approx(60, abs=8)


def test_an_event_says_how_long_ago_its_change_was_first_heard():
    after = later(10, flown(flight(selected_ft=12_000), 10))
    (event,) = played(flown(flight(), 10) + after)[2][:1]
    first = min(at for at, data in after if type_code(data) == 29)
    assert event.time - event.delay_s == pytest.approx(first)
