import random

import pytest

from decode import Monitor, Thresholds, Tracker
from decode.earth import distance_nm
from decode.frame import seal
from receiver.packing import identity_code
from receiver.simulator.flight import feet_above_standard
from receiver.simulator.traffic import Traffic
from receiver.simulator.transponder import SQUITTERS, Transponder, target_state
from tests.support.frames import flight


def events_of(frames, **thresholds):
    tracker, monitor = Tracker(), Monitor(Thresholds(**thresholds))
    messages = (tracker.update(data, time) for time, data in frames)
    return [event for message in messages if message for event in monitor.update(message)]


def flown(*planes, seconds=120, only=None, **thresholds):
    transponders = [
        Transponder(plane, SQUITTERS, random.Random(i)) for i, plane in enumerate(planes)
    ]
    frames = sorted(frame for each in transponders for frame in each.frames_until(seconds))
    return [
        (e.event, e.before, e.after)
        for e in events_of(frames, **thresholds)
        if only in (None, e.event)
    ]


def scripted(*steps, **start):
    """Each step is a wait in seconds, or changes to make."""
    plane = flight(**start)

    def crew():
        for step in steps:
            if isinstance(step, dict):
                vars(plane).update(step)
            else:
                yield step
        yield 1e9

    plane.crew = crew()
    return plane


def reports(*states):
    frames = [
        (1.25 * i, target_state(flight(tells_modes=False, **state)))
        for i, state in enumerate(states)
    ]
    return [(event.event, event.before, event.after) for event in events_of(frames)]


def test_a_turning_knob_is_reported_once_where_it_settles():
    values = [10_000] * 3 + [11_000, 12_000, 12_000, 13_000] + [16_000] * 9
    assert reports(*({"selected_ft": feet} for feet in values)) == [
        ("altitude_selected", 9984, 16_000)
    ]


def test_what_is_no_change():
    assert reports(*[{"baro_hpa": 1012.8}] * 5, *[{"baro_hpa": 1013.6}] * 5) == []
    assert reports(*[{}] * 5, *[{"selected_ft": 12_000}] * 2, *[{}] * 5) == []
    fms = {"altitude_source": "fms", "selected_ft": 35_000}
    assert reports(*[{}] * 5, *[fms] * 5, *[{}] * 5, *[fms, {}] * 5) == []


def test_an_mcp_change_shows_between_fms_reports():
    fms = {"altitude_source": "fms", "selected_ft": 35_000}
    assert reports({}, fms, *[{"selected_ft": 8000}, fms] * 4) == [
        ("altitude_selected", 9984, 8000)
    ]


def test_heading_baro_and_modes():
    plane = scripted(
        10,
        {"selected_deg": 180},
        10,
        {"baro_hpa": 1012},
        10,
        {"vnav": True},
        selected_deg=90,
        climb_fpm=0,
    )
    assert flown(plane) == [
        ("heading_selected", 90, 180),
        ("baro_set", 1013.6, 1012),
        ("mode_changed", ["autopilot", "altitude_hold"], ["autopilot", "vnav", "altitude_hold"]),
    ]


@pytest.mark.parametrize("qnh", [975, 1013.25, 1040])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("beyond", "count"), [(0, 0), (250, 0), (450, 1), (2000, 1)])
def test_passing_is_judged_on_the_crews_own_setting(qnh, direction, beyond, count):
    start = 4000 - 1500 * direction - feet_above_standard(qnh)
    plane = flight(
        altitude_ft=start, selected_ft=4000, baro_hpa=qnh, heading_for_ft=4000 + beyond * direction
    )
    assert len(flown(plane, seconds=200, only="passed_selected_altitude")) == count


def test_the_margin_is_an_option():
    plane = flight(altitude_ft=33_000, selected_ft=34_000, heading_for_ft=34_275)
    assert len(flown(plane, only="passed_selected_altitude", altitude_margin_ft=200)) == 1


@pytest.mark.parametrize(
    "plane",
    [
        flight(altitude_ft=2500, selected_ft=4000, heading_for_ft=0),  # go-around altitude set
        flight(altitude_ft=4000, selected_ft=3000, heading_for_ft=0, approach=True),
        scripted(70, {"heading_for_ft": 0}, altitude_ft=4000, selected_ft=3000, tells_modes=False),
        flight(altitude_ft=8000, selected_ft=10_000, stale_baro_hpa=1040),
        flight(altitude_ft=2000, selected_ft=4000, baro_hpa=975, layout="do260a"),
        scripted(80, {"baro_hpa": 1040, "climb_fpm": 0}, altitude_ft=3000, selected_ft=4000),
    ],
)
def test_what_is_not_passing(plane):
    assert flown(plane, seconds=200, only="passed_selected_altitude") == []


