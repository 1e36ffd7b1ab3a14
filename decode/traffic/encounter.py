"""An aircraft's next two minutes as a few whole numbers, and how close two such paths come."""

import math
from typing import Final, NamedTuple

from decode.airfields.atlas import GROUND_NM, HIGHEST_FIELD_FT, ground_elevation_ft
from decode.conditions import APPROACH, LOST
from decode.earth import DEGREE, moved, turn_deg
from decode.frames.origin import ADSR_RANK, rank_of
from decode.freshness import BRIEF
from decode.outlook.course import course_of
from decode.outlook.motion import HorizontalMotion
from decode.outlook.profile import profile_of
from decode.snapshot import Snapshot

AHEAD_SECONDS: Final = 120
PLACE_SECONDS: Final = 30  # between the places of a path
HEIGHT_SECONDS: Final = 15
STEP_SECONDS: Final = 5
LOW_FT: Final = 10_000
LOW_SHARE_NM: Final = 0.4
LOW_SHARE_FT: Final = 4 / 7
LOWEST_FT: Final = 1500
CIRCUIT_FT: Final = 3500
CIRCUIT_KT: Final = 190.0
CIRCUIT_SECONDS: Final = 120.0  # where the ground is not known, only its turns show a circuit

# A path is a list of: the latitude and longitude in 0.0001 degrees; whether that is from the
# ground, as by MLAT; its `_airport_height_ft`; each later place, east and north in 0.01 NM; and the
# altitudes in feet.
FROM_GROUND: Final = 2
AIRPORT_HEIGHT: Final = 3
PLACES: Final = 4
HEIGHTS: Final = PLACES + 2 * AHEAD_SECONDS // PLACE_SECONDS


def _airport_height_ft(snapshot: Snapshot, motion: HorizontalMotion) -> int:
    """The height below which it is taking off, landing or in a circuit, and meant to be close."""
    if snapshot.phase == APPROACH:
        return LOW_FT + LOWEST_FT
    if motion.speed_kt >= CIRCUIT_KT:
        return LOWEST_FT
    return LOW_FT if motion.turn_age_s < CIRCUIT_SECONDS else CIRCUIT_FT


def path_from(snapshot: Snapshot, lead: float = 0.0, stops: bool = True) -> list[int]:
    """Its path from `lead` seconds ahead, which is empty if it can have no conflict.

    Without `stops`, it climbs or descends on through its selected altitude.
    """
    horizontal, vertical = snapshot.horizontal, snapshot.vertical
    if horizontal is None or vertical is None or vertical.age_s > BRIEF:
        return []
    is_own = rank_of(snapshot.origin_of("position")) >= ADSR_RANK
    if snapshot.link.is_shared or (is_own and snapshot.gnss == LOST):
        return []
    airport_height_ft = _airport_height_ft(snapshot, horizontal)
    if vertical.altitude_ft < airport_height_ft:  # even if the ground is at sea level
        return []
    course, profile = course_of(horizontal, snapshot.target_state), profile_of(vertical)
    if not stops and profile.levels_off:
        profile.stop_ft = None
    points = course.points([lead + each for each in range(0, AHEAD_SECONDS + 1, PLACE_SECONDS)])
    north, east = points[0]
    path = [round(north * 1e4), round(east * 1e4), int(not is_own), airport_height_ft]
    across = math.cos(north * DEGREE)
    for latitude, longitude in points[1:]:
        path.append(round(6000 * across * turn_deg(east, longitude)))
        path.append(round(6000 * (latitude - north)))
    for seconds in range(0, AHEAD_SECONDS + 1, HEIGHT_SECONDS):
        path.append(round(profile.altitude_ft(lead + seconds)))
    return path


