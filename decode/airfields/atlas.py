"""Find the airports near a point.

`runways` is the path of a newer runways.csv from OurAirports, or None for the packaged tables
alone. The first question reads the tables, so ask only about aircraft that may be near the ground.
"""

import functools
import math
from pathlib import Path
from typing import Final

from decode.airfields.airport import Airport, distance_from
from decode.airfields.merging import AGREED_NM, MISPLACED_NM, ON_FIELD_NM, merged
from decode.airfields.tables import Tables, given_tables, packaged_tables
from decode.earth import DEGREE, Point, distance_nm

HIGHEST_FIELD_FT: Final = 14_500  # Daocheng Yading is at 14,472 ft
TERMINAL_NM: Final = 40.0
JET_RUNWAY_NM: Final = 1.2
GROUND_NM: Final = 25.0  # heights count from the nearest airport within this
CELLS_A_DEGREE: Final = 10
CELL_NM: Final = 4.3  # from a cell's middle to its corner


def ground_elevation_ft(point: Point, nm: float, runways: str | None = None) -> float | None:
    """The elevation of the nearest airport, if there is one within this distance."""
    nearest, feet = nm, None
    for airport in airports_around(point, nm, runways):
        if not airport.is_disputed and (miles := distance_nm(point, airport.point)) <= nearest:
            nearest, feet = miles, airport.elevation_ft
    return feet


def airline_elevation_ft(point: Point, runways: str | None = None) -> float | None:
    """The elevation of the nearest airport with a runway for jets, within `TERMINAL_NM`."""
    north, east = round(point[0] * CELLS_A_DEGREE), round(point[1] * CELLS_A_DEGREE)
    return _airline_elevation_ft(north, east, runways)


@functools.lru_cache(4096)
def _airline_elevation_ft(north: int, east: int, runways: str | None) -> float | None:
    middle = north / CELLS_A_DEGREE, east / CELLS_A_DEGREE
    for _, airport in airports_within(TERMINAL_NM, middle, runways):
        if any(each.length_nm >= JET_RUNWAY_NM for each in airport.runways):
            return airport.elevation_ft
    return None


def airports_within(
    nm: float, point: Point, runways: str | None = None
) -> list[tuple[float, Airport]]:
    """The nearest first, each with the distance to its point."""
    found = [(distance_nm(point, each.point), each) for each in airports_around(point, nm, runways)]
    return sorted([each for each in found if each[0] <= nm], key=_miles)


def airports_around(point: Point, nm: float, runways: str | None = None) -> list[Airport]:
    """All within this distance, and some that are a few miles further."""
    return _cell(round(point[0] * CELLS_A_DEGREE), round(point[1] * CELLS_A_DEGREE), nm, runways)


def _miles(found: tuple[float, Airport]) -> float:
    return found[0]


def _east_deg(latitude: float, nm: float) -> float:
    """How many degrees of longitude this distance may span, anywhere within it."""
    return min(nm / 60 / max(math.cos(min(abs(latitude) + nm / 60, 90.0) * DEGREE), 1e-3), 180.0)


@functools.lru_cache(4)
def _tables(runways: str | None) -> Tables:
    return packaged_tables() if runways is None else given_tables(Path(runways))


@functools.lru_cache(4096)
def _cell(north: int, east: int, nm: float, runways: str | None) -> list[Airport]:
    middle, reach = (north / CELLS_A_DEGREE, east / CELLS_A_DEGREE), nm + CELL_NM
    if runways is None:
        return _from_tiles(middle, reach, None)
    # The packaged tables still give the airports that the newer ones lack.
    newer = _from_tiles(middle, reach + MISPLACED_NM, runways)
    older = [each for each in _from_tiles(middle, reach, None) if not _is_among(newer, each)]
    return [each for each in newer if distance_nm(middle, each.point) <= reach] + older


def _is_among(airports: list[Airport], airport: Airport) -> bool:
    for each in airports:
        if each.icao == airport.icao or (
            distance_nm(each.point, airport.point) <= AGREED_NM
            and distance_from(each, airport.point) <= ON_FIELD_NM
        ):
            return True
    return False


def _from_tiles(middle: Point, nm: float, runways: str | None) -> list[Airport]:
    across = _east_deg(middle[0], nm)
    columns = range(math.floor(middle[1] - across), math.floor(middle[1] + across) + 1)
    found: list[Airport] = []
    for south in range(math.floor(middle[0] - nm / 60), math.floor(middle[0] + nm / 60) + 1):
        for west in sorted({(column + 180) % 360 - 180 for column in columns}):
            tile = _tile(south, west, runways)
            found += [each for each in tile if distance_nm(middle, each.point) <= nm]
    return found


@functools.lru_cache(512)
def _tile(south: int, west: int, runways: str | None) -> list[Airport]:
    """The airports whose points are in one square degree."""
    tables, middle = _tables(runways), (south + 0.5, west + 0.5)
    margin_nm = MISPLACED_NM + AGREED_NM
    north_deg = 0.5 + margin_nm / 60
    east_deg = 0.5 + _east_deg(abs(middle[0]) + 0.5, margin_nm)
    airports = merged(
        tables.listings(middle, north_deg, east_deg), tables.strips(middle, north_deg, east_deg)
    )
    return [
        each
        for each in airports
        if math.floor(each.point[0]) == south and math.floor(each.point[1]) == west
    ]
