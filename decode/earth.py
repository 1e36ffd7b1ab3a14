"""Places, distances and directions on the globe."""

import functools
import math
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from pygeomag import GeoMag

Point = tuple[float, float]  # latitude and longitude in degrees

EARTH_RADIUS_NM: Final = 3440.065
DEGREE: Final = math.pi / 180
# The World Magnetic Model is issued for five years at a time.
FIRST_MODEL: Final = 2010
LATEST_MODEL: Final = 2025
MODEL_YEARS: Final = 5
SECONDS_A_YEAR: Final = 31_556_952


def distance_nm(one: Point, other: Point) -> float:
    lat1, lat2 = one[0] * DEGREE, other[0] * DEGREE
    along, across = math.sin((lat2 - lat1) / 2), math.sin((other[1] - one[1]) * DEGREE / 2)
    chord = along * along + math.cos(lat1) * math.cos(lat2) * across * across
    return 2 * EARTH_RADIUS_NM * math.asin(math.sqrt(min(abs(chord), 1.0)))


def is_within(start: Point, end: Point, nm: float) -> bool:
    """Whether two places are no further apart than this."""
    # No way is longer than along a meridian and then the equator, which is quick to work out.
    longest = 60.1 * (abs(end[0] - start[0]) + abs(end[1] - start[1]))
    return longest <= nm or distance_nm(start, end) <= nm


def moved(start: Point, track_deg: float, nm: float) -> Point:
    """The place a few miles along a track."""
    north, east = nm * math.cos(track_deg * DEGREE), nm * math.sin(track_deg * DEGREE)
    longitude = start[1] + east / 60 / max(math.cos(start[0] * DEGREE), 0.01)
    return start[0] + north / 60, longitude if abs(longitude) <= 180 else turn_deg(0, longitude)


def offset_nm(start: Point, end: Point) -> tuple[float, float]:
    """East and north, for places a few miles apart."""
    return 60 * turn_deg(start[1], end[1]) * math.cos(start[0] * DEGREE), 60 * (end[0] - start[0])


def on_unit_sphere(point: Point) -> tuple[float, float, float]:
    """For comparing many distances: `math.dist` of two is the chord between them."""
    north, east = math.radians(point[0]), math.radians(point[1])
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)


def chord_of(nm: float) -> float:
    return 2 * math.sin(min(nm / EARTH_RADIUS_NM, math.pi) / 2)


def bearing_deg(start: Point, end: Point) -> float:
    lat1, lat2, across = (
        math.radians(start[0]),
        math.radians(end[0]),
        math.radians(end[1] - start[1]),
    )
    north = math.cos(lat1) * math.sin(lat2) - math.sin(lat1) * math.cos(lat2) * math.cos(across)
    return math.degrees(math.atan2(math.sin(across) * math.cos(lat2), north)) % 360


def turn_deg(start: float, end: float) -> float:
    """The shorter way from one direction to another, positive to the right."""
    return (end - start + 180) % 360 - 180


def variation_deg(point: Point, unix_time: float | None) -> float:
    """How far east of true north a compass points. With no date, in the latest model's middle."""
    year = LATEST_MODEL + 2 if unix_time is None else 1970 + int(unix_time // SECONDS_A_YEAR)
    return _variation(round(2 * point[0]), round(2 * point[1]), year)


@functools.lru_cache(20_000)
def _variation(half_degrees_north: int, half_degrees_east: int, year: int) -> float:
    year = min(max(year, FIRST_MODEL), LATEST_MODEL + MODEL_YEARS - 1)
    model = _model(year - year % MODEL_YEARS)
    return float(model.calculate(half_degrees_north / 2, half_degrees_east / 2, 0, year + 0.5).d)


@functools.cache
def _model(year: int) -> "GeoMag":
    from pygeomag import GeoMag

    return GeoMag(base_year=year)
