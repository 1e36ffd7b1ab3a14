"""The `selections` table gives a number only where it was seen."""

import pytest

import intent1090
from tests.support.frames import HOUR, type_code
from tests.support.trips import trip

UNHEARD = {"is_heard": False}


def selections(frames):
    pairs = [(HOUR + when, data.hex()) for when, data in frames]
    return intent1090.table(pairs, kind="selections").to_pylist()


def selects(feet, seconds=10, knots=250, fpm=0, **changes):
    return seconds, knots, fpm, {"selected_ft": feet} | changes


@pytest.mark.parametrize("then", [[(30, 120, 0)], [(45, 150, 2000), (30, 150, 0)]])
def test_a_glide_path_through_the_selection_is_no_overshoot(then):
    legs = [selects(3200, knots=150), selects(2016, knots=150), (200, 140, -800), *then]
    row = selections(trip(legs, feet=3200))[1]
    assert row["reached_s"] == pytest.approx(92, abs=2)
    assert row["overshoot_ft"] is None


def test_a_dip_below_a_platform_is_an_overshoot():
    legs = [selects(3200, knots=150), selects(2016, knots=150), (105, 140, -800)]
    legs += [(15, 140, 800), (40, 140, 0)]
    assert selections(trip(legs, feet=3200))[1]["overshoot_ft"] == 200


@pytest.mark.parametrize(("gap", "expected"), [({}, pytest.approx(5, abs=1)), (UNHEARD, None)])
def test_a_response_is_not_timed_across_a_gap(gap, expected):
    legs = [selects(8000), selects(16_000, 4), (2, 250, 1500), (15, 250, 1500, gap)]
    legs += [(5, 250, 0), (30, 250, 1500)]
    assert selections(trip(legs, feet=8000))[1]["response_s"] == expected


def test_a_response_is_not_timed_from_altitudes_alone():
    frames = trip([selects(8000, 30), selects(9600), (60, 250, 1600), (30, 250, 0)], feet=8000)
    row = selections([each for each in frames if type_code(each[1]) != 19])[1]
    assert (row["response_s"], row["reached_s"]) == (None, pytest.approx(66, abs=1))


@pytest.mark.parametrize("seconds", [7, 25])
def test_a_selection_that_was_missed_leaves_the_next_with_no_origin(seconds):
    legs = [selects(8000), selects(9600, seconds, **UNHEARD), selects(12_800), selects(16_000)]
    found = [(row["from_ft"], row["to_ft"]) for row in selections(trip(legs, feet=8000))]
    assert found == [(None, 8000), (None, 12_800), (12_800, 16_000)]


def test_a_selection_after_a_long_time_with_no_intent_has_its_row():
    frames = trip([selects(8000), selects(9600, 600)], feet=8000)
    heard = [(at, data) for at, data in frames if type_code(data) != 29 or not 9 < at < 590]
    found = [(row["from_ft"], row["to_ft"]) for row in selections(heard)]
    assert found == [(None, 8000), (None, 9600)]


def test_a_slow_climb_is_not_taken_for_a_level_off_on_standard_pressure():
    legs = [selects(3200, baro_hpa=1006.4), selects(4000), (160, 100, 300), (40, 100, 0)]
    row = selections(trip(legs, feet=3400))[1]
    assert row["reached_s"] == pytest.approx(150, abs=6)


def test_each_row_ends_with_the_callsign_even_if_that_is_heard_later():
    frames = trip([selects(8000), selects(9600, 20), selects(12_800, callsign="TEST2")], feet=8000)
    rows = selections([(at, data) for at, data in frames if type_code(data) != 4 or at > 15])
    assert [list(row.items())[-1] for row in rows] == [
        ("callsign", name) for name in ("TEST1", "TEST1", "TEST2")
    ]
