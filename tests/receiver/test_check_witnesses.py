"""`check` against second witnesses: a real flight's replies, and its positions' scatter."""

import random

import pytest

from tests.laws import mishaps
from tests.support.skies import sky
from tests.support.spoilings import SPOILINGS, failed, flight_in, spoilt, verdict_on

WITNESSED = ["another squawk", "another callsign", "higher, ft", "faster, %", "noise, m"]


@pytest.fixture(scope="module")
def flown(real):
    """Five minutes of klm1302's flight, whose replies are real."""
    flight = flight_in(real / "klm1302.csv.gz")
    return mishaps.between(flight, flight[0][0] + 2400, flight[0][0] + 2700)


def test_real_replies_bear_a_real_flight_out(flown):
    verdicts = {check.name: check.verdict for check in verdict_on(flown).checks}
    assert verdicts["squawk_and_replies"] == "unknown"  # a squawk of 1000 is not broadcast
    for name in WITNESSED[1:]:
        assert {verdicts[each] for each in SPOILINGS[name][2]} == {"pass"}


@pytest.mark.parametrize("name", WITNESSED)
def test_a_real_flight_fails_once_its_squitters_are_spoilt(flown, name):
    _, sizes, due = SPOILINGS[name]
    assert failed(verdict_on(spoilt(flown, name, sizes[-1], start=120))) & due


def test_stray_replies_from_the_address_next_door_are_no_finding():
    fleet = sky(3, aircraft=2, seconds=300, roles=["overflight"] * 2, replaces=False)
    rows = mishaps.with_wrong_bits(mishaps.as_one_fleet(fleet.rows), random.Random(1), share=0.1)
    for icao in ("4840d0", "4840d1"):
        verdict = verdict_on(rows, icao)
        assert verdict.verdict == "pass"
        assert {c.verdict for c in verdict.checks if c.name.endswith("_and_replies")} == {"pass"}
