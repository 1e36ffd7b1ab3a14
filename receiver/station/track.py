"""A flight's one track, which the page, the report, the traces and the store all read.

It is offered each second in which its aircraft was heard, and keeps as few of them as it can. A
straight line between two kept points stays within the errors below of every second between them.
Each second at which a selection, the squawk or another label changes is kept, and so is the one
after each event, to which its link leads.
"""

import math
import sys
from array import array
from typing import Any, Final

from decode.conditions import LEVEL_FPM
from decode.earth import DEGREE
from decode.freshness import MINUTE
from decode.snapshot import Snapshot
from decode.taxi import SurfacePosition, TaxiOut
from receiver.station.point import Point, crew_ft_of, point_of

ERROR_FT: Final = 100.0
ERROR_NM: Final = 0.1  # north and east, each
ERROR_ON_GROUND_NM: Final = 0.02
ERROR_KT: Final = 10.0
ERROR_DEG: Final = 10.0
FURTHEST_SECONDS: Final = 30  # between two points, unless nothing was heard between them
SILENCE_SECONDS: Final = MINUTE  # a longer gap breaks the line. A shorter one is only a fade
COMPLETE_SECONDS: Final = 60  # at each such multiple of the clock, the latest second is kept
LABELLED_SECONDS: Final = 240  # a point has its `about` at least this often
MOST_POINTS: Final = 5000  # in memory: then the oldest tenth is dropped
MOST_TAXI_POINTS: Final = 400

E5_A_NM: Final = 1e5 / 60
_TEXTS_AT: Final = Point._fields.index("modes")  # and `about`, which follows it
_NUMBERS: Final = len(Point._fields) - 2
_NULL: Final = -(2**31)


class _Corridor:
    """The slopes of the lines from the last kept point that pass near each value since."""

    def __init__(self, start: int | None, error: float, period: float = 0.0) -> None:
        """A `period` is for a value that wraps around, as an angle does."""
        self._start = start
        self._error = error
        self._period = period
        self._least = -math.inf
        self._most = math.inf

    def admits(self, value: int | None, seconds: int) -> bool:
        """Whether the line may end at this value. From now on it must also pass near it."""
        if value is None or self._start is None:
            return True
        change = float(value - self._start)
        if self._period:
            change = (change + self._period / 2) % self._period - self._period / 2
        is_inside = self._least <= change / seconds <= self._most
        self._least = max(self._least, (change - self._error) / seconds)
        self._most = min(self._most, (change + self._error) / seconds)
        return is_inside


class _Leg:
    """The straight line that begins at the last kept point."""

    def __init__(self, start: Point) -> None:
        self.start = start
        north_error = E5_A_NM * (ERROR_ON_GROUND_NM if start.on_ground else ERROR_NM)
        east_error = north_error / max(math.cos((start.latitude_e5 or 0) / 1e5 * DEGREE), 0.01)
        self._north = _Corridor(start.latitude_e5, north_error)
        self._east = _Corridor(start.longitude_e5, east_error, 360e5)
        self._altitude = _Corridor(start.altitude_ft, ERROR_FT)
        self._crew_altitude = _Corridor(crew_ft_of(start), ERROR_FT)
        self._speed = _Corridor(start.ground_speed_kt, ERROR_KT)
        self._direction = _Corridor(start.track_deg, ERROR_DEG, 360.0)

    def reaches(self, point: Point) -> bool:
        """Whether the line may end at this point, leaving out all that it was offered before."""
        seconds = point.timestamp - self.start.timestamp
        is_straight = self._north.admits(point.latitude_e5, seconds)
        is_straight &= self._east.admits(point.longitude_e5, seconds)
        is_straight &= self._altitude.admits(point.altitude_ft, seconds)
        is_straight &= self._crew_altitude.admits(crew_ft_of(point), seconds)
        is_straight &= self._speed.admits(point.ground_speed_kt, seconds)
        is_straight &= self._direction.admits(point.track_deg, seconds)
        is_straight &= not _is_a_corner(self.start.vertical_rate_fpm, point.vertical_rate_fpm)
        return is_straight and seconds <= FURTHEST_SECONDS and _has_the_same(point, self.start)


def _is_a_corner(before_fpm: int | None, after_fpm: int | None) -> bool:
    """Whether it has left level flight or reached it. A line must not round that off."""
    if before_fpm is None or after_fpm is None:
        return False
    least, most = sorted([abs(before_fpm), abs(after_fpm)])
    return least < LEVEL_FPM and most >= 2 * LEVEL_FPM


def _has_the_same(one: Point, other: Point) -> bool:
    """Whether both have a position or neither has, and likewise an altitude and the ground."""
    return (
        (one.latitude_e5 is None) == (other.latitude_e5 is None)
        and (one.altitude_ft is None) == (other.altitude_ft is None)
        and one.on_ground == other.on_ground
    )


def _selects_the_same(one: Point, other: Point) -> bool:
    return (
        one.selected_altitude_ft == other.selected_altitude_ft
        and one.selected_heading_deg == other.selected_heading_deg
        and one.baro_setting_hpa == other.baro_setting_hpa
        and one.modes == other.modes
        and one.about == other.about
    )


