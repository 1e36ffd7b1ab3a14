"""Spools as one stream: on one clock, in the order of time, and with the copies marked."""

import contextlib
import dataclasses
import logging
import math
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from typing import IO

import numpy as np

from decode.events.pressure import WITNESS_SECONDS
from receiver.errors import ReceiverError, cause_of
from receiver.pipeline.health import Health
from receiver.sources.files.folders import Input, station_of
from receiver.sources.files.overrides import Overrides
from receiver.sources.merge.offsets import leads_of
from receiver.sources.merge.rows import Copies, frames_of
from receiver.sources.merge.spool import (
    BUCKETS,
    DAY_MICROS,
    SKETCH,
    SLOT_MICROS,
    VISIT,
    Rows,
    Spool,
    SpoolWriter,
    bucket_of,
    digest_of,
    joined_visits,
)
from receiver.sources.playing import FilePlayer
from receiver.stream import Batch

log = logging.getLogger(__name__)

BATCH_ROWS = 512  # so that a batch's records stay in the processor's cache
MOST_REPORTED = 20


def spool_log(path: str, file: IO[bytes], overrides: Overrides, station: str) -> Spool:
    """What came before any damage is kept, and the damage is its `problem`."""
    health, problem = Health(), None
    writer = SpoolWriter(file, station, is_dated=True)
    try:
        for item in FilePlayer(health, overrides, None).play(path):
            if isinstance(item, Batch):
                writer.add(item.frames)
    except ReceiverError as error:
        problem = str(error)
    return writer.finish(health.skipped_lines, problem)


def station_names(paths: list[str]) -> dict[str, str]:
    """Files of one name in different folders are different stations', and get the folder's too."""
    folders: dict[tuple[str, str], set[str]] = defaultdict(set)
    for path in paths:
        folders[station_of(path), os.path.basename(path)].add(
            os.path.dirname(os.path.abspath(path))
        )
    clashes = {name for (name, _), found in folders.items() if len(found) > 1}

    def name_of(path: str) -> str:
        name, folder = station_of(path), os.path.basename(os.path.dirname(os.path.abspath(path)))
        return f"{os.fsencode(folder).decode(errors='replace')}/{name}" if name in clashes else name

    return {path: name_of(path) for path in paths}


@contextlib.contextmanager
def spooled_together(
    inputs: list[Input], overrides: Overrides, health: Health
) -> Iterator[list[tuple[Input, Spool]]]:
    """All in one temporary file, which has no name and so goes even after a kill."""
    names, spools = station_names([each.path for each in inputs]), []
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(tempfile.TemporaryFile())
            for each in inputs:
                health.source = os.path.basename(each.path)
                spool = spool_log(each.path, file, overrides, names[each.path])
                spool.path, spool.end = f"/proc/self/fd/{file.fileno()}", file.tell()
                health.skipped_lines += spool.skipped_lines
                spools.append((each, spool))
        except OSError as error:
            remedy = "Set TMPDIR to a folder with more room"
            raise ReceiverError(f"cannot sort the frames: {cause_of(error)}. {remedy}") from None
        yield spools


@dataclasses.dataclass
class _Member:
    spool: Spool
    numbers: np.ndarray  # its stations' places among all
    leads: np.ndarray  # and their clocks' leads

    @property
    def reach(self) -> tuple[int, int]:
        return self.spool.first - int(self.leads.max()), self.spool.last - int(self.leads.min())


