"""How often a transponder sends its target state, allowing for the frames that were missed."""

from typing import Final

REQUIRED_SECONDS: Final[tuple[float, ...]] = (1.2, 1.3)
TOLERANCE_SECONDS: Final = 0.01  # for the jitter of a feed's arrival times
MOST_GAPS: Final = 48
# A copy of one frame; a loss of coverage.
SHORTEST_GAP: Final = 0.1
LONGEST_GAP: Final = 15.0
CLUSTER: Final = 1.25  # gaps within this ratio of each other count as the same number of intervals
LEAST_IN_CLUSTER: Final = 5


class Gaps:
    """The latest gaps between the frames that were heard, as they were at one moment."""

    def __init__(self, growing: list[float], count: int) -> None:
        self._growing = growing  # it is only added to, so there is no need to copy it
        self._count = count

    def seconds(self) -> list[float]:
        return self._growing[max(self._count - MOST_GAPS, 0) : self._count]


NO_GAPS: Final = Gaps([], 0)


class IntervalMeter:
    def __init__(self) -> None:
        self._gaps: list[float] = []
        self._last: float | None = None

    def add(self, time: float) -> None:
        if self._last is not None and SHORTEST_GAP <= time - self._last <= LONGEST_GAP:
            if len(self._gaps) >= MOST_GAPS + MOST_GAPS // 4:
                self._gaps = self._gaps[-MOST_GAPS:]
            self._gaps.append(time - self._last)
        self._last = time

    def gaps(self) -> Gaps:
        return Gaps(self._gaps, len(self._gaps))


def interval_of(heard: Gaps) -> float | None:
    """The seconds between two sendings. None until the shortest gaps are common enough."""
    gaps = sorted(heard.seconds())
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
