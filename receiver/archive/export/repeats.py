"""What becomes of an export's kept logs when new ones have some of the same frames.

This finds how they overlap, and does what `WHAT_TO_DO` says. One repeat is not recognised: a copy
of a dated log whose times count from its start. Both are then kept.
"""

import functools
import logging
from collections.abc import Callable
from typing import NamedTuple, NoReturn

import numpy as np

from receiver.archive.export.record import Entry
from receiver.errors import ReceiverError
from receiver.overlap import (
    FURTHEST_ZONE_SECONDS,
    SAME_SECONDS,
    WHAT_TO_DO,
    Action,
    Extent,
    Times,
    overlap,
    pooled,
)
from receiver.sources.files.names import grouped, without_endings
from receiver.sources.merge.sampling import (
    RUN_FRAMES,
    Order,
    hours_of,
    order_of,
    positions_in,
    receptions_of,
)
from receiver.sources.merge.spool import Spool

log = logging.getLogger(__name__)

EDITED_SHARE = 0.9  # of its frames, that a log still has after an edit
STRAY_ROWS = 3  # that it may lose while it grows. One that loses more is rolling over
LEAST_RUNS, LEAST_SHARE = 20, 0.05  # in common, to be more than chance
ONE_STATION_SHARE = 0.99  # of their receptions, that its logs have in common while both run
MOVED_SHARE = 0.25  # of a log's positions, that show it to be in another zone


class Kept(NamedTuple):
    entry: Entry
    spool: Spool


class Repeat(NamedTuple):
    """A new log that has frames of a kept one."""

    new: Kept
    times: Times
    extent: Extent


def _count_missing(spool: Spool, others: list[Kept]) -> int:
    """How many of its frames none of the others has at the very same time."""
    missing = spool.frames
    for first, last in hours_of(spool) if others else ():
        near = [each for _, each in others if each.first <= last and each.last >= first]
        if theirs := [receptions_of(each, first, last) for each in near]:
            missing -= overlap(receptions_of(spool, first, last), pooled(theirs)).frames
    return missing


def _is_one_station(one: Spool, other: Spool) -> bool:
    """Whether they have the same receptions while both run, as two stations' logs never do."""
    common = total = 0
    for first, last in hours_of(one):
        first, last = max(first, one.first, other.first), min(last, one.last, other.last)
        if first <= last:
            ours, theirs = receptions_of(one, first, last), receptions_of(other, first, last)
            common += overlap(ours, theirs).frames
            total += max(len(ours.keys), len(theirs.keys))
            if common < ONE_STATION_SHARE * total - 1:
                return False
    return common > 0


def _is_in_another_zone(one: Spool, other: Spool) -> bool:
    sketch, theirs = one.index()[2], positions_in(other.index()[2])
    unmoved = overlap(positions_in(sketch), theirs, within=SAME_SECONDS)
    moved = overlap(positions_in(sketch[~np.isin(sketch["digest"], unmoved.keys)]), theirs)
    return moved.is_by_a_zone and moved.frames > MOVED_SHARE * len(sketch)


def _is_beyond_chance(runs: float, orders: list[Order]) -> bool:
    return runs >= max(LEAST_RUNS, LEAST_SHARE * min(len(each.runs.keys) for each in orders))


def _is_within(own: Order, others: list[Order]) -> bool:
    """Whether the others have all of its frames, and nearly all in the same order."""
    frames = overlap(own.frames, pooled([each.frames for each in others]))
    runs = overlap(own.runs, pooled([each.runs for each in others]))
    least_runs = EDITED_SHARE * len(own.runs.keys) - (RUN_FRAMES - 1)  # its first are not whole
    return frames.share == 1 and runs.frames >= least_runs > 0


def _refuse(old: Kept, repeat: Repeat) -> NoReturn:
    how, remedy = "at other times", "Export"
    if repeat.times is Times.UNDATED:
        how = "and without dates they cannot be joined"
        remedy = "Give the files that it was exported with too, or export"
    raise ReceiverError(
        f"{repeat.new.entry.path} has some of the frames that {old.entry.path} had when it was "
        f"exported, {how}. Nothing was changed. {remedy} all the logs to a new folder"
    )


