"""How far one station's clock is ahead, through its drift and its steps. All in microseconds."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from receiver.sources.merge.spool import DAY_MICROS, HOUR_MICROS, Rows

LEAST_MATCHES = 3
LEAST_MICROS = 20_000  # a smaller offset does no harm, and GPS stamps are better left alone
ROUNDING_MICROS = 2  # of a Unix time that was read as a float
LEAST_STEP_MICROS = 120_000
MOST_NOISE_MICROS = 1_500_000  # some logs have only whole seconds
MOST_DRIFT = 3e-4
KNOT_MATCHES, NOISY_KNOT_MATCHES = 9, 61
PAUSE_MICROS = 600_000_000
MARGIN_MICROS = 2_000_000  # a smaller step may not show between two frames
ALL_PLACES = 1 << 32

Micros = NDArray[np.int64]
HEARD = np.dtype([("digest", "<u8"), ("micros", "<i8"), ("file", "<i8"), ("place", "<i8")])
Frames = Callable[[int, int], Rows]  # those heard between two times, in the order of the files


class Era(NamedTuple):
    """From one step to the next. The lead runs straight from knot to knot."""

    times: tuple[int, ...]
    leads: tuple[int, ...]

    def at(self, micros: Micros) -> Micros:
        leads: Micros = np.rint(np.interp(micros, self.times, self.leads)).astype(np.int64)
        return leads


class Step(NamedTuple):
    """A clock that goes back shows some times twice. Then the order of the file tells."""

    earliest: int
    latest: int
    file: int = 0  # the start of the one in which it comes
    place: int = 0
    is_placed: bool = True  # its own log shows where


class Clock:
    def __init__(self, eras: list[Era], steps: list[Step]) -> None:
        self.eras, self.steps = eras, steps
        self._times = [np.array(era.times) for era in eras]
        self._ends = np.maximum.accumulate([step.latest for step in steps] or [0])[: len(steps)]
        self.least = min(min(era.leads) for era in eras)
        self.most = max(max(era.leads) for era in eras)

    def __repr__(self) -> str:
        return repr(self.least if self.least == self.most else (self.eras, self.steps))

    def leads_at(self, micros: Micros, places: Micros | int = 0) -> Micros:
        leads = self.eras[0].at(micros)
        for step, era in zip(self.steps, self.eras[1:], strict=True):
            is_after = (micros >= step.earliest) & ((places >= step.place) | (micros > step.latest))
            leads[is_after] = era.at(micros[is_after])
        return leads

    def reach(self, first: int, last: int) -> tuple[int, int]:
        """The true times between which a file's frames lie."""
        starts = [first, *(max(step.earliest, first) for step in self.steps)]
        ends = [*(min(step.latest, last) for step in self.steps), last]
        spans = [np.array(span) for span in zip(starts, ends, strict=True)]
        true = np.concatenate([s - era.at(s) for s, era in zip(spans, self.eras, strict=True)])
        return int(true.min()), int(true.max())

    def of_file(self, first: int, last: int) -> "Clock | None":
        """Only what bears on it, so that other files do not change it. None if that is nothing."""
        start = end = int(np.searchsorted(self._ends, first))
        while end < len(self.steps) and self.steps[end].earliest <= last:
            end += 1
        steps = [
            step._replace(file=0, place=ALL_PLACES * (first < step.file))
            if first != step.file
            else step._replace(file=0)
            for step in self.steps[start:end]
        ]
        eras, nearest = [], DAY_MICROS
        for era, times in zip(self.eras[start : end + 1], self._times[start:], strict=False):
            low = max(int(np.searchsorted(times, first, "right")) - 1, 0)
            high = int(np.searchsorted(times, last)) + 1
            eras.append(Era(era.times[low:high], era.leads[low:high]))
            nearest = min(nearest, *(max(first - t, t - last) for t in eras[-1].times))
        own = Clock(eras, steps)
        return own if nearest < DAY_MICROS and (own.least or own.most) else None