class _Packed:
    """Points in an array, at a sixth of their size, so that thousands of tracks stay small."""

    def __init__(self) -> None:
        self._numbers = array("i")
        self._texts: list[str | None] = []
        self._began = 0

    def __len__(self) -> int:
        return len(self._texts) // 2

    def append(self, point: Point) -> None:
        if len(self) >= MOST_POINTS:
            del self._numbers[: MOST_POINTS // 10 * _NUMBERS]
            del self._texts[: MOST_POINTS // 10 * 2]
        if not self._texts:
            self._began = point.timestamp
        values: list[Any] = list(point)
        values[0] = point.timestamp - self._began
        del values[_TEXTS_AT : _TEXTS_AT + 2]
        self._numbers.extend([_NULL if each is None else each for each in values])
        self._texts += [text and sys.intern(text) for text in (point.modes, point.about)]

    def _timestamp(self, index: int) -> int:
        return self._began + self._numbers[index * _NUMBERS]

    def _index_from(self, timestamp: float) -> int:
        index = len(self)
        while index and self._timestamp(index - 1) >= timestamp:
            index -= 1
        return index

    def since(self, timestamp: float) -> list[Point]:
        points = []
        for index in range(self._index_from(timestamp), len(self)):
            numbers = self._numbers[index * _NUMBERS : (index + 1) * _NUMBERS]
            values: list[Any] = [None if each == _NULL else each for each in numbers]
            values[0] = self._timestamp(index)
            values[_TEXTS_AT:_TEXTS_AT] = self._texts[2 * index : 2 * index + 2]
            points.append(Point(*values))
        return points

    def place(self, timestamp: int, latitude_e5: int, longitude_e5: int) -> None:
        index = self._index_from(timestamp)
        if index < len(self) and self._timestamp(index) == timestamp:
            self._numbers[index * _NUMBERS + 1] = latitude_e5
            self._numbers[index * _NUMBERS + 2] = longitude_e5


class Track:
    """A kept point never changes, but that a taxi-out is placed once the aircraft has a fix."""

    def __init__(self) -> None:
        self._kept = _Packed()
        self._new: list[Point] = []
        self._leg: _Leg | None = None
        self._latest: Point | None = None  # offered, and not kept so far
        self._latest_unplaced: SurfacePosition | None = None
        self._taxi_out: TaxiOut[Point] = TaxiOut()
        self._labelled_at = 0
        self._keeps_next = False

    def keep_next(self) -> None:
        """Keep the next second that is offered."""
        self._keeps_next = True

    def offer(self, snapshot: Snapshot, timestamp: int) -> None:
        last = self._latest or (self._leg.start if self._leg else None)
        if last is not None and timestamp <= last.timestamp:  # the clock has been set back
            return
        point = point_of(snapshot, timestamp)
        # A position that is not yet placed begins or ends a line, as any other does.
        is_unbroken = (snapshot.unplaced is None) == (self._latest_unplaced is None)
        is_on_leg = self._leg is not None and self._leg.reaches(point) and is_unbroken
        if self._leg is not None and not is_on_leg and self._latest is not None:
            self.keep_latest()
            self._leg.reaches(point)
        self._latest = point
        self._latest_unplaced = snapshot.unplaced
        if self._taxi_out.items and snapshot.last_point() is not None:
            self._place_taxi_out(snapshot)
        is_like_last = last and _has_the_same(point, last) and _selects_the_same(point, last)
        if self._keeps_next or not (is_like_last and is_unbroken):
            self._keeps_next = False
            self.keep_latest()

    def keep_latest(self) -> None:
        """Keep the latest second, as the last one before a silence must be."""
        point = self._latest
        if point is None:
            return
        is_relabelled = self._leg is None or point.about != self._leg.start.about
        self._leg = _Leg(point)
        self._latest = None
        if is_relabelled or point.timestamp - self._labelled_at >= LABELLED_SECONDS:
            self._labelled_at = point.timestamp
        else:
            point = point._replace(about=None)
        self._kept.append(point)
        self._new.append(point)
        if self._latest_unplaced is not None:
            del self._taxi_out.items[: 1 - MOST_TAXI_POINTS]
            self._taxi_out.items.append((point, self._latest_unplaced))

    def _place_taxi_out(self, snapshot: Snapshot) -> None:
        for point, _, place in self._taxi_out.release(snapshot.taxi_reference):
            if place is not None:
                north, east = round(1e5 * place[0]), round(1e5 * place[1])
                self._kept.place(point.timestamp, north, east)
                self._new.append(point._replace(latitude_e5=north, longitude_e5=east))

    def take_new(self) -> list[Point]:
        """The points that were kept since the last call. One that is placed later comes again."""
        new, self._new = self._new, []
        return new

    def points(self, since: float = -math.inf) -> list[Point]:
        """The kept points from this timestamp on, and the latest second."""
        points = self._kept.since(since)
        if self._latest is not None and self._latest.timestamp >= since:
            points.append(self._latest)
        return points
