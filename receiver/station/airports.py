"""The world's airports, from airportsdata, which is read when it is first needed."""

import bisect
import csv
import functools
import math
import operator
from array import array
from collections.abc import Iterator
from importlib import resources
from typing import NamedTuple

from decode.earth import Point, distance_nm, turn_deg


class Airport(NamedTuple):
    icao: str  # or a national code, where it has none
    iata: str
    point: Point
    elevation_ft: float


def rows(*columns: str) -> Iterator[tuple[str, ...]]:
    with (resources.files("airportsdata") / "airports.csv").open(encoding="utf-8") as file:
        header = next(lines := csv.reader(file))
        yield from map(operator.itemgetter(*map(header.index, columns)), lines)


class _Index:
    """By latitude, in arrays: a tenth of the memory of 28,000 objects."""

    def __init__(self) -> None:
        latitudes, longitudes, elevations, codes = array("f"), array("f"), array("f"), bytearray()
        for lat, lon, feet, icao, iata in rows("lat", "lon", "elevation", "icao", "iata"):
            latitudes.append(float(lat))
            longitudes.append(float(lon))
            elevations.append(float(feet or 0))
            codes += (icao.ljust(4)[:4] + iata.ljust(3)[:3]).encode("ascii", "replace")
        self._order = array("I", sorted(range(len(latitudes)), key=latitudes.__getitem__))
        self._latitudes = array("f", [latitudes[each] for each in self._order])
        self._longitudes = array("f", [longitudes[each] for each in self._order])
        self._elevations, self._codes = elevations, codes.decode()

    def around(self, point: Point, nm: float) -> Iterator[Airport]:
        reach = nm / 60
        across = reach / max(math.cos(math.radians(min(abs(point[0]) + reach, 90))), 1e-3)
        first = bisect.bisect_left(self._latitudes, point[0] - reach)
        for place in range(first, bisect.bisect_right(self._latitudes, point[0] + reach)):
            if abs(turn_deg(point[1], self._longitudes[place])) <= across:
                row, at = self._order[place], (self._latitudes[place], self._longitudes[place])
                codes = self._codes[7 * row : 7 * row + 7]
                yield Airport(codes[:4].strip(), codes[4:].strip(), at, self._elevations[row])


_index = functools.cache(_Index)


def airports_within(nm: float, point: Point) -> list[tuple[float, Airport]]:
    """The nearest first, each with its distance."""
    found = [(distance_nm(point, each.point), each) for each in _index().around(point, nm)]
    return sorted(each for each in found if each[0] <= nm)