def _place(path: list[int], axis: int, seconds: int) -> float:
    leg = min(seconds // PLACE_SECONDS, AHEAD_SECONDS // PLACE_SECONDS - 1)
    rest, at = seconds - leg * PLACE_SECONDS, PLACES + 2 * leg + axis
    before = path[at - 2] if leg else 0
    return (before + (path[at] - before) * rest / PLACE_SECONDS) / 100


def height_ft(path: list[int], seconds: int) -> float:
    leg = min(seconds // HEIGHT_SECONDS, AHEAD_SECONDS // HEIGHT_SECONDS - 1)
    before, rest = path[HEIGHTS + leg], seconds - leg * HEIGHT_SECONDS
    return before + (path[HEIGHTS + leg + 1] - before) * rest / HEIGHT_SECONDS


def minima_at(height_ft: float, nm: float, feet: float) -> tuple[float, float]:
    """The minima for a pair, given the higher one's height above the ground."""
    return (LOW_SHARE_NM * nm, LOW_SHARE_FT * feet) if height_ft < LOW_FT else (nm, feet)


class Pair:
    """The second path as seen from the first."""

    def __init__(self, one: list[int], other: list[int]) -> None:
        self.one, self.other = one, other
        across = math.cos((one[0] + other[0]) / 2e4 * DEGREE)
        self._east = 60 * across * turn_deg(one[1] / 1e4, other[1] / 1e4)
        self._north = 60 * (other[0] - one[0]) / 1e4
        self._ground_ft: float | None = None

    def ground_ft(self) -> float:
        """The elevation of the airport that they are near, or 0. It is looked up only if needed."""
        if self._ground_ft is None:
            self._ground_ft = 0.0
            lowest = min(self.one[HEIGHTS], self.one[-1], self.other[HEIGHTS], self.other[-1])
            if lowest < HIGHEST_FIELD_FT + LOW_FT + LOWEST_FT:
                start = self.one[0] / 1e4, self.one[1] / 1e4
                bearing = math.degrees(math.atan2(self._east, self._north))
                middle = moved(start, bearing, self.apart_nm(0) / 2)
                self._ground_ft = max(ground_elevation_ft(middle, GROUND_NM) or 0.0, 0.0)
        return self._ground_ft

    def is_low(self) -> bool:
        higher_ft = max(self.one[HEIGHTS], self.other[HEIGHTS])
        return higher_ft < LOW_FT or higher_ft - self.ground_ft() < LOW_FT

    def is_at_an_airport(self) -> bool:
        """Whether either is taking off, landing or in a circuit."""
        one, other = self.one, self.other
        room_ft = min(one[HEIGHTS] - one[AIRPORT_HEIGHT], other[HEIGHTS] - other[AIRPORT_HEIGHT])
        return self.ground_ft() > max(room_ft, 0)

    def apart_nm(self, seconds: int) -> float:
        east = self._east + _place(self.other, 0, seconds) - _place(self.one, 0, seconds)
        north = self._north + _place(self.other, 1, seconds) - _place(self.one, 1, seconds)
        return math.sqrt(east * east + north * north)

    def above_ft(self, seconds: int) -> float:
        return height_ft(self.other, seconds) - height_ft(self.one, seconds)

    def relative_kt(self) -> float:
        east = self.other[PLACES] - self.one[PLACES]
        north = self.other[PLACES + 1] - self.one[PLACES + 1]
        return math.sqrt(east * east + north * north) * 36 / PLACE_SECONDS

    def fastest_closing_nm_s(self) -> float:
        """A bound on how fast their distance changes, on any leg."""
        most = 1
        east_before = north_before = 0
        for at in range(PLACES, HEIGHTS, 2):
            east = self.other[at] - self.one[at]
            north = self.other[at + 1] - self.one[at + 1]
            most = max(most, abs(east - east_before) + abs(north - north_before))
            east_before = east
            north_before = north
        return most / 100 / PLACE_SECONDS

    def closeness(self, seconds: int, nm: float, feet: float) -> float:
        """As a share of the minima: under 1 is within both."""
        higher_ft = max(height_ft(self.one, seconds), height_ft(self.other, seconds))
        nm, feet = minima_at(higher_ft - self.ground_ft(), nm, feet)
        return max(self.apart_nm(seconds) / nm, abs(self.above_ft(seconds)) / feet)


class Approach(NamedTuple):
    seconds: int
    nm: float
    above_ft: float  # the other aircraft
    is_within: bool


def closest_approach(pair: Pair, nm: float, feet: float) -> Approach:
    """The nearest over the ground, while they are within the minima if they ever are."""
    times = list(range(AHEAD_SECONDS + 1))
    within = [each for each in times if pair.closeness(each, nm, feet) < 1]
    # A conflict is raised as the paths' ends touch the minima, so they are carried on from there.
    while within and AHEAD_SECONDS <= within[-1] < 2 * AHEAD_SECONDS:
        if pair.closeness(within[-1] + 1, nm, feet) >= 1:
            break
        within.append(within[-1] + 1)
    miles, seconds = min([(pair.apart_nm(each), each) for each in within or times])
    return Approach(seconds, miles, pair.above_ft(seconds), bool(within))