class Merged:
    """`time` counts on from `start_time` at the first frame."""

    def __init__(self, spools: list[Spool], start_time: float = 0.0) -> None:
        # The same frames from the same station are one file, given twice.
        kept = {(tuple(spool.stations), spool.digest): spool for spool in spools if spool.frames}
        self.stations = sorted({name for spool in kept.values() for name in spool.stations})
        places = {name: place for place, name in enumerate(self.stations)}
        self.members = [
            _Member(
                spool,
                np.array([places[n] for n in spool.stations]),
                np.zeros(len(spool.stations), np.int64),
            )
            for _, spool in sorted(kept.items(), key=lambda item: item[0])
        ]
        self.offsets: dict[tuple[str, int], int] = {}  # by station and day
        if len(self.stations) > 1:
            self._find_offsets()
        earliest = min(self.members, key=lambda each: each.reach, default=None)
        self.first = earliest.reach[0] if earliest else 0
        self.last = max((each.reach[1] for each in self.members), default=0)
        own_start = earliest.spool.first_time if earliest else 0.0
        self.origin = self.first - round(1e6 * (start_time or own_start))
        self.end_time = (self.last - self.origin) / 1e6
        self.keeps_time = (
            len(self.members) == 1 and self.members[0].spool.keeps_time and not start_time
        )

    def _find_offsets(self) -> None:
        """A day at a time, since clocks drift. A file belongs to the day of its middle."""
        days: dict[int, list[_Member]] = defaultdict(list)
        for member in self.members:
            days[(member.spool.first + member.spool.last) // 2 // DAY_MICROS].append(member)
        for day, members in days.items():
            sketches = [np.empty(0, SKETCH)]
            for member in members:
                sketches.append(sketch := member.spool.index()[2])
                sketch["station"] = member.numbers[sketch["station"]]
            leads = leads_of(np.concatenate(sketches))
            self.offsets |= {(self.stations[number], day): lead for number, lead in leads.items()}
            for member in members:
                member.leads[:] = [leads.get(number, 0) for number in member.numbers.tolist()]

    def report_offsets(self) -> None:
        latest = {name: lead for (name, _), lead in sorted(self.offsets.items())}
        for name, lead in list(latest.items())[:MOST_REPORTED]:
            how = "ahead of" if lead > 0 else "behind"
            log.warning(
                "The clock of %s is %.3f s %s the others. Its times are corrected.",
                *(name, abs(lead) / 1e6, how),
            )
        if len(latest) > MOST_REPORTED:
            log.warning("So are the clocks of %s more stations.", len(latest) - MOST_REPORTED)

    def share_at(self, time: float | None) -> float | None:
        return min(time / self.end_time, 1.0) if time and self.end_time else None

    def visits(self, start: float | None, end: float | None) -> Rows:
        """Those that last into this span, or end soon enough before it to tell the weather."""
        joined, waiting = np.empty(0, VISIT), []
        for member in self.members:
            visits = member.spool.index()[1]
            visits["first"] -= member.leads.max()
            visits["last"] -= member.leads.min()
            waiting.append(visits)
            if sum(map(len, waiting)) > len(joined) + 100_000:
                joined, waiting = joined_visits(np.concatenate([joined, *waiting])), []
        joined = joined_visits(np.concatenate([joined, *waiting]))
        joined = joined[joined["last"] >= 1e6 * ((start or 0) - WITNESS_SECONDS)]
        return joined if end is None else joined[joined["first"] < 1e6 * end]

    def narrowed(self, first: int, last: int) -> "Merged":
        """With only the spools that have frames in this span, to be sent to a worker."""
        part = object.__new__(Merged)
        near = [each for each in self.members if each.reach[0] <= last and each.reach[1] >= first]
        part.__dict__ = vars(self) | {"members": near, "offsets": {}}
        return part

    def batches(self, health: Health, visits: Rows | None = None) -> Iterator[Batch]:
        """Of all frames, or only of these visits."""
        copies = Copies() if len(self.stations) > 1 else None
        first, last, buckets = self.first, self.last, np.arange(BUCKETS)
        if visits is not None:
            if not len(visits):
                return
            visits = joined_visits(visits, math.inf)
            first, last = int(visits["first"].min()), int(visits["last"].max())
            buckets = np.unique(bucket_of(visits["address"]))
        for rows in self._by_slot(range(first // SLOT_MICROS, last // SLOT_MICROS + 1), buckets):
            if visits is not None:
                own = visits[np.searchsorted(visits["address"], rows["address"]) % len(visits)]
                is_then = (own["first"] <= rows["micros"]) & (rows["micros"] <= own["last"])
                rows = rows.compress((own["address"] == rows["address"]) & is_then)
            if not self.keeps_time:
                rows["time"] = (rows["micros"] - self.origin) / 1e6
            rows = rows.take(np.lexsort((rows["place"], rows["station"], rows["time"])))
            for start in range(0, len(rows), BATCH_ROWS):
                frames = frames_of(rows[start : start + BATCH_ROWS], self.stations)
                health.duplicates += copies.mark(frames) if copies else 0
                yield Batch(frames, frames[-1].time)

    def _by_slot(self, slots: range, buckets: np.ndarray) -> Iterator[Rows]:
        """Each block is read once. Rows that their clock's offset moves on wait for their slot."""
        waiting = sorted(self.members, key=lambda each: each.reach, reverse=True)
        playing: list[tuple[_Member, Rows]] = []
        held: list[Rows] = []
        slot = slots.start
        while slot < slots.stop and (waiting or playing or held):
            end = (slot + 1) * SLOT_MICROS
            while waiting and waiting[-1].reach[0] < end:
                member = waiting.pop()
                blocks = member.spool.index()[0]
                is_wanted = np.isin(blocks["bucket"], buckets)
                earliest = (slots.start * SLOT_MICROS + member.leads.min()) // SLOT_MICROS
                playing.append((member, blocks[is_wanted & (blocks["slot"] >= earliest)]))
            for index, (member, blocks) in enumerate(playing):
                due = np.searchsorted(
                    blocks["slot"], (end - 1 + member.leads.max()) // SLOT_MICROS, "right"
                )
                if due:
                    rows = member.spool.read(blocks[:due])
                    if not member.spool.is_sorted:  # then its order must not settle ties
                        rows["place"] = digest_of(rows) >> np.uint64(32)
                    rows["micros"] -= member.leads[rows["station"]]
                    rows["station"] = member.numbers[rows["station"]]
                    held.append(rows)
                    playing[index] = member, blocks[due:]
            playing = [each for each in playing if len(each[1])]
            if held:
                rows = np.concatenate(held)
                is_later = rows["micros"] >= end
                held = [rows.compress(is_later)] if is_later.any() else []
                yield rows.compress(~is_later & (rows["micros"] >= slots.start * SLOT_MICROS))
            coming = [each.reach[0] for each in waiting[-1:]]
            coming += [int(b["slot"][0] * SLOT_MICROS - m.leads.max()) for m, b in playing]
            slot = max(slot + 1, 0 if held else min(coming, default=0) // SLOT_MICROS)
