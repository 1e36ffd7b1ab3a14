"""A burst's window is kept as four planes, one for each point of a bit.

    point 4 s + p   is at   [p * SLOTS + s]

So whatever is done once a bit reads consecutive memory, and vectorises.
"""

from demod.common.grid import GRID, SLOTS
from demod.common.records import Floats
from demod.jit import kernel


@kernel
def deal(points: Floats, planes: Floats) -> None:
    for slot in range(SLOTS):
        for point in range(GRID):
            planes[point * SLOTS + slot] = points[GRID * slot + point]


@kernel
def gather(planes: Floats, points: Floats) -> None:
    for slot in range(SLOTS):
        for point in range(GRID):
            points[GRID * slot + point] = planes[point * SLOTS + slot]


@kernel
def place_of(point: int) -> int:
    """Those that are whole bits after it follow."""
    return point % GRID * SLOTS + point // GRID
