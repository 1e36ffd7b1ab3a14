"""How often a transponder sends its target state, allowing for the frames that were missed."""

from collections import deque
from typing import Final

REQUIRED_SECONDS: Final[tuple[float, ...]] = (1.2, 1.3)
TOLERANCE_SECONDS: Final = 0.01  # for the jitter of a feed's arrival times
MOST_GAPS: Final = 48
# A copy of one frame; a loss of coverage.
SHORTEST_GAP: Final = 0.1
LONGEST_GAP: Final = 15.0
CLUSTER: Final = 1.25  # gaps within this ratio of each other count as the same number of intervals
LEAST_IN_CLUSTER: Final = 5


class IntervalMeter:
    def __init__(self) -> None:
        self._gaps: deque[float] = deque(maxlen=MOST_GAPS)
        self._last: float | None = None

    def add(self, time: float) -> None:
        if self._last is not None and SHORTEST_GAP <= time - self._last <= LONGEST_GAP:
            self._gaps.append(time - self._last)
        self._last = time

    def seconds(self) -> float | None:
        """None until the shortest gaps are common enough to be single intervals."""
        gaps = sorted(self._gaps)
        if len(gaps) < LEAST_IN_CLUSTER:
            return None
        shortest = gaps[len(gaps) // 24]  # a full record may drop two strays
        single = [gap for gap in gaps if shortest <= gap <= shortest * CLUSTER]
        if len(single) < LEAST_IN_CLUSTER:
            return None
        unit = sum(single) / len(single)
        counted = [gap for gap in gaps if 1 <= round(gap / unit) <= 4]
        return round(sum(counted) / sum(round(gap / unit) for gap in counted), 3)


def is_as_required(seconds: float) -> bool:
    return (
        REQUIRED_SECONDS[0] - TOLERANCE_SECONDS
        <= seconds
        <= REQUIRED_SECONDS[1] + TOLERANCE_SECONDS
    )