def neighbours(count, **changes):
    return [
        flight(address=i + 1, altitude_ft=3000, selected_ft=2640, baro_hpa=1000, **changes)
        for i in range(count)
    ]


def test_a_baro_mismatch_is_reported_once_until_it_is_put_right():
    plane = scripted(40, {"baro_hpa": 1000}, 40, {"baro_hpa": 992}, altitude_ft=3000, climb_fpm=0)
    expected = [("baro_mismatch", 1000, 1013.6), ("baro_mismatch", 1000, 992)]
    assert flown(plane, *neighbours(3), only="baro_mismatch") == expected


@pytest.mark.parametrize(
    ("plane", "others"),
    [
        (flight(altitude_ft=3000, selected_ft=3000), neighbours(2)),
        (flight(altitude_ft=3000, selected_ft=3000), neighbours(3, latitude=55)),
        (flight(altitude_ft=3000, selected_ft=3000), neighbours(3, longitude=9)),
        (flight(altitude_ft=2000, selected_ft=9000), neighbours(3)),
        (flight(), neighbours(3)),
        (flight(altitude_ft=3000, baro_hpa=1005.6, climb_fpm=0), neighbours(3)),
    ],
)
def test_what_is_no_mismatch(plane, others):
    assert flown(plane, *others, only="baro_mismatch") == []


@pytest.mark.parametrize("layout", ["do260a", "do260b"])
def test_emergencies_and_advisories_are_reported_when_they_begin(layout):
    emergency = {"emergency": "minfuel", "squawk": "7700"}
    plane = scripted(10, emergency, 20, {"advisory": True}, 15, {"advisory": False}, layout=layout)
    advisory = [("tcas_ra", None, None), ("alert_ended", "tcas_ra", None)]
    assert flown(plane) == [("emergency", None, "minfuel"), *advisory]


def test_an_emergency_squawk_in_replies_must_come_twice():
    reply = seal((5 << 27 | identity_code("7600")).to_bytes(4), flight().address)
    frames = [(0, target_state(flight())), (1, reply), (2, reply), (3, reply)]
    assert [(event.time, event.after) for event in events_of(frames)] == [(2, "nordo")]


@pytest.mark.parametrize(("qnh", "seed"), [(978, 1), (1041, 2)])
def test_an_hour_of_ordinary_traffic_cries_no_wolf(qnh, seed):
    traffic, chance = Traffic(seed, 12, qnh=qnh), random.Random(seed)
    heard, flown_at = [], {}
    for second in range(3600):
        for time, data, plane in traffic.until(second + 1):
            place = (plane.latitude, plane.longitude), plane.altitude_ft
            flown_at[f"{plane.address:06x}", second] = place
            if chance.random() < 0.7 and (time + plane.address) % 170 > 15:
                heard.append((time, data))

    def came_close(conflict):
        """No controller keeps them apart, so some meet. A crew may leave the level in time."""
        apart = []
        for second in range(int(conflict.time) - 5, int(conflict.time) + 180):
            one, other = (flown_at.get((icao, second)) for icao in (conflict.icao, conflict.after))
            if one and other:
                apart.append((distance_nm(one[0], other[0]), abs(one[1] - other[1])))
        return any(miles < 5 and min(feet, apart[0][1]) < 700 for miles, feet in apart)

    events = events_of(heard)
    conflicts = [each for each in events if each.event == "conflict"]
    assert [each for each in conflicts if not came_close(each)] == []
    assert {each.before for each in events if each.event == "alert_ended"} <= {"conflict"}
    assert {event.event for event in events} - {"conflict", "alert_ended"} == {
        "altitude_selected",
        "heading_selected",
        "heading_on",
        "heading_off",
        "baro_set",
        "mode_changed",
    }


def test_a_heading_comes_and_goes_and_is_not_compared_with_a_stale_one():
    values = [None] * 4 + [90] * 9 + [None] * 9 + [180] * 9
    assert reports(*({"selected_deg": degrees} for degrees in values)) == [
        ("heading_on", None, 90),
        ("heading_off", 90, None),
        ("heading_on", None, 180),
    ]


def test_a_heading_that_wavers_by_a_degree_is_no_change():
    values = [299] * 6 + [298] * 6 + [300] * 6 + [305] * 6
    (event,) = reports(*({"selected_deg": degrees} for degrees in values))
    assert event == ("heading_selected", pytest.approx(299, abs=0.4), pytest.approx(305, abs=0.4))
