"""Positions from CPR frames, checked before they are shown."""

import math
from typing import NamedTuple

from decode.contents.cpr import Cpr, from_pair, least_apart_nm, near
from decode.earth import Point, distance_nm

# An even and an odd frame further apart may lie in different zones. Taxiing is slower.
PAIR_SECONDS, SURFACE_PAIR_SECONDS = 10.0, 25.0
FIX_SECONDS = 60.0  # after this a position is found afresh
FASTEST_KT, SLACK_NM = 1200.0, 1.5
CERTAIN_RANGE_NM = 180.0  # half a CPR zone: a pair that lands this near is no accident
HORIZON_NM = 450.0  # for a first fix, if no range is stated


class Site(NamedTuple):
    antenna: Point | None = None
    max_range_nm: float | None = None


class ImpossibleError(Exception):
    """The aircraft cannot be there, going by its earlier frames."""


def _reach_nm(seconds: float) -> float:
    return SLACK_NM + FASTEST_KT * seconds / 3600


def _reaches(start: Point, end: Point, seconds: float) -> bool:
    reach = _reach_nm(seconds)
    # No way is longer than along a meridian and then the equator, which is quick to work out.
    longest = 60.1 * (abs(end[0] - start[0]) + abs(end[1] - start[1]))
    return (longest <= reach or distance_nm(start, end) <= reach) and abs(end[0]) <= 90


class Locator:
    """One aircraft's position. A first fix needs two separate pairs of frames that agree."""

    __slots__ = ("_candidate", "_fix", "_fixed_at", "_halves", "_unpaired")

    def __init__(self) -> None:
        self._halves: dict[int, tuple[Cpr, float]] = {}
        self._unpaired: int | None = None  # the format of a half that no pair has used
        self._candidate: tuple[Point, float] | None = None
        self._fix: Point | None = None
        self._fixed_at = -math.inf

    def locate(self, cpr: Cpr, now: float, site: Site) -> Point | None:
        """Raises ImpossibleError."""
        point: Point | None
        if self._fix and now - self._fixed_at <= FIX_SECONDS:
            point = near(cpr, self._fix)
            if not _reaches(self._fix, point, now - self._fixed_at):
                raise ImpossibleError
        elif (point := self._first_fix(cpr, now, site)) is None:
            return None
        if (
            site.max_range_nm
            and site.antenna
            and distance_nm(site.antenna, point) > site.max_range_nm
        ):
            return None
        self._fix, self._fixed_at = point, now
        return point

    def _first_fix(self, cpr: Cpr, now: float, site: Site) -> Point | None:
        longest = SURFACE_PAIR_SECONDS if cpr.on_surface else PAIR_SECONDS
        halves = self._halves = {
            odd: (half, time)
            for odd, (half, time) in self._halves.items()
            if now - time <= longest and half.on_surface == cpr.on_surface
        }
        if earlier := halves.get(cpr.odd):
            north, east = least_apart_nm(earlier[0], cpr)
            if max(north, east) > (reach := _reach_nm(now - earlier[1])):
                self._unpaired = self._candidate = None
            if north > reach:  # eastwards it may only have crossed to where zones are wider
                raise ImpossibleError
        halves[cpr.odd] = cpr, now
        if self._unpaired != 1 - cpr.odd or len(halves) < 2:
            self._unpaired = cpr.odd
            return None
        self._unpaired = None
        point = from_pair(cpr, halves[1 - cpr.odd][0], self._fix or site.antenna)
        if point is None:
            return None
        range_nm = distance_nm(site.antenna, point) if site.antenna else None
        if range_nm is not None and range_nm > (site.max_range_nm or HORIZON_NM):
            return None
        if range_nm is not None and range_nm <= CERTAIN_RANGE_NM:
            return point
        candidate, self._candidate = self._candidate, (point, now)
        if candidate is None or now - candidate[1] > FIX_SECONDS:
            return None
        return point if _reaches(candidate[0], point, now - candidate[1]) else None
