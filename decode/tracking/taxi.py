"""Positions on the ground from before any fix, placed from the take-off that follows.

A surface position repeats every 90 NM, so it needs a place within 45 NM to go by.
"""

from typing import Final, Generic, TypeVar

from mypy_extensions import mypyc_attr

from decode.contents.cpr import Cpr, near
from decode.earth import Point, distance_nm
from decode.tracking.integrity import Integrity

Item = TypeVar("Item")

LONGEST_GAP_SECONDS: Final = 360.0  # from the ground to the first fix: 40 NM, at the most
CLIMBING_KT: Final = 400.0
ROLLING_KT: Final = 200.0
SLACK_NM: Final = 0.3
AIRPORT_NM: Final = 6.0  # across the largest


@mypyc_attr(serializable=True)
class Unplaced:
    def __init__(self, cpr: Cpr, time: float, integrity: Integrity) -> None:
        self.cpr, self.time, self.integrity = cpr, time, integrity


def placed(positions: list[Unplaced], fix: Point, now: float) -> list[Point | None]:
    """From the latest back. Each must be within reach of the one after it."""
    points: list[Point | None] = []
    reference, later, is_first = fix, now, True
    for each in reversed(positions):
        point, seconds = near(each.cpr, reference), later - each.time
        reach = SLACK_NM + seconds * (CLIMBING_KT if is_first else ROLLING_KT) / 3600
        is_sure = seconds <= LONGEST_GAP_SECONDS if is_first else True
        if is_sure and distance_nm(point, reference) <= (
            reach if is_first else min(reach, AIRPORT_NM)
        ):
            reference, later, is_first = point, each.time, False
            points.append(point)
        else:
            points.append(None)
    return points[::-1]


class Waiting(Generic[Item]):
    """What was made of one aircraft while it had no place, in order."""

    def __init__(self) -> None:
        self.items: list[tuple[Item, Unplaced | None]] = []

    def release(
        self, fix: Point | None, now: float
    ) -> list[tuple[Item, Unplaced | None, Point | None]]:
        items, self.items = self.items, []
        known = [each for _, each in items if each is not None]
        points = placed(known, fix, now)[::-1] if fix is not None else []
        return [(item, each, points.pop() if each and points else None) for item, each in items]