def _middles(values: Micros, noise: int) -> list[int]:
    """Of each few in a row. The last few overlap those before."""
    size = min(NOISY_KNOT_MATCHES if noise > LEAST_STEP_MICROS else KNOT_MATCHES, len(values))
    whole = values[: len(values) // size * size].reshape(-1, size)
    groups = np.vstack([whole, values[-size:]]) if len(values) % size else whole
    middles: list[int] = np.sort(groups)[:, size // 2].tolist()
    return middles


def _in_whole_milliseconds(lead: int) -> int:
    """Rounded down, so that a corrected copy never comes before the frame that it repeats."""
    return (lead + ROUNDING_MICROS) // 1000 * 1000


def _is_among(heard: Rows, lead: int, others: Rows, slack: int) -> NDArray[np.bool_]:
    def keys(rows: Rows, shift: int) -> NDArray[np.uint64]:
        stirred: NDArray[np.uint64] = rows["digest"] + (rows["micros"] + shift).astype(np.uint64)
        return stirred

    theirs = np.sort(keys(others, 0))
    low, high = (np.searchsorted(theirs, keys(heard, each - lead)) for each in (-slack, slack))
    return high > low


def _step(true_span: tuple[int, int], leads: tuple[int, int], own: Frames, others: Frames) -> Step:
    """The lead changed at some moment in this span.

    What the others heard narrows that down, and its own log has a silence there or goes back.
    """
    earliest, latest = true_span[0] + min(leads), true_span[1] + max(leads)
    size, middle = leads[1] - leads[0], (earliest + latest) // 2
    around = earliest - MARGIN_MICROS, latest + MARGIN_MICROS
    if latest - earliest > HOUR_MICROS or len(heard := own(*around)) < 2:
        return Step(middle, middle - 1)
    if size > 0 or (np.diff(heard["micros"]) < size / 2).sum() > 1 + len(heard) // 100:
        heard = heard[np.argsort(heard["micros"], kind="stable")]
    witnessed = others(around[0] - max(leads), around[1] - min(leads))
    before, after = (_is_among(heard, lead, witnessed, abs(size) // 8) for lead in leads)
    misfits = np.cumsum(after.astype(int) - before)[:-1]
    cuts, gaps = np.flatnonzero(misfits == misfits.min()), np.diff(heard["micros"])
    at = int(cuts[(np.sign(size) * gaps[cuts]).argmax()]) + 1
    is_shown = bool(gaps[at - 1] >= 0.9 * size if size > 0 else gaps[at - 1] < 0)
    first_after, last_before = int(heard["micros"][at:].min()), int(heard["micros"][:at].max())
    cut = int(heard["file"][at]), int(heard["place"][at])
    return Step(first_after, last_before, *cut, is_shown or abs(size) < MARGIN_MICROS)


def clock_of(own: Micros, true: Micros, frames: Frames, others: Frames) -> Clock | None:
    """From the times at which it heard some frames, and the true times of those."""
    if len(own) < LEAST_MATCHES:
        return None
    order = np.argsort(true, kind="stable")
    own, true = own[order], true[order]
    leads, gaps = own - true, np.diff(true)
    noise = int(np.percentile(np.abs(np.diff(leads)), 95, method="lower"))
    noise = min(1 << noise.bit_length(), MOST_NOISE_MICROS)  # so that more data seldom changes it
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(leads, 2, "reflect"), 5)
    smooth = np.sort(windows)[:, 2]
    is_cut = (np.abs(np.diff(smooth)) > LEAST_STEP_MICROS + noise) | (gaps > PAUSE_MICROS)
    edges = [0, *(np.flatnonzero(is_cut) + 1).tolist(), len(own)]

    eras: list[dict[int, int]] = []
    steps, held, before = [], 0, 0
    for start, end in itertools.pairwise(edges):
        if end - start < LEAST_MATCHES:
            continue
        span, around = true[[before, start]].tolist(), smooth[[before, start]].tolist()
        allowed = LEAST_STEP_MICROS + noise + MOST_DRIFT * (span[1] - span[0])
        if not eras or abs(around[1] - around[0]) > allowed:
            steps += [_step(tuple(span), tuple(around), frames, others)] if eras else []
            eras.append({})
        knots = zip(_middles(own[start:end], noise), _middles(leads[start:end], noise), strict=True)
        for time, lead in knots:
            if abs(lead - held) >= max(LEAST_MICROS, noise // 4):
                held = _in_whole_milliseconds(lead) if abs(lead) >= LEAST_MICROS else 0
            eras[-1][time] = held
        before = end - 1
    made = [Era(*zip(*sorted(knots.items()), strict=True)) for knots in eras]
    return Clock(made, steps) if made else None
