"""The two rules by which other aircraft show that what one seems to say is false."""

import math
from typing import Final

from mypy_extensions import mypyc_attr

from decode.conditions import EMERGENCY_SQUAWKS
from decode.earth import distance_nm, moved
from decode.freshness import MINUTE
from decode.recent import Recent
from decode.traffic.reports import PointReport, SquawkReport

POINT_SECONDS: Final = 2.0  # each slow aircraft reports its point once in a slot of this length
SAME_POINT_NM: Final = 0.02
TURNING_SHARE: Final = 0.3  # of the way flown since a report: how far a turn may take it aside
LEAST_SHARING: Final = 3
STACKED_FT: Final = 500
CELLS_A_DEGREE: Final = 10
MOST_IN_CELL: Final = 64


def _cell_of(report: PointReport) -> int:
    north = round(report.latitude * CELLS_A_DEGREE)
    return north * 10_000 + round(report.longitude * CELLS_A_DEGREE)


def _is_at(other: PointReport, own: PointReport) -> bool:
    seconds = own.sender.time - other.sender.time
    if not 0 <= seconds <= 2 * POINT_SECONDS:
        return False
    flown_nm = other.speed_kt * seconds / 3600
    point = moved((other.latitude, other.longitude), other.track_deg, flown_nm)
    apart_nm = distance_nm(point, (own.latitude, own.longitude))
    return apart_nm <= SAME_POINT_NM + TURNING_SHARE * flown_nm


@mypyc_attr(serializable=True)
class SharedPoints:
    """A spoofer puts all the aircraft around it at one point, each at its own altitude."""

    def __init__(self) -> None:
        self._cells: Recent[int, dict[str, PointReport]] = Recent(2 * POINT_SECONDS)

    def learn(self, report: PointReport) -> None:
        key, now = _cell_of(report), report.sender.time
        cell = self._cells.renew(key, now)
        if cell is None:
            cell = {}
            self._cells.put(key, cell, now)
        cell.pop(report.sender.icao, None)
        cell[report.sender.icao] = report
        if len(cell) > MOST_IN_CELL:
            del cell[next(iter(cell))]

    def is_shared(self, report: PointReport) -> bool:
        cell = self._cells.get(_cell_of(report), report.sender.time)
        if cell is None or len(cell) + 1 < LEAST_SHARING:
            return False
        heights = [report.altitude_ft]
        for icao, other in cell.items():
            if icao != report.sender.icao and _is_at(other, report):
                heights.append(other.altitude_ft)
        return len(heights) >= LEAST_SHARING and max(heights) - min(heights) >= STACKED_FT


@mypyc_attr(serializable=True)
class EmergencySquawks:
    """One wrong bit hands a reply to the address next door, and the same bit can fail twice."""

    def __init__(self) -> None:
        self._by_address: Recent[int, str] = Recent(MINUTE)

    def learn(self, report: SquawkReport) -> None:
        if not report.is_confirmed:
            return
        if report.squawk in EMERGENCY_SQUAWKS:
            self._by_address.put(report.address, report.squawk, report.sender.time)
        else:
            self._by_address.drop(report.address)

    def is_a_neighbours(self, report: SquawkReport) -> bool:
        now = report.sender.time
        return any(
            self._by_address.get(report.address ^ 1 << bit, now) == report.squawk
            for bit in range(24)
        )


def slot_of(clock: float, seconds: float) -> int:
    """Which slot of this length a moment is in. Slots are on the clock, whenever a log starts."""
    return math.floor(clock / seconds)
