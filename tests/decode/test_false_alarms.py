"""What looks like an alert and is none, beside the true alert that it resembles."""

import pytest

from decode import Tracker
from receiver.simulator import transponder
from tests.decode.test_events import events_of, scripted
from tests.support.frames import (
    CONFORMING,
    flight,
    flown,
    reply,
    type_code,
    with_bits,
    without_gnss,
)

FINAL = {"altitude_ft": 3600, "selected_ft": 3000, "heading_for_ft": 0, "speed_kt": 140}


def alerts(frames):
    kinds = "emergency", "tcas_ra", "passed_selected_altitude"
    return [(e.icao, e.event) for e in events_of(sorted(frames)) if e.event in kinds]


def squawks(code, times, address=0x4840D6):
    return [(time, reply(flight(address=address, squawk=code), df=5)) for time in times]


def all_calls(seconds, address=0x4840D6):
    return [(t, transponder.all_call_reply(flight(address=address))) for t in range(seconds)]


def test_a_final_approach_without_gnss_is_no_level_bust():
    plane = flight(**FINAL, climb_fpm=750, tells_modes=False)
    assert alerts(without_gnss(flown(plane, 170))) == []


def test_a_final_approach_with_every_mode_off_is_no_level_bust():
    frames = flown(flight(**FINAL, climb_fpm=750), 170)
    off = [(t, with_bits(f, 47, 54, 0b10000010) if type_code(f) == 29 else f) for t, f in frames]
    assert alerts(off) == []


def test_a_level_bust_without_gnss_is_one():
    plane = flight(altitude_ft=22_500, selected_ft=24_000, heading_for_ft=26_000, speed_kt=400)
    assert alerts(without_gnss(flown(plane, 90))) == [("4840d6", "passed_selected_altitude")]


@pytest.mark.parametrize(("level", "qnh"), [(10_000, 1035), (6000, 1030)])
def test_levelling_off_on_standard_pressure_while_the_last_qnh_is_sent(level, qnh):
    plane = flight(altitude_ft=level - 1500, selected_ft=level, stale_baro_hpa=qnh)
    frames, tracker = flown(plane, 110), Tracker()
    for time, data in frames:
        tracker.update(data, time)
    assert alerts(frames) == []
    assert tracker.state("4840d6").crew_altitude_ft == level


def test_level_flight_below_the_selection_has_no_time_to_level_off():
    plane = flight(altitude_ft=29_000, selected_ft=35_000, heading_for_ft=30_000)
    tracker = Tracker()
    heard = [tracker.update(data, time) for time, data in flown(plane, 120)]
    times = [each.level_off_s for each in heard if each.tc == 29]
    assert times[10] > 100
    assert times[-20:] == [None] * 20


def test_stray_emergency_squawks_raise_nothing_and_a_lasting_one_does():
    assert alerts(all_calls(200) + squawks("7700", [10.5, 190.5])) == []
    assert alerts(all_calls(30) + squawks("7500", [10.5])) == []
    lasting = squawks("7600", [10.5, 14.5, 18.5, 22.5])
    assert alerts(all_calls(30) + lasting) == [("4840d6", "emergency")]


def test_an_emergency_one_address_bit_away_stays_with_its_own_aircraft():
    own = flown(flight(address=0x4B0000, squawk="7700", emergency="general"), 40)
    beside = all_calls(40, 0x4B0001) + squawks("7700", [20.5, 24.5], 0x4B0001)
    assert alerts(own + beside) == [("4b0000", "emergency")]


@pytest.mark.parametrize(("set_from", "expected"), [(0, []), (20, [("4840d6", "tcas_ra")])])
def test_an_advisory_bit_counts_only_once_it_has_been_seen_clear(set_from, expected):
    frames = [
        (time, with_bits(frame, 27, 27, time >= set_from) if type_code(frame) == 31 else frame)
        for time, frame in flown(scripted(), 40, CONFORMING)
    ]
    assert alerts(frames) == expected
