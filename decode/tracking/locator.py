"""One line of positions from CPR frames, each checked against the last."""

import math
from typing import Final

from decode.contents.cpr import Cpr, from_pair, least_apart_nm, near
from decode.earth import Point, distance_nm, is_within, offset_nm
from decode.freshness import MINUTE, NEVER
from decode.tracking.site import Site

# An even and an odd frame further apart may lie in different zones. Taxiing is slower.
PAIR_SECONDS: Final = 10.0
SURFACE_PAIR_SECONDS: Final = 25.0
ONE_LINE_SECONDS: Final = 0.01
FASTEST_KT: Final = 1200.0
SLACK_NM: Final = 1.5
CERTAIN_RANGE_NM: Final = 180.0  # half a CPR zone: a pair that lands this near is no accident
HORIZON_NM: Final = 450.0  # for a first fix, if no range is stated
# With no clock, distance stands in for time: a pair is right if it spans under 3 NM.
UNTIMED_PAIR_NM: Final = 2.5
UNTIMED_STEP_NM: Final = 30.0
TRAIL_STEP_SECONDS: Final = 4.0
TRAIL_POINTS: Final = 30
ON_TRAIL_NM: Final = 0.15


def _reach_nm(seconds: float) -> float:
    return SLACK_NM + FASTEST_KT * seconds / 3600


class Locator:
    """A first fix needs two separate pairs of frames that agree."""

    def __init__(self, reference: Point | None = None) -> None:
        self.fix = reference
        self.fixed_at = NEVER
        self.has_refused = False  # the latest frame: the aircraft cannot be there
        self._halves: list[tuple[Cpr, float] | None] = [None, None]
        self._unpaired = -1  # the format of a half that no pair has used
        self._candidate: Point | None = None
        self._candidate_at = NEVER
        self._trail: list[Point] = []
        self._trail_at = NEVER

    def has_fix(self, now: float) -> bool:
        return now - self.fixed_at <= MINUTE

    def locate(self, cpr: Cpr, now: float, site: Site, is_timed: bool) -> Point | None:
        """The caller may still turn it down, and otherwise must `move_to` it."""
        self.has_refused = False
        if self.fix is None or not self.has_fix(now):
            return self._first_fix(cpr, now, site, is_timed)
        point = near(cpr, self.fix)
        reach = _reach_nm(now - self.fixed_at) if is_timed else UNTIMED_STEP_NM
        if abs(point[0]) <= 90 and is_within(self.fix, point, reach):
            return point
        if is_timed:
            self.has_refused = True
            return None
        self.fixed_at, self._candidate = NEVER, None
        self._halves = [None, None]
        return self._first_fix(cpr, now, site, is_timed)

    def locate_whole(self, cpr: Cpr, now: float, site: Site, is_timed: bool) -> Point | None:
        """As `locate`, for an even and then an odd frame that were made of one decoded position.

        That needs no second pair, and may be anywhere on Earth.
        """
        if self.has_fix(now):
            return self.locate(cpr, now, site, is_timed)
        self.has_refused = False
        even = self._half(0, cpr, now)
        self._halves[0] = None if cpr.odd else (cpr, now)
        if not cpr.odd or even is None or now - even[1] > ONE_LINE_SECONDS:
            return None
        return from_pair(cpr, even[0], self.fix or site.antenna)

    def move_to(self, point: Point, now: float) -> None:
        if now - self._trail_at >= TRAIL_STEP_SECONDS:
            self._trail = self._trail[1 - TRAIL_POINTS :] if self.has_fix(now) else []
            self._trail.append(point)
            self._trail_at = now
        self.fix, self.fixed_at = point, now

    def has_passed(self, point: Point, speed_kt: float, track_deg: float | None) -> bool:
        """Whether it was there in the last two minutes, going by its trail or else by its track."""
        if self.fix is None:
            return False
        places = [offset_nm(point, each) for each in [*self._trail, self.fix]]
        if track_deg is not None and len(self._trail) < TRAIL_POINTS:
            back = speed_kt * (TRAIL_POINTS - len(self._trail)) * TRAIL_STEP_SECONDS / 3600
            track, (east, north) = math.radians(track_deg), places[0]
            places.insert(0, (east - back * math.sin(track), north - back * math.cos(track)))
        return any(_miss_nm(places[i - 1], places[i]) < ON_TRAIL_NM for i in range(1, len(places)))

    def _half(self, odd: int, cpr: Cpr, now: float) -> tuple[Cpr, float] | None:
        half = self._halves[odd]
        longest = SURFACE_PAIR_SECONDS if cpr.on_surface else PAIR_SECONDS
        if half is None or now - half[1] > longest or half[0].on_surface != cpr.on_surface:
            return None
        return half

    def _first_fix(self, cpr: Cpr, now: float, site: Site, is_timed: bool) -> Point | None:
        if (earlier := self._half(cpr.odd, cpr, now)) is not None:
            north, east = least_apart_nm(earlier[0], cpr)
            reach = _reach_nm(now - earlier[1]) if is_timed else UNTIMED_PAIR_NM
            if max(north, east) > reach:
                self._unpaired, self._candidate = -1, None
            if north > reach and is_timed:  # eastwards it may only have come to wider zones
                self.has_refused = True
                return None
        self._halves[cpr.odd] = cpr, now
        other = self._half(1 - cpr.odd, cpr, now)
        if self._unpaired != 1 - cpr.odd or other is None:
            self._unpaired = cpr.odd
            return None
        self._unpaired = -1
        if (point := from_pair(cpr, other[0], self.fix or site.antenna)) is None:
            return None
        range_nm = distance_nm(site.antenna, point) if site.antenna else math.inf
        if range_nm <= CERTAIN_RANGE_NM:
            return point
        candidate, since = self._candidate, now - self._candidate_at
        self._candidate, self._candidate_at = point, now
        reach = _reach_nm(since) if is_timed else UNTIMED_STEP_NM
        if candidate is None or since > MINUTE or not is_within(candidate, point, reach):
            return None
        if site.antenna and range_nm > max(site.max_range_nm or 0.0, HORIZON_NM):
            site.beyond_horizon = point
            return None
        return point


def _miss_nm(start: tuple[float, float], end: tuple[float, float]) -> float:
    """How near this leg comes to the origin."""
    east, north = end[0] - start[0], end[1] - start[1]
    along = -(start[0] * east + start[1] * north) / max(east * east + north * north, 1e-12)
    along = min(max(along, 0.0), 1.0)
    return math.hypot(start[0] + along * east, start[1] + along * north)
