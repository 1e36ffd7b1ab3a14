"""Which frames two spools have in common."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from receiver.sources.merge.spool import HOUR_MICROS, SLOT_MICROS, Rows, Spool, digest_of

RUN_FRAMES = 6  # so many in a row do not come again by chance
MOST_RUNS = 4_000_000  # that are held of one spool
ZONE_MICROS, FURTHEST_ZONE_MICROS = HOUR_MICROS // 4, 14 * HOUR_MICROS
_STIR = np.uint64(0x9E3779B97F4A7C15)

Keys = NDArray[np.uint64]


def _hours(spool: Spool) -> Iterator[tuple[int, int]]:
    for hour in np.unique(spool.index()[0]["slot"] * SLOT_MICROS // HOUR_MICROS).tolist():
        yield hour * HOUR_MICROS, (hour + 1) * HOUR_MICROS - 1


def _receptions(spool: Spool, first: int, last: int) -> Keys:
    rows = spool.between(first, last)
    keys: Keys = digest_of(rows) * _STIR + rows["micros"].astype(np.uint64)
    return keys


def count_held(spool: Spool, others: list[Spool]) -> int:
    """How many of its frames the others have, at the very same times."""
    held = 0
    for first, last in _hours(spool) if others else ():
        near = [each for each in others if each.first <= last and each.last >= first]
        if theirs := [_receptions(each, first, last) for each in near]:
            held += int(np.isin(_receptions(spool, first, last), np.concatenate(theirs)).sum())
    return held


def agree(one: Spool, other: Spool) -> bool:
    """Whether they are alike where they overlap, as two stations' logs never are."""
    begins, ends = max(one.first, other.first), min(one.last, other.last)
    common = total = 0
    for first, last in _hours(one) if begins <= ends else ():
        if first <= ends and last >= begins:
            ours, theirs = (
                _receptions(s, max(first, begins), min(last, ends)) for s in (one, other)
            )
            common, total = (
                common + np.isin(ours, theirs).sum(),
                total + max(len(ours), len(theirs)),
            )
            if common < 0.99 * total - 1:
                return False
    return bool(common)


def differ_by_a_zone(one: Spool, other: Spool) -> bool:
    ours, theirs = one.index()[2], other.index()[2]
    _, at, there = np.intersect1d(ours["digest"], theirs["digest"], return_indices=True)
    shifts = np.abs(ours["micros"][at] - theirs["micros"][there])
    is_zone = (shifts > 1000) & ((shifts + 1000) % ZONE_MICROS < 2000)
    return bool(4 * (is_zone & (shifts <= FURTHEST_ZONE_MICROS + 1000)).sum() > len(ours))


def _in_order(spool: Spool) -> Iterator[Rows]:
    if not spool.last:
        yield from (rows for rows, _ in spool.in_file_order())
        return
    for span in _hours(spool):
        rows = spool.between(*span)
        yield rows.take(np.argsort(rows["micros"], kind="stable"))


class Runs(NamedTuple):
    """A spool's frames whatever their times: each alone, and with those just before it."""

    frames: Keys
    runs: Keys
    span: tuple[int, int]  # of its dates, or zeros

    def count_in(self, others: list["Runs"]) -> int:
        return int(np.isin(self.runs, np.concatenate([each.runs for each in others])).sum())

    def is_within(self, others: list["Runs"]) -> bool:
        has_all = np.isin(self.frames, np.concatenate([each.frames for each in others])).all()
        return bool(has_all) and self.count_in(others) >= 0.9 * len(self.runs) - RUN_FRAMES + 1 > 0


def runs_of(spool: Spool, most_frames: int) -> Runs:
    """Of long spools only a sample is kept, which is the same for all with this `most_frames`."""
    every = np.uint64(most_frames // MOST_RUNS + 1)
    frames, runs, dates = [np.empty(0, np.uint64)], [np.empty(0, np.uint64)], []
    tail = np.zeros(RUN_FRAMES - 1, np.uint64)
    for rows in _in_order(spool):
        own = digest_of(rows)
        digests, keys = np.r_[tail, own], np.zeros(len(own), np.uint64)
        for start in range(RUN_FRAMES):
            keys = keys * _STIR + digests[start : start + len(own)]
        tail = digests[len(own) :]
        frames.append(own[(own >> np.uint64(32)) % every == 0])
        runs.append(keys[(keys >> np.uint64(32)) % every == 0])
        dates += [int(rows["micros"].min()), int(rows["micros"].max())]
    span = min(filter(None, dates), default=0), max(dates, default=0)
    return Runs(np.unique(np.concatenate(frames)), np.unique(np.concatenate(runs)), span)
