"""An airport and its runways, as values."""

import math
from typing import Final, NamedTuple

from decode.earth import DEGREE, Point, distance_nm, offset_nm

FEET_A_NM: Final = 6076.12


class Runway:
    """One end of a runway, in the direction of a take-off from it."""

    def __init__(
        self, name: str, start: Point, stop: Point, threshold_ft: float, elevation_ft: float
    ) -> None:
        east, north = offset_nm(start, stop)
        self.name = name  # as 09L, or "" if the table gives it no number
        self.start = start
        self.length_nm = math.hypot(east, north)
        self.course_deg = math.degrees(math.atan2(east, north)) % 360  # true
        self.threshold_nm = min(threshold_ft / FEET_A_NM, self.length_nm / 2)
        self.elevation_ft = elevation_ft
        self._sine = math.sin(self.course_deg * DEGREE)
        self._cosine = math.cos(self.course_deg * DEGREE)

    def place_of(self, point: Point) -> tuple[float, float]:
        """How far along it a point is, and how far to the right of it, in NM."""
        east, north = offset_nm(self.start, point)
        return north * self._cosine + east * self._sine, east * self._cosine - north * self._sine

    def distance_nm(self, point: Point) -> float:
        along, right = self.place_of(point)
        return math.hypot(max(-along, along - self.length_nm, 0.0), right)


class Airport(NamedTuple):
    icao: str  # or a national code, where it has none
    iata: str
    point: Point
    elevation_ft: float
    runways: list[Runway]  # those whose ends have a position
    other_runways: list[str]  # the names of the rest
    is_disputed: bool  # the other source has its runways miles from here


def distance_from(airport: Airport, point: Point) -> float:
    """From the nearest of its runways, or else from its one point, in NM."""
    if not airport.runways:
        return distance_nm(airport.point, point)
    return min([runway.distance_nm(point) for runway in airport.runways])
