"""Positions from CPR frames, checked before they are shown."""

import math
from typing import Any, NamedTuple

from pyModeS.position import (
    airborne_position_pair,
    airborne_position_with_ref,
    surface_position_with_ref,
)

Point = tuple[float, float]  # latitude and longitude in degrees

PAIR_SECONDS = 10.0  # an even and an odd frame further apart may lie in different zones
FIX_SECONDS = 60.0  # after this a position is found afresh
FASTEST_KT, SLACK_NM = 1200.0, 1.5
CERTAIN_RANGE_NM = 180.0  # half a CPR zone: a pair that lands this near the antenna is no accident
LONGEST_RANGE_NM = 450.0
MOST_MISSES = 4  # frames in a row that disagree with a fix before the fix is given up
EARTH_RADIUS_NM = 3440.065


def distance_nm(one: Point, other: Point) -> float:
    lat1, lat2 = math.radians(one[0]), math.radians(other[0])
    across = math.sin(math.radians(other[1] - one[1]) / 2)
    chord = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * across**2
    return 2 * EARTH_RADIUS_NM * math.asin(math.sqrt(min(abs(chord), 1)))


def _rounded(latitude: float, longitude: float) -> Point:
    return round(latitude * 1e6) / 1e6, round(longitude * 1e6) / 1e6  # round(x, 6) is far slower


def near(cpr: dict[str, Any], reference: Point) -> Point:
    """The position that one frame gives if it is within half a zone of the reference."""
    solve = surface_position_with_ref if cpr["bds"] == "0,6" else airborne_position_with_ref
    lat, lon = solve(cpr["cpr_format"], cpr["cpr_lat"], cpr["cpr_lon"], *reference)
    return _rounded(lat, (lon + 180) % 360 - 180)


class _Fix(NamedTuple):
    point: Point
    time: float

    def reaches(self, point: Point, time: float) -> bool:
        reach = SLACK_NM + FASTEST_KT * (time - self.time) / 3600
        # No way is longer than along a meridian and then the equator, which is quick to work out.
        longest = 60.1 * (abs(point[0] - self.point[0]) + abs(point[1] - self.point[1]))
        near_enough = longest <= reach or distance_nm(self.point, point) <= reach
        return near_enough and abs(point[0]) <= 90


class Locator:
    """One aircraft's position. A first fix needs two separate pairs of frames that agree."""

    __slots__ = ("_candidate", "_fix", "_halves", "_misses")

    def __init__(self) -> None:
        self._halves: dict[int, tuple[int, int, float]] = {}
        self._candidate: _Fix | None = None
        self._fix: _Fix | None = None
        self._misses = 0

    def locate(self, cpr: dict[str, Any], now: float, antenna: Point | None) -> Point | None:
        if self._fix and now - self._fix.time <= FIX_SECONDS and self._misses < MOST_MISSES:
            point = near(cpr, self._fix.point)
            if not self._fix.reaches(point, now):
                self._misses += 1
                return None
        else:
            surface = cpr["bds"] == "0,6"
            first = (
                self._on_surface(cpr, now, antenna) if surface else self._in_air(cpr, now, antenna)
            )
            if first is None:
                return None
            point = first
        self._fix, self._misses = _Fix(point, now), 0
        return point

    def _on_surface(self, cpr: dict[str, Any], now: float, antenna: Point | None) -> Point | None:
        return self._confirm(near(cpr, antenna), now) if antenna else None

    def _in_air(self, cpr: dict[str, Any], now: float, antenna: Point | None) -> Point | None:
        odd = cpr["cpr_format"]
        self._halves[odd] = cpr["cpr_lat"], cpr["cpr_lon"], now
        other = self._halves.get(1 - odd)
        if other is None or now - other[2] > PAIR_SECONDS:
            return None
        pair = airborne_position_pair(
            *self._halves[0][:2], *self._halves[1][:2], even_is_newer=not odd
        )
        self._halves.clear()
        if pair is None:
            return None
        point = _rounded(*pair)
        if antenna is None:
            return self._confirm(point, now)
        range_nm = distance_nm(antenna, point)
        if range_nm <= CERTAIN_RANGE_NM:
            return point
        return self._confirm(point, now) if range_nm <= LONGEST_RANGE_NM else None

    def _confirm(self, point: Point, now: float) -> Point | None:
        earlier, self._candidate = self._candidate, _Fix(point, now)
        agrees = earlier and now - earlier.time <= FIX_SECONDS and earlier.reaches(point, now)
        return point if agrees else None
