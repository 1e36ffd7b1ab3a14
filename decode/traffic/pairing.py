"""Find the few pairs of paths that come near each other, among thousands that do not.

Each path is cut into legs of 30 s, and each leg gets a box with half the minima around it. Two
paths can be in conflict only if their boxes meet in the same leg.
"""

import math
from typing import Final

from decode.earth import DEGREE
from decode.traffic.encounter import AHEAD_SECONDS, HEIGHT_SECONDS, HEIGHTS, PLACE_SECONDS, PLACES

LEGS: Final = AHEAD_SECONDS // PLACE_SECONDS
HEIGHTS_A_LEG: Final = PLACE_SECONDS // HEIGHT_SECONDS
CELL_DEG: Final = 0.25
CELL_FT: Final = 2000
CELLS_AROUND: Final = 1440
MOST_IN_CELL: Final = 200
MOST_PAIRS: Final = 20_000  # of one slot, so that judging them never holds up reception for long
# The first leg's box also finds aircraft that keep company, which may be this far apart.
COMPANY_NM: Final = 3.0
COMPANY_FT: Final = 1000.0


class _Box:
    def __init__(self, path: list[int], leg: int, nm: float, feet: float, number: int) -> None:
        self.number = number
        at = PLACES + 2 * leg
        from_east, from_north = (path[at - 2], path[at - 1]) if leg else (0, 0)
        latitude, longitude, room = path[0] / 1e4, path[1] / 1e4, 0.52 * nm
        across = 60 * max(math.cos(latitude * DEGREE), 0.05)
        self.west = longitude + (min(from_east, path[at]) / 100 - room) / across
        self.east = longitude + (max(from_east, path[at]) / 100 + room) / across
        self.south = latitude + (min(from_north, path[at + 1]) / 100 - room) / 60
        self.north = latitude + (max(from_north, path[at + 1]) / 100 + room) / 60
        first = HEIGHTS + leg * HEIGHTS_A_LEG
        low = high = path[first]
        for place in range(first + 1, first + HEIGHTS_A_LEG + 1):
            low, high = min(low, path[place]), max(high, path[place])
        self.low = low - feet / 2
        self.high = high + feet / 2

    def meets(self, other: "_Box") -> bool:
        if self.low > other.high or other.low > self.high:
            return False
        if self.south > other.north or other.south > self.north:
            return False
        spans_date_line = abs(self.west - other.west) > 180
        return spans_date_line or (self.west <= other.east and other.west <= self.east)

    def cells(self) -> list[int]:
        # With 500 ft more, no flight level is on an edge.
        levels = _steps(self.low + 500, self.high + 500, CELL_FT)
        rows = _steps(self.south, self.north, CELL_DEG)
        columns = _steps(self.west, self.east, CELL_DEG)
        return [
            (x % CELLS_AROUND * 1000 + y) * 1000 + z for x in columns for y in rows for z in levels
        ]


def _steps(first: float, last: float, size: float) -> list[int]:
    return list(range(math.floor(first / size), math.floor(last / size) + 1))


def pairs_to_compare(paths: list[list[int]], nm: float, feet: float) -> list[tuple[int, int]]:
    """The places in `paths` of those that may come within these minima, in order.

    If there are too many, those that would meet soonest are kept.
    """
    count = len(paths)
    pairs: set[int] = set()
    for leg in range(LEGS):
        leg_nm, leg_ft = (nm, feet) if leg else (max(nm, COMPANY_NM), max(feet, COMPANY_FT))
        cells: dict[int, list[_Box]] = {}
        for number in range(count):
            if not paths[number] or len(pairs) >= MOST_PAIRS:
                continue
            box = _Box(paths[number], leg, leg_nm, leg_ft, number)
            for key in box.cells():
                cell = cells.get(key)
                if cell is None:
                    cells[key] = [box]
                elif len(cell) < MOST_IN_CELL:
                    for earlier in cell:
                        if earlier.meets(box):
                            pairs.add(earlier.number * count + number)
                    cell.append(box)
    return [(each // count, each % count) for each in sorted(pairs)]
