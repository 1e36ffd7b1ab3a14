"""Whether two logs are the same log, perhaps shifted in time, and what to do if they are.

The merge, the export and the store each take samples of the logs that they hold, and compare them
with `overlap`. The export and the store then look up what to do in `WHAT_TO_DO`.
"""

import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SAME_SECONDS = 0.001  # a copy may have its times rounded to this
ZONE_STEP_SECONDS = 15 * 60
FURTHEST_ZONE_SECONDS = 14 * 3600
MOST_PAIRS = 2_000_000  # that are tried, where frames repeat

Keys = NDArray[np.uint64]


class Sample(NamedTuple):
    """Some or all of a log's frames. Frames that have the same key are the same."""

    keys: Keys
    seconds: NDArray[np.float64] | None = None  # when each was heard, if a shift is looked for


def pooled(samples: Sequence[Sample]) -> Sample:
    """One sample of several logs."""
    keys = np.concatenate([each.keys for each in samples])
    seconds = [each.seconds for each in samples if each.seconds is not None]
    return Sample(keys, np.concatenate(seconds) if seconds else None)


class Overlap(NamedTuple):
    """What one log has of another."""

    shift: float  # seconds from the first log's times to the second's
    share: float  # of the first's frames, that the second has at that shift
    keys: Keys  # of those frames

    @property
    def frames(self) -> int:
        return len(self.keys)

    @property
    def is_by_a_zone(self) -> bool:
        """Whether the shift is one that a wrong time zone would give."""
        steps = round(self.shift / ZONE_STEP_SECONDS)
        is_whole = abs(self.shift - steps * ZONE_STEP_SECONDS) <= SAME_SECONDS
        return is_whole and 0 < abs(steps) * ZONE_STEP_SECONDS <= FURTHEST_ZONE_SECONDS


def _pairs(a: Keys, b: Keys) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The places in `a`, and in `b`, of each two keys that are equal."""
    order = np.argsort(a, kind="stable")
    in_order = a[order]
    starts = np.searchsorted(in_order, b)
    counts = np.searchsorted(in_order, b, "right") - starts
    if counts.sum() > MOST_PAIRS:
        counts = np.minimum(counts, max(MOST_PAIRS // int(np.count_nonzero(counts)), 1))
    in_b = np.repeat(np.arange(len(b)), counts)
    turns = np.arange(len(in_b)) - (np.cumsum(counts) - counts)[in_b]
    return order[starts[in_b] + turns], in_b


def overlap(
    a: Sample, b: Sample, *, within: float = math.inf, spread: float = SAME_SECONDS
) -> Overlap:
    """The shift at which `b` has the most of `a`'s frames, and their share of `a`.

    Only shifts of up to `within` seconds either way are tried. Those that differ by no more than
    `spread` count as one. Samples with no times are compared by their keys alone.
    """
    if a.seconds is None or b.seconds is None:
        shared = a.keys[np.isin(a.keys, b.keys)]
        return Overlap(0.0, len(shared) / max(len(a.keys), 1), shared)
    in_a, in_b = _pairs(a.keys, b.keys)
    shifts = b.seconds[in_b] - a.seconds[in_a]
    tried = np.flatnonzero(np.abs(shifts) <= within)
    if not len(tried):
        return Overlap(0.0, 0.0, a.keys[:0])
    tried = tried[np.argsort(shifts[tried])]
    in_a, shifts = in_a[tried], shifts[tried]
    ends = np.searchsorted(shifts, shifts + spread, "right")
    start = int(np.argmax(ends - np.arange(len(ends))))
    end = int(ends[start])
    shared = a.keys[np.unique(in_a[start:end])]
    return Overlap(float(shifts[(start + end) // 2]), len(shared) / len(a.keys), shared)


class Times(Enum):
    """How a new log's times compare with a kept log's, for the frames that both have."""

    SAME = auto()
    SHIFTED = auto()  # and nothing says that the kept ones are wrong
    CORRECTED = auto()  # shifted, and the kept log's file has changed or gone
    UNDATED = auto()  # one of the two has no dates


class Extent(Enum):
    """Which frames both logs have."""

    ALL_OF_THE_KEPT = auto()
    ALL_OF_THE_NEW = auto()
    A_PART = auto()


class Action(Enum):
    REPLACE = auto()  # the new log takes the kept one's place
    COUNT_ONCE = auto()  # the kept log stays, and the new one adds only what that lacks
    KEEP_BOTH = auto()  # with a warning
    REFUSE = auto()


WHAT_TO_DO = {
    (Times.SAME, Extent.ALL_OF_THE_KEPT): Action.REPLACE,
    (Times.SAME, Extent.ALL_OF_THE_NEW): Action.COUNT_ONCE,
    (Times.SAME, Extent.A_PART): Action.COUNT_ONCE,
    (Times.SHIFTED, Extent.ALL_OF_THE_KEPT): Action.KEEP_BOTH,
    (Times.SHIFTED, Extent.ALL_OF_THE_NEW): Action.KEEP_BOTH,
    (Times.SHIFTED, Extent.A_PART): Action.KEEP_BOTH,
    (Times.CORRECTED, Extent.ALL_OF_THE_KEPT): Action.REPLACE,
    (Times.CORRECTED, Extent.ALL_OF_THE_NEW): Action.REFUSE,
    (Times.CORRECTED, Extent.A_PART): Action.REFUSE,
    (Times.UNDATED, Extent.ALL_OF_THE_KEPT): Action.REPLACE,
    (Times.UNDATED, Extent.ALL_OF_THE_NEW): Action.COUNT_ONCE,
    (Times.UNDATED, Extent.A_PART): Action.REFUSE,
}
