"""Compact position reports. Each gives a place within a zone, in 17 bits."""

import bisect
import math
from typing import Final

from mypy_extensions import mypyc_attr

from decode.earth import Point
from decode.fields.codings import Choice, Scale
from decode.fields.field import Field, Fields

ZONE: Final = 1 << 17

_SHARE: Final = Scale("of a zone", 1 / ZONE)
_FORMAT: Final = Field(22, 22, "CPR format", Choice("even", "odd"))
_LATITUDE: Final = Field(23, 39, "CPR latitude", _SHARE)
_LONGITUDE: Final = Field(40, 56, "CPR longitude", _SHARE)
CPR_FIELDS: Final[Fields] = (_FORMAT, _LATITUDE, _LONGITUDE)

# The latitudes at which the number of longitude zones drops from 59 to 58, and so on down to 1.
_EDGES: Final = [
    math.degrees(math.acos(math.sqrt((1 - math.cos(math.pi / 30)) / (1 - math.cos(math.tau / n)))))
    for n in range(59, 2, -1)
] + [87.0]
_EDGES_BELOW: Final = [bisect.bisect(_EDGES, degrees) for degrees in range(88)]


@mypyc_attr(serializable=True)
class Cpr:
    def __init__(self, me: int, on_surface: bool) -> None:
        self.odd, self.on_surface = _FORMAT.code(me), on_surface
        self.north, self.east = _LATITUDE.code(me) / ZONE, _LONGITUDE.code(me) / ZONE
        self.span = 90.0 if on_surface else 360.0  # the degrees that all its zones cover


def cpr_in(me: int, tc: int) -> Cpr | None:
    """None if both fields are zero, which a transponder with no position sends."""
    if tc == 0 or not (_LATITUDE.is_set(me) or _LONGITUDE.is_set(me)):
        return None
    return Cpr(me, tc <= 8)


def longitude_zones(latitude: float) -> int:
    latitude = abs(latitude)
    if latitude >= 87:
        return 2 if latitude == 87 else 1
    passed = _EDGES_BELOW[int(latitude)]
    while _EDGES[passed] <= latitude:
        passed += 1
    return 59 - passed


def _rounded(latitude: float, longitude: float) -> Point:
    longitude = (longitude + 180) % 360 - 180
    return round(latitude * 1e6) / 1e6, round(longitude * 1e6) / 1e6


def near(cpr: Cpr, reference: Point) -> Point:
    """The position that one frame gives if it is within half a zone of the reference."""
    height = cpr.span / (60 - cpr.odd)
    latitude = height * (math.floor(0.5 + reference[0] / height - cpr.north) + cpr.north)
    width = cpr.span / max(longitude_zones(latitude) - cpr.odd, 1)
    longitude = width * (math.floor(0.5 + reference[1] / width - cpr.east) + cpr.east)
    return _rounded(latitude, longitude)


def from_pair(newer: Cpr, older: Cpr, reference: Point | None) -> Point | None:
    """On the surface a pair fits eight places, a quarter of the globe apart: the nearest is it."""
    even, odd = (older, newer) if newer.odd else (newer, older)
    row = math.floor(59 * even.north - 60 * odd.north + 0.5)
    latitude, other = _latitude(newer, row), _latitude(older, row)
    if newer.on_surface:
        if reference is None:
            return None
        if reference[0] < latitude - 45:
            latitude, other = latitude - 90, other - 90
    zones = longitude_zones(latitude)
    if abs(latitude) > 90 or zones != longitude_zones(other):
        return None
    column = math.floor(even.east * (zones - 1) - odd.east * zones + 0.5)
    count = max(zones - newer.odd, 1)
    longitude = newer.span / count * (column % count + newer.east)
    if newer.on_surface and reference is not None:
        longitude += 90 * round((reference[1] - longitude) / 90)
    return _rounded(latitude, longitude)


def _latitude(cpr: Cpr, row: int) -> float:
    latitude = cpr.span / (60 - cpr.odd) * (row % (60 - cpr.odd) + cpr.north)
    return latitude - 360 if latitude >= 270 else latitude


def least_offset_nm(start: Cpr, end: Cpr) -> tuple[float, float]:
    """The shortest move, east and north, between two of one format.

    It needs no reference position, as a zone is about 360 NM across, or 90 on the ground.
    """
    east, north = end.east - start.east, end.north - start.north
    return ((east + 0.5) % 1 - 0.5) * start.span, ((north + 0.5) % 1 - 0.5) * start.span


def least_apart_nm(one: Cpr, other: Cpr) -> tuple[float, float]:
    """How far apart two of one format must be, north and east."""
    east, north = least_offset_nm(other, one)
    return abs(north), abs(east)
