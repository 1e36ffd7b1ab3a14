"""Samples of a spool, for `overlap` to compare: its positions, its receptions, or its order."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from receiver.overlap import Sample
from receiver.sources.merge.spool import HOUR_MICROS, SLOT_MICROS, Rows, Spool, digest_of

RUN_FRAMES = 6  # so many in a row do not come again by chance
MOST_RUNS = 4_000_000  # that are held of one spool
_STIR = np.uint64(0x9E3779B97F4A7C15)


def positions_in(sketch: Rows) -> Sample:
    """A few hundred of each hour, with their times. They show a shift at little cost."""
    return Sample(sketch["digest"], sketch["micros"] / 1e6)


def receptions_of(spool: Spool, first: int, last: int) -> Sample:
    """All frames of this span. A key includes the time, so it matches only with no shift."""
    rows = spool.between(first, last)
    return Sample(digest_of(rows) * _STIR + rows["micros"].astype(np.uint64))


def hours_of(spool: Spool) -> Iterator[tuple[int, int]]:
    """The first and last microsecond of each hour in which it has frames."""
    for hour in np.unique(spool.index()[0]["slot"] * SLOT_MICROS // HOUR_MICROS).tolist():
        yield hour * HOUR_MICROS, (hour + 1) * HOUR_MICROS - 1


def _in_order(spool: Spool) -> Iterator[Rows]:
    if not spool.last:
        yield from (rows for rows, _ in spool.in_file_order())
        return
    for span in hours_of(spool):
        rows = spool.between(*span)
        yield rows.take(np.argsort(rows["micros"], kind="stable"))


class Order(NamedTuple):
    """A spool's frames, whatever their times."""

    frames: Sample  # each alone
    runs: Sample  # each with those just before it
    span: tuple[int, int]  # of its dates, or zeros


def order_of(spool: Spool, most_frames: int) -> Order:
    """Long spools are thinned, in the same way for all that are given this `most_frames`."""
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
    return Order(
        Sample(np.unique(np.concatenate(frames))),
        Sample(np.unique(np.concatenate(runs))),
        (min(filter(None, dates), default=0), max(dates, default=0)),
    )
