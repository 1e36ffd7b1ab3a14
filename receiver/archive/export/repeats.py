"""What becomes of an export's earlier logs when new ones hold some of the same frames.

Only frames decide. An earlier log goes if the new ones have all of it, or if it was given again
after a small edit or with other times. Otherwise it stays, and what both have counts once.
"""

import functools
import logging
from collections.abc import Callable
from typing import NamedTuple, NoReturn

import numpy as np

from receiver.archive.export.likeness import (
    FURTHEST_ZONE_MICROS,
    Runs,
    agree,
    count_held,
    differ_by_a_zone,
    runs_of,
)
from receiver.archive.export.record import Entry
from receiver.errors import ReceiverError
from receiver.sources.files.names import grouped, without_endings
from receiver.sources.merge.spool import Spool

log = logging.getLogger(__name__)

EDITED_SHARE = 0.9  # of its frames, that a log still has after an edit
STRAY_ROWS = 3  # that it may lose while it grows. One that loses more is rolling over
LEAST_RUNS, LEAST_SHARE = 20, 0.05  # in common, to be more than chance


class Kept(NamedTuple):
    entry: Entry
    spool: Spool


def _is_many(count: float, *all_runs: Runs) -> bool:
    return count >= max(LEAST_RUNS, LEAST_SHARE * min(len(each.runs) for each in all_runs))


def _refuse(new: Kept, old: Kept, how: str, remedy: str = "") -> NoReturn:
    raise ReceiverError(
        f"{new.entry.path} has some of the frames that {old.entry.path} had when it was exported, "
        f"{how}. Nothing was changed. {remedy or 'Export'} all the logs to a new folder"
    )


class Repeats:
    def __init__(self, news: list[Kept], is_unchanged: Callable[[Entry], bool]) -> None:
        self.needless: set[str] = set()  # the names of new entries that add nothing
        self._news, self._is_unchanged = news, is_unchanged
        self._dated = [each for each in news if each.entry.is_dated]
        self._loose = [each for each in news if not each.entry.is_dated]
        self._spans = np.array([(s.first, s.last) for _, s in self._dated]).reshape(-1, 2).T
        self._by_name = grouped(self._dated, lambda each: without_endings(each.entry.path))
        self._digests = {spool.digest for _, spool in news}
        self._files = {path: now for entry, _ in news for path, now in entry.files.items()}
        self._runs = functools.lru_cache(8)(lambda path, most: runs_of(Spool.open(path), most))

    def outdate(self, old: Kept) -> bool:
        if not self._news:
            return False
        is_read_again = all(self._files.get(path) == was for path, was in old.entry.files.items())
        if is_read_again or old.spool.digest in self._digests:
            return True
        return (old.entry.is_dated and self._outdate_dated(old)) or self._outdate_by_order(old)

    def _near(self, first: int, last: int, slack: int = 0) -> list[Kept]:
        is_near = (self._spans[0] <= last + slack) & (self._spans[1] >= first - slack)
        return [self._dated[index] for index in np.flatnonzero(is_near).tolist()]

    def _outdate_dated(self, old: Kept) -> bool:
        entry, spool = old
        namesakes = self._by_name.get(without_endings(entry.path), [])
        alike = [each for each in self._near(spool.first, spool.last) if agree(spool, each.spool)]
        lost = spool.frames - count_held(spool, [each.spool for each in namesakes + alike])
        if not lost:
            return True
        heirs = [each for each in namesakes if not each.spool.problem]
        has_grown = any(each.spool.last > spool.last for each in heirs)
        most_lost = (1 - EDITED_SHARE) * spool.frames
        if heirs and lost <= (min(STRAY_ROWS, most_lost) if has_grown else most_lost):
            log.info("%s was edited. Its new frames take the place of the old.", entry.path)
            return True
        near = [] if namesakes else self._near(spool.first, spool.last, FURTHEST_ZONE_MICROS)
        is_there = bool(near) and self._is_unchanged(entry)
        moved = [each for each in near if differ_by_a_zone(spool, each.spool)]
        if moved and is_there:
            log.warning(
                "%s has the frames of %s in another time zone, and both are in the tables. If it "
                "is a correction, export to a new folder without the other.",
                *(moved[0].entry.path, entry.path),
            )
        elif self._has_other_times(old, namesakes + moved, lost):
            log.info(
                "%s has come again with other times, which take the place of the old.", entry.path
            )
            return True
        for new, _ in alike:
            if is_there:
                new.alias = entry.alias or entry.path
            else:
                entry.alias = new.alias or new.path
        if namesakes:
            log.warning(
                "%s no longer has %s frames that it had. They stay in the tables. "
                "To be rid of them, export to a new folder.",
                *(entry.path, f"{lost:,}"),
            )
        return False

    def _has_other_times(self, old: Kept, news: list[Kept], lost: int) -> bool:
        if not news:
            return False
        most = max(each.spool.frames for each in (old, *news))
        own, *theirs = (self._runs(each.spool.path, most) for each in (old, *news))
        found = own.count_in(theirs)
        if not _is_many(found - len(own.runs) * (1 - lost / old.spool.frames), own, *theirs):
            return False
        if found < EDITED_SHARE * len(own.runs) or any(each.spool.problem for each in news):
            _refuse(news[0], old, "at other times")
        return True

    def _outdate_by_order(self, old: Kept) -> bool:
        """Where one of the two is not a dated log, only the order of the frames can tell."""
        entry, spool = old
        if entry.is_dated and not self._loose:
            return False
        most = max(each.spool.frames for each in (old, *self._news))
        if entry.is_dated:
            spans = [(each, self._runs(each.spool.path, most).span) for each in self._loose]
            news = [each for each, (a, b) in spans if a <= spool.last and b >= spool.first]
        else:
            news = self._loose + self._near(*self._runs(spool.path, most).span)
        if not news:
            return False
        own, *theirs = (self._runs(each.spool.path, most) for each in (old, *news))
        is_given = entry.files.keys() <= self._files.keys() - {"-"}
        is_edited = is_given and not any(each.spool.problem for each in news)
        if own.is_within(theirs) or (
            is_edited and own.count_in(theirs) >= EDITED_SHARE * len(own.runs)
        ):
            return True
        for new, runs in zip(news, theirs, strict=True):
            if runs.is_within([own]):
                self.needless.add(new.entry.name)
            elif _is_many(runs.count_in([own]), own, runs):
                remedy = "Give the files that it was exported with too, or export"
                _refuse(new, old, "and without dates they cannot be joined", remedy)
        return False
