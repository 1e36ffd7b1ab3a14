"""How far apart the stations' clocks are, going by the positions that two of them heard."""

import functools
import heapq
import logging
import warnings
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from receiver.sources.clock.transmissions import LONGEST_DELAY_SECONDS
from receiver.sources.merge.clocks import (
    ALL_PLACES,
    HEARD,
    LEAST_MATCHES,
    LEAST_MICROS,
    Clock,
    Micros,
    clock_of,
)
from receiver.sources.merge.spool import HOUR_MICROS, Rows

log = logging.getLogger(__name__)

FURTHEST_MICROS = 65_000_000
MOMENTS = 64  # at which the clocks are compared, to find the middle one
LEAST_SHARE = 0.02  # of two stations' positions in common, that show their clocks to be apart
MOST_REPORTED = 20

WITNESSES = 3  # stations whose frames are read to find where another's clock steps

FramesOf = Callable[[int, int, int], Rows]  # as `Frames`, by station


def _by_station(stations: Micros) -> dict[int, Micros]:
    order = np.argsort(stations, kind="stable")
    numbers, starts = np.unique(stations[order], return_index=True)
    return dict(zip(numbers.tolist(), np.split(order, starts[1:]), strict=False))


def _in_common(sketch: Rows) -> Rows:
    """The positions that more than one station has, by digest and time."""
    sketch = sketch[np.lexsort((sketch["micros"], sketch["digest"]))]
    is_same = np.diff(sketch["digest"]) == 0
    digests = np.cumsum(np.r_[0, ~is_same])[: len(sketch)]
    shared = digests[1:][is_same & (np.diff(sketch["station"]) != 0)]
    common: Rows = sketch[np.isin(digests, shared)]
    return common


