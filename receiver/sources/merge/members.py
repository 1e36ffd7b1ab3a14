"""The spools of a merged sky, each on the common clock."""

import numpy as np

from receiver.sources.merge.clocks import Clock
from receiver.sources.merge.in_order import COARSE_MICROS, ROUNDING_MICROS
from receiver.sources.merge.rows import BORROWED_DATE
from receiver.sources.merge.spool import (
    Rows,
    Spool,
    digest_of,
)


class Member:
    """A spool, with its stations' places among all, and those of their clocks that are out."""

    def __init__(self, spool: Spool, places: dict[str, int]) -> None:
        self.spool, self.numbers = spool, np.array([places[name] for name in spool.stations])
        self.clocks: dict[int, Clock] = {}  # by the spool's own numbers
        self.least_lead = self.most_lead = 0
        self.reach = spool.first, spool.last

    def set_clocks(self, clocks: dict[int, Clock]) -> None:
        span = self.reach
        for own, number in enumerate(self.numbers.tolist()):
            if number in clocks and (clock := clocks[number].of_file(*span)):
                self.clocks[own] = clock
        leads = [lead for clock in self.clocks.values() for lead in (clock.least, clock.most)]
        ends = [end for clock in self.clocks.values() for end in clock.reach(*span)]
        if len(self.clocks) < len(self.numbers):
            leads, ends = [*leads, 0], [*ends, *span]
        self.least_lead, self.most_lead, self.reach = min(leads), max(leads), (min(ends), max(ends))

    def read(self, blocks: Rows) -> Rows:
        rows = self.spool.read(blocks)
        if self.spool.first % COARSE_MICROS or self.spool.last % COARSE_MICROS:
            rows = without_repeats(rows)
        for own, clock in self.clocks.items():
            at = np.flatnonzero(rows["station"] == own)
            rows["micros"][at] -= clock.leads_at(rows["micros"][at], rows["place"][at].astype(int))
        if not self.spool.is_sorted:  # then its order must not settle ties
            rows["place"] = digest_of(rows) >> np.uint64(32)
        rows["station"] = self.numbers[rows["station"]]
        return rows


def at_the_same_time(members: list[Member], slack: int) -> list[Member]:
    """Those that overlap another by more than this."""
    found, longest = dict[int, Member](), None
    for member in sorted(members, key=lambda each: each.reach):
        if longest and longest.reach[1] - member.reach[0] > slack:
            found |= {id(longest): longest, id(member): member}
        longest = longest if longest and longest.reach[1] >= member.reach[1] else member
    return list(found.values())


def without_repeats(rows: Rows) -> Rows:
    """A row that one log has twice counts once. Its times must be finer than a millisecond."""
    micros = rows["micros"]
    order = micros.argsort(kind="stable")
    # Rows that only borrowed one date may have been heard far apart.
    order = order[rows["time"][order] != BORROWED_DATE]
    in_order = micros[order]
    is_tied = in_order[1:] - in_order[:-1] <= ROUNDING_MICROS
    if not is_tied.any():
        return rows
    places = order[np.append(is_tied, False) | np.append(False, is_tied)]
    tied = rows.take(places)
    keys = digest_of(tied), tied["rssi"], tied["station"]
    order = np.lexsort((tied["place"], tied["micros"], *keys))
    is_again = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
    is_again &= np.diff(tied["micros"][order]) <= ROUNDING_MICROS
    is_kept = np.ones(len(rows), bool)
    is_kept[places[order[1:][is_again]]] = False
    kept: Rows = rows.compress(is_kept)
    return kept


def without_overlap(rows: Rows, files: np.ndarray) -> Rows:
    """A reception that two of one station's files have counts once."""
    keys = digest_of(rows), rows["micros"], rows["station"]
    order = np.lexsort((files, *keys))
    is_new = np.r_[True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0)]
    # One file may have a frame several times at one time, if that is in whole seconds.
    counting, starts = np.arange(len(rows)), is_new | np.r_[True, np.diff(files[order]) != 0]
    turns = counting - np.maximum.accumulate(counting * starts)
    firsts = np.unique(np.cumsum(is_new) * len(rows) + turns, return_index=True)[1]
    kept: Rows = rows.take(np.sort(order[firsts]))
    return kept
