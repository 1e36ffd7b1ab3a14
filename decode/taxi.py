"""Positions on the ground from before any fix, placed from the take-off that follows.

A surface position repeats every 90 NM, so it needs a place within 45 NM to go by.
"""

from typing import Final, Generic, TypeVar

from mypy_extensions import mypyc_attr

from decode.contents.cpr import Cpr, near
from decode.contents.integrity import Integrity
from decode.earth import Point, distance_nm

Item = TypeVar("Item")

LONGEST_GAP_SECONDS: Final = 360.0  # from the ground to the first fix: 40 NM, at the most
CLIMBING_KT: Final = 400.0
SLACK_NM: Final = 0.3
AIRPORT_NM: Final = 6.0  # across the largest


@mypyc_attr(serializable=True)
class SurfacePosition:
    """A surface position as it was sent, which has yet to be given its place."""

    def __init__(self, cpr: Cpr, time: float, integrity: Integrity) -> None:
        self.cpr = cpr
        self.time = time
        self.integrity = integrity


def takeoff_point(last: SurfacePosition, first_fix: Point, now: float) -> Point | None:
    """Place an aircraft's last surface position, if it can have flown from there to its fix."""
    point, seconds = near(last.cpr, first_fix), now - last.time
    reach_nm = SLACK_NM + seconds * CLIMBING_KT / 3600
    is_sure = seconds <= LONGEST_GAP_SECONDS and distance_nm(point, first_fix) <= reach_nm
    return point if is_sure else None


def placed(position: SurfacePosition | None, takeoff: Point | None) -> Point | None:
    """Place a surface position, if it is on the airport where its aircraft took off."""
    if position is None or takeoff is None:
        return None
    point = near(position.cpr, takeoff)
    return point if distance_nm(point, takeoff) <= AIRPORT_NM else None


class TaxiOut(Generic[Item]):
    """What was made of one aircraft while it had no place, in order, until that is known."""

    def __init__(self) -> None:
        self.items: list[tuple[Item, SurfacePosition | None]] = []

    def release(
        self, takeoff: Point | None
    ) -> list[tuple[Item, SurfacePosition | None, Point | None]]:
        """Give each item back, with its surface position and the place of that."""
        items, self.items = self.items, []
        return [(item, position, placed(position, takeoff)) for item, position in items]