class Offsets:
    """The middle clock is taken to be right.

    Of two, it is the earlier if the other may only be late, and else the first. But it is never
    one that steps.
    """

    def __init__(self, sketch: Rows, frames: FramesOf) -> None:
        self.clocks: dict[int, Clock] = {}  # by station
        self._common, self._frames = _in_common(sketch), frames
        self._links: dict[int, dict[int, int]] = defaultdict(dict)  # how many two have in common
        if not len(rows := self._common):
            return
        is_new = (np.diff(rows["digest"]) != 0) | (np.diff(rows["micros"]) > FURTHEST_MICROS)
        sent, stations = np.cumsum(np.r_[0, is_new]), rows["station"].astype(np.int64)
        hearings, counts = np.unique(sent << 32 | stations, return_counts=True)
        is_plain = ~np.isin(sent, hearings[counts > 1] >> 32)  # not sent twice, as in a hover
        self._sent, self._micros, stations = (
            sent[is_plain],
            rows["micros"][is_plain],
            stations[is_plain],
        )
        self._rows_of, self._true = _by_station(stations), np.zeros(sent[-1] + 1, np.int64)
        firsts = stations[np.searchsorted(self._sent, self._sent)]
        pairs = (np.minimum(firsts, stations) << 32 | np.maximum(firsts, stations))[
            firsts != stations
        ]
        for pair, count in np.column_stack(np.unique(pairs, return_counts=True)).tolist():
            one, other = divmod(pair, 1 << 32)
            self._links[one][other] = self._links[other][one] = count
        done = set[int]()
        for root in sorted(self._links):
            if root not in done:
                clocks = self._against_the_best(root)
                self.clocks |= {number: each for number, each in clocks.items() if each}
                done |= clocks.keys()

    def _against(self, root: int) -> dict[int, Clock | None]:
        """Each station is set by all that were set before it, those with most in common first."""
        clocks: dict[int, Clock | None] = {}
        waiting, stepping = [(0, root)], {}
        while waiting:
            if (station := heapq.heappop(waiting)[1]) in clocks:
                continue
            sent, own = self._sent[self._rows_of[station]], self._micros[self._rows_of[station]]
            is_known, frames = self._true[sent] != 0, functools.partial(self._frames, station)
            others = functools.partial(self._witnessed, self._links[station], clocks)
            fit = functools.partial(
                clock_of, own[is_known], self._true[sent[is_known]], frames, others
            )
            if (clock := fit()) and clock.steps:
                stepping[station] = fit
            clocks[station] = clock
            news = own[~is_known]
            self._true[sent[~is_known]] = news - clock.leads_at(news) if clock else news
            for other, count in self._links[station].items():
                heapq.heappush(waiting, (-count, other))
        clocks |= {station: fit() for station, fit in stepping.items()}  # with all as witnesses
        for station in clocks:
            self._true[self._sent[self._rows_of[station]]] = 0
        return clocks

    def _witnessed(
        self, links: dict[int, int], clocks: dict[int, Clock | None], first: int, last: int
    ) -> Rows:
        """At their true times."""
        heard = [np.empty(0, HEARD)]
        for station in heapq.nlargest(WITNESSES, links.keys() & clocks, key=links.__getitem__):
            least, most = (clock.least, clock.most) if (clock := clocks[station]) else (0, 0)
            heard.append(rows := self._frames(station, first + least, last + most))
            rows["micros"] -= clock.leads_at(rows["micros"]) if clock else 0
        return np.concatenate(heard)

    def _against_the_best(self, root: int) -> dict[int, Clock | None]:
        clocks = self._against(root)
        if len(clocks) > 2:
            middle = self._middle_of(clocks)
            return clocks if middle == root else self._against(middle)
        other = clocks[max(clocks)]
        if other and -LONGEST_DELAY_SECONDS * 1e6 <= other.least <= other.most < 0:
            return min(self._against(max(clocks)), clocks, key=_unplaced)  # the first is late
        if _unplaced(clocks):
            return min(clocks, self._against(max(clocks)), key=_unplaced)
        return clocks

    def _middle_of(self, clocks: dict[int, Clock | None]) -> int:
        heard = [self._micros[self._rows_of[station]] for station in clocks]
        times = np.sort(np.concatenate(heard))
        moments = times[np.linspace(0, len(times) - 1, MOMENTS).astype(int)]
        leads = np.full((len(clocks), MOMENTS), np.nan)
        for row, own, clock in zip(leads, heard, clocks.values(), strict=True):
            is_on = (moments >= own.min() - HOUR_MICROS) & (moments <= own.max() + HOUR_MICROS)
            row[is_on] = clock.leads_at(moments[is_on]) if clock else 0
        with warnings.catch_warnings(action="ignore"):  # of a station that is on at no moment
            off = np.nanmean(np.abs(leads - np.nanmedian(leads, 0)), 1)
        off = np.nan_to_num(off, nan=np.inf)
        return list(clocks)[int(np.argmax(off < off.min() + LEAST_MICROS / 2))]

    def _left_apart(self, same_seconds: float) -> dict[int, tuple[int, int]]:
        """By station: another whose times still differ from its own, and by how much."""
        rows, is_sure = self._common.copy(), np.ones(len(self._common), bool)
        for station, own in _by_station(rows["station"].astype(np.int64)).items():
            if clock := self.clocks.get(station):
                micros = rows["micros"][own]
                leads = clock.leads_at(micros)
                is_sure[own] = leads == clock.leads_at(micros, ALL_PLACES)  # not shown twice
                rows["micros"][own] = micros - leads
        rows = rows[is_sure]
        rows = rows[np.lexsort((rows["micros"], rows["digest"]))]
        stations, gaps = rows["station"].astype(np.int64), np.diff(rows["micros"])
        is_pair = (np.diff(rows["digest"]) == 0) & (np.diff(stations) != 0)
        is_near = is_pair & (gaps <= 1e6 * same_seconds)
        is_merged = np.r_[is_near, False] | np.r_[False, is_near]
        at = np.flatnonzero(is_pair & ~(is_merged[1:] & is_merged[:-1]))
        kinds = np.column_stack([stations[at + 1], stations[at], (gaps[at] + 999_999) // 2_000_000])
        _, firsts, counts = np.unique(kinds, axis=0, return_index=True, return_counts=True)
        totals, apart = np.bincount(stations), dict[int, tuple[int, int]]()
        for index in np.argsort(-counts, kind="stable").tolist():
            later, earlier, _ = kinds[firsts[index]].tolist()
            least = max(LEAST_MATCHES, LEAST_SHARE * min(totals[later], totals[earlier]))
            if counts[index] >= least and not {later, earlier} & apart.keys():
                gap = int(gaps[at[firsts[index]]])
                is_later_alone = not is_merged[at[firsts[index]] + 1]
                apart |= {later: (earlier, gap)} if is_later_alone else {earlier: (later, -gap)}
        return apart

    def report(self, names: list[str], unmatched: list[int], same_seconds: float) -> None:
        """`unmatched` are those that listened at the same time as others."""
        apart = self._left_apart(same_seconds) if len(self._common) else {}
        lines = [
            f"The clock of {names[station]} is {_ahead(gap, gap)} that of {names[other]}, and "
            "could not be put right. Frames that both heard then count twice."
            for station, (other, gap) in sorted(apart.items())
        ]
        for station, clock in sorted(self.clocks.items()):
            if (clock.least or clock.most) and station not in apart:
                how, outcome = _ahead(clock.least, clock.most), "Its times are corrected"
                if _unplaced({station: clock}):
                    outcome = "Its log does not show where it steps, so frames may count twice"
                lines.append(f"The clock of {names[station]} is {how} the others. {outcome}.")
        for line in lines[:MOST_REPORTED]:
            log.warning("%s", line)
        if len(lines) > MOST_REPORTED:
            log.warning("So are the clocks of %s more stations.", len(lines) - MOST_REPORTED)
        checked = set(self._common["station"].tolist())
        if alone := [names[station] for station in unmatched if station not in checked]:
            more = f" and {len(alone) - MOST_REPORTED} more" * (len(alone) > MOST_REPORTED)
            log.info(
                "These have no position in common with another station, so their clocks were not "
                "checked: %s%s.",
                *(", ".join(alone[:MOST_REPORTED]), more),
            )


def _unplaced(clocks: dict[int, Clock | None]) -> int:
    return sum(not step.is_placed for clock in clocks.values() if clock for step in clock.steps)


def _ahead(least: int, most: int) -> str:
    if least < 0 < most:
        return f"from {-least / 1e6:.3f} s behind to {most / 1e6:.3f} s ahead of"
    sizes = sorted({f"{abs(least) / 1e6:.3f}", f"{abs(most) / 1e6:.3f}"}, key=float)
    return f"{' to '.join(sizes)} s {'ahead of' if most > 0 else 'behind'}"