class Repeats:
    """Compares one run's new logs with each kept log in turn."""

    def __init__(self, news: list[Kept], is_unchanged: Callable[[Entry], bool]) -> None:
        self.needless: set[str] = set()  # the names of new entries that add nothing
        self._news, self._is_unchanged = news, is_unchanged
        self._dated = [each for each in news if each.entry.is_dated]
        self._undated = [each for each in news if not each.entry.is_dated]
        self._spans = np.array([(s.first, s.last) for _, s in self._dated]).reshape(-1, 2).T
        self._by_name = grouped(self._dated, lambda each: without_endings(each.entry.path))
        self._digests = {spool.digest for _, spool in news}
        self._files = {path: now for entry, _ in news for path, now in entry.files.items()}
        self._order = functools.lru_cache(8)(lambda path, most: order_of(Spool.open(path), most))

    def replace(self, old: Kept) -> bool:
        """Whether the new logs take the place of this one. Raises an error if they are refused."""
        if not self._news:
            return False
        is_read_again = all(self._files.get(path) == was for path, was in old.entry.files.items())
        if is_read_again or old.spool.digest in self._digests:  # there is no need to compare
            return True
        if old.entry.is_dated and self._replace_by_times(old):
            return True
        return any(self._act(old, repeat) for repeat in self._undated_repeats(old))

    def _act(self, old: Kept, repeat: Repeat) -> bool:
        """Does what the table says. Returns whether the old log is replaced."""
        action, new = WHAT_TO_DO[repeat.times, repeat.extent], repeat.new.entry
        if action is Action.REFUSE:
            _refuse(old, repeat)
        elif action is Action.KEEP_BOTH:
            log.warning(
                "%s has the frames of %s in another time zone, and both are in the tables. If it "
                "is a correction, export to a new folder without the other.",
                *(new.path, old.entry.path),
            )
        elif action is Action.COUNT_ONCE:
            if repeat.extent is Extent.ALL_OF_THE_NEW:
                self.needless.add(new.name)
            elif self._is_unchanged(old.entry):  # what one station has twice is merged as one
                new.alias = old.entry.alias or old.entry.path
            else:
                old.entry.alias = new.alias or new.path
        elif repeat.times is Times.CORRECTED:
            log.info(
                "%s has come again with other times, which take the place of the old.",
                old.entry.path,
            )
        return action is Action.REPLACE

    def _near(self, first: int, last: int, slack_seconds: int = 0) -> list[Kept]:
        """The new dated logs that reach into this span."""
        slack = slack_seconds * 1_000_000
        is_near = (self._spans[0] <= last + slack) & (self._spans[1] >= first - slack)
        return [self._dated[index] for index in np.flatnonzero(is_near).tolist()]

    def _replace_by_times(self, old: Kept) -> bool:
        entry, spool = old
        namesakes = self._by_name.get(without_endings(entry.path), [])
        near = self._near(spool.first, spool.last)
        alike = [each for each in near if _is_one_station(spool, each.spool)]
        missing = _count_missing(spool, namesakes + alike)
        if not missing or self._was_edited(old, namesakes, missing):
            repeats = [Repeat((namesakes + alike)[0], Times.SAME, Extent.ALL_OF_THE_KEPT)]
        else:
            repeats = self._shifted_repeats(old, namesakes, missing)
            repeats += [Repeat(each, Times.SAME, Extent.A_PART) for each in alike]
        if any(self._act(old, repeat) for repeat in repeats):
            return True
        if namesakes:
            log.warning(
                "%s no longer has %s frames that it had. They stay in the tables. "
                "To be rid of them, export to a new folder.",
                *(entry.path, f"{missing:,}"),
            )
        return False

    @staticmethod
    def _was_edited(old: Kept, namesakes: list[Kept], missing: int) -> bool:
        """Whether the frames that a log of its name lacks are few enough to be deleted rows."""
        sound = [spool for _, spool in namesakes if not spool.problem]
        most_missing = (1 - EDITED_SHARE) * old.spool.frames
        if any(each.last > old.spool.last for each in sound):
            most_missing = min(STRAY_ROWS, most_missing)
        if not sound or missing > most_missing:
            return False
        log.info("%s was edited. Its new frames take the place of the old.", old.entry.path)
        return True

    def _shifted_repeats(self, old: Kept, namesakes: list[Kept], missing: int) -> list[Repeat]:
        """A log of the same name may have any other times. Others may only be in another zone."""
        entry, spool = old
        news = namesakes
        if not namesakes:
            near = self._near(spool.first, spool.last, FURTHEST_ZONE_SECONDS)
            news = [each for each in near if _is_in_another_zone(spool, each.spool)]
            if news and self._is_unchanged(entry):
                return [Repeat(news[0], Times.SHIFTED, Extent.A_PART)]
        if not news:
            return []
        most = max(each.spool.frames for each in (old, *news))
        own, *theirs = (self._order(each.spool.path, most) for each in (old, *news))
        found = overlap(own.runs, pooled([each.runs for each in theirs]))
        unmoved = len(own.runs.keys) * (1 - missing / spool.frames)
        if not _is_beyond_chance(found.frames - unmoved, [own, *theirs]):
            return []
        is_whole = found.share >= EDITED_SHARE and not any(each.spool.problem for each in news)
        extent = Extent.ALL_OF_THE_KEPT if is_whole else Extent.A_PART
        return [Repeat(news[0], Times.CORRECTED, extent)]

    def _undated_repeats(self, old: Kept) -> list[Repeat]:
        """Where one of the two is not a dated log, only the order of the frames can tell."""
        entry, spool = old
        if entry.is_dated and not self._undated:
            return []
        most = max(each.spool.frames for each in (old, *self._news))
        if entry.is_dated:
            spans = [(each, self._order(each.spool.path, most).span) for each in self._undated]
            news = [each for each, (a, b) in spans if a <= spool.last and b >= spool.first]
        else:
            news = self._undated + self._near(*self._order(spool.path, most).span)
        if not news:
            return []
        own, *theirs = (self._order(each.spool.path, most) for each in (old, *news))
        is_given = entry.files.keys() <= self._files.keys() - {"-"}
        is_edited = (
            is_given
            and not any(each.spool.problem for each in news)
            and overlap(own.runs, pooled([each.runs for each in theirs])).share >= EDITED_SHARE
        )
        if is_edited or _is_within(own, theirs):
            return [Repeat(news[0], Times.UNDATED, Extent.ALL_OF_THE_KEPT)]
        repeats = []
        for new, order in zip(news, theirs, strict=True):
            if _is_within(order, [own]):
                repeats.append(Repeat(new, Times.UNDATED, Extent.ALL_OF_THE_NEW))
            elif _is_beyond_chance(overlap(order.runs, own.runs).frames, [own, order]):
                repeats.append(Repeat(new, Times.UNDATED, Extent.A_PART))
        return repeats
