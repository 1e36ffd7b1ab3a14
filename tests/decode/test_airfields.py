"""The airports and runways near a point."""

import pytest

from decode.airfields.atlas import airports_within, ground_elevation_ft


@pytest.mark.parametrize(
    ("point", "feet"),
    [((39.86, -104.67), 5400), ((50.90, 4.48), 180), ((-16.69, 179.99), 60), ((45.0, -30.0), None)],
    ids=["Denver", "Brussels", "across the date line", "the Atlantic"],
)
def test_the_ground_is_that_of_the_nearest_airport(point, feet):
    assert ground_elevation_ft(point, 10.0) == pytest.approx(feet, abs=100)


@pytest.mark.parametrize(
    ("point", "code", "runway"),
    [
        ((50.90, 4.48), "EBBR", "25L"),
        ((47.59, 7.53), "LFSB", "15"),
        ((23.84, 90.4), "VGHS", "14"),
        ((48.35, 11.78), "EDDM", "08L"),
    ],
    ids=["misplaced in one source", "listed twice", "with a new code", "with its runways twice"],
)
def test_an_airport_is_found_once_at_its_runways(point, code, runway):
    ((_, airport),) = airports_within(1.5, point)
    assert airport.icao == code
    assert runway in [each.name for each in airport.runways]
