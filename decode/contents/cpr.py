"""Compact position reports, solved by pyModeS. Each gives a place within a zone, in 17 bits."""

import functools
from types import ModuleType
from typing import NamedTuple

from decode.earth import Point

ZONE = 1 << 17


class Cpr(NamedTuple):
    odd: int
    latitude: int
    longitude: int
    on_surface: bool


def cpr_in(me: int, on_surface: bool) -> Cpr | None:
    """None if both fields are zero, which a transponder with no position sends."""
    if not me & 0x3FFFFFFFF:
        return None
    return tuple.__new__(Cpr, (me >> 34 & 1, me >> 17 & 0x1FFFF, me & 0x1FFFF, on_surface))


@functools.cache
def _solvers() -> ModuleType:
    from pyModeS import position

    return position


def _rounded(latitude: float, longitude: float) -> Point:
    longitude = (longitude + 180) % 360 - 180
    return round(latitude * 1e6) / 1e6, round(longitude * 1e6) / 1e6  # round(x, 6) is far slower


def near(cpr: Cpr, reference: Point) -> Point:
    """The position that one frame gives if it is within half a zone of the reference."""
    (odd, latitude, longitude, on_surface), position = cpr, _solvers()
    solve = (
        position.surface_position_with_ref if on_surface else position.airborne_position_with_ref
    )
    return _rounded(*solve(odd, latitude, longitude, *reference))


def from_pair(newer: Cpr, older: Cpr, reference: Point | None) -> Point | None:
    """On the surface a pair fits eight places, a quarter of the globe apart: the nearest is it."""
    even, odd = (older, newer) if newer.odd else (newer, older)
    fields = even.latitude, even.longitude, odd.latitude, odd.longitude
    position = _solvers()
    if not newer.on_surface:
        point = position.airborne_position_pair(*fields, even_is_newer=not newer.odd)
    elif reference:
        point = position.surface_position_pair(
            *fields, lat_ref=reference[0], lon_ref=reference[1], even_is_newer=not newer.odd
        )
    else:
        return None
    return _rounded(*point) if point and abs(point[0]) <= 90 else None


def least_apart_nm(one: Cpr, other: Cpr) -> tuple[float, float]:
    """North and east, for two of one format. A zone is 360 NM across, or 90 on the ground."""
    steps = one.latitude - other.latitude, one.longitude - other.longitude
    size = 90 if one.on_surface else 360
    north, east = (abs((each + ZONE // 2) % ZONE - ZONE // 2) / ZONE * size for each in steps)
    return north, east
