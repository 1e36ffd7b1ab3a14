"""Laws 3, 4 and 8 for conflicts: more frames lose none, fewer invent none, and each is as flown."""

import functools
import random

import numpy as np
import pytest

from decode.earth import distance_nm
from tests.laws import mishaps, routes
from tests.laws.trial import seeds
from tests.support.skies import sky

NEAR_NM, NEAR_FT = 0.15, 100


@functools.cache
def meeting(seed):
    """A sky with a pair that is set on a collision course, and its encounters."""
    made = sky(seed, aircraft=2, seconds=420, faults=["conflict"], replaces=False)
    return made, encounters(made.rows)


def encounters(*logs, **options):
    return routes.table("encounters", *logs, **options)


def pairs_in(rows):
    return {(row["icao"], row["other_icao"]) for row in rows}


def assert_as_flown(made, row):
    paths = {f"{each.path.flight.address:06x}": each.path for each in made.airspace.flights}

    def apart(timestamp):
        here, there = (
            paths[row[key]].at(timestamp - made.airspace.start) for key in ("icao", "other_icao")
        )
        points = [(float(each["latitude"]), float(each["longitude"])) for each in (here, there)]
        return distance_nm(*points), abs(here["altitude_ft"] - there["altitude_ft"]), points[0]

    miles, feet, point = apart(row["timestamp"])
    assert row["distance_nm"] == pytest.approx(miles, abs=NEAR_NM)
    assert row["vertical_ft"] == pytest.approx(feet, abs=NEAR_FT)
    assert distance_nm(point, (row["latitude"], row["longitude"])) < NEAR_NM
    for timestamp in np.arange(row["start"], row["timestamp"] + 30):
        miles, feet, _ = apart(timestamp)
        assert miles > row["distance_nm"] - NEAR_NM or feet > 400 - NEAR_FT


@pytest.mark.parametrize("seed", seeds(3))
def test_each_encounter_is_the_one_that_was_flown(seed):
    made, found = meeting(seed)
    assert any(row["lost_separation"] for row in found)
    for row in found:
        if row["timestamp"]:
            assert_as_flown(made, row)


@pytest.mark.parametrize("seed", seeds(3))
def test_fades_add_no_conflict_and_change_no_closest_approach(seed):
    made, whole = meeting(seed)
    faded = encounters(mishaps.faded(made.rows, random.Random(seed)))
    assert pairs_in(faded) <= pairs_in(whole)
    for row in faded:
        if row["timestamp"]:
            assert_as_flown(made, row)


@pytest.mark.parametrize("seed", seeds(1))
def test_an_antenna_and_mlat_results_lose_no_encounter(seed, tmp_path):
    made, whole = meeting(seed)
    with_mlat = routes.write_log_with_mlat(tmp_path / "log.jsonl", made.rows)
    for more in (encounters(made.rows, antenna=made.antenna), encounters(with_mlat)):
        assert pairs_in(more) >= pairs_in(whole)
        assert [row["lost_separation"] for row in more] == [row["lost_separation"] for row in whole]
