"""Spools as one stream: on one clock, in the order of time, and with the copies marked."""

import logging
import math
import time
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from decode.traffic.pressure import WITNESS_SECONDS
from receiver.sources.clock.transmissions import WHOLE_SECONDS_SLACK, WINDOW_SECONDS, Copies
from receiver.sources.files.names import grouped
from receiver.sources.merge.clocks import HEARD, LEAST_MATCHES
from receiver.sources.merge.in_order import BATCH_ROWS, STRAY_SECONDS
from receiver.sources.merge.members import Member, at_the_same_time, without_overlap
from receiver.sources.merge.offsets import FURTHEST_MICROS, Offsets
from receiver.sources.merge.rows import frames_of, joined
from receiver.sources.merge.spool import (
    BUCKETS,
    HOUR_MICROS,
    SKETCH_ROWS,
    SLOT_MICROS,
    VISIT,
    Rows,
    Spool,
    bucket_of,
    digest_of,
    joined_visits,
    thinned,
)
from receiver.station.health import Health
from receiver.stream import Batch

log = logging.getLogger(__name__)

MOST_STRAY_FRAMES = 10
MOST_SKETCHED = 4_000_000  # positions that are compared to find the clocks' offsets


def _warn_of_stray_dates(spool: Spool) -> None:
    """A few rows that lie over a year from all the others of their log."""
    if spool.last - spool.first <= 1e6 * STRAY_SECONDS:
        return
    visits = spool.index()[1]
    visits["address"] = 0
    periods = joined_visits(visits, STRAY_SECONDS)
    most = min(MOST_STRAY_FRAMES, periods["frames"].max() - 1)
    if len(strays := periods[periods["frames"] <= most]):
        count = int(strays["frames"].sum())
        log.warning(
            "%s has %s dated over a year from the rest, such as %s. Check its clock.",
            spool.stations[0],
            "a row" if count == 1 else f"{count} rows",
            time.strftime("%Y-%m-%d", time.gmtime(int(strays["first"][0]) // 1_000_000)),
        )


class Merged:
    """`time` counts on from `start_time` at the first frame."""

    def __init__(self, spools: list[Spool], start_time: float = 0.0) -> None:
        # Only to save work: `without_overlap` would count a file that is given twice once too.
        kept = {(tuple(spool.stations), spool.digest): spool for spool in spools if spool.frames}
        self.stations = sorted({name for spool in kept.values() for name in spool.stations})
        places = {name: place for place, name in enumerate(self.stations)}
        self.members = [Member(kept[key], places) for key in sorted(kept)]
        self._files_of: dict[int, list[Member]] = defaultdict(list)
        for member in self.members:
            for number in member.numbers.tolist():
                self._files_of[number].append(member)
        self.same_seconds = WINDOW_SECONDS  # within which two stations' frames are one
        self._offsets = self._find_offsets() if len(self.stations) > 1 else None
        self._reaches = np.array([each.reach for each in self.members]).reshape(-1, 2).T.copy()
        earliest = min(self.members, key=lambda each: each.reach, default=None)
        self.first = earliest.reach[0] if earliest else 0
        self.last = max((each.reach[1] for each in self.members), default=0)
        own_start = earliest.spool.first_time if earliest else 0.0
        self.origin = self.first - round(1e6 * (start_time or own_start))
        self.end_time = (self.last - self.origin) / 1e6
        self.keeps_time = (
            len(self.members) == 1 and self.members[0].spool.keeps_time and not start_time
        )

    def _find_offsets(self) -> Offsets:
        spools = [member.spool for member in self.members]
        hours = [spool.last // HOUR_MICROS - spool.first // HOUR_MICROS + 1 for spool in spools]
        most = sum(min(s.frames, SKETCH_ROWS * h) for s, h in zip(spools, hours, strict=True))
        share = 2 ** max(math.ceil(math.log2(most / MOST_SKETCHED)), 0)
        sketches = []
        for member in self.members:
            sketch = member.spool.index()[2]
            if len(sketch) >= LEAST_MATCHES and not (sketch["micros"] % 1_000_000).any():
                self.same_seconds = WINDOW_SECONDS + WHOLE_SECONDS_SLACK
            sketch = thinned(sketch, max(SKETCH_ROWS // share, 1)) if share > 1 else sketch
            sketch["station"] = member.numbers[sketch["station"]]
            sketches.append(sketch)
        offsets = Offsets(np.concatenate(sketches), self._frames_of)
        for member in self.members if offsets.clocks else ():
            member.set_clocks(offsets.clocks)
        return offsets

    def _frames_of(self, station: int, first: int, last: int) -> Rows:
        files = [np.empty(0, HEARD)]
        for member in sorted(self._files_of[station], key=lambda each: each.spool.first):
            if member.spool.first <= last and member.spool.last >= first:
                rows = member.spool.between(first, last)
                rows = rows.compress(member.numbers[rows["station"]] == station)
                files.append(heard := np.empty(len(rows), HEARD))
                heard["digest"], heard["file"] = digest_of(rows), member.spool.first
                heard["micros"], heard["place"] = rows["micros"], rows["place"]
        return np.concatenate(files)

    def report_offsets(self) -> None:
        """Warns of each clock that is out."""
        for member in self.members:
            _warn_of_stray_dates(member.spool)
        if self._offsets:
            together = at_the_same_time(self.members, FURTHEST_MICROS)
            named = {int(each.numbers[0]) for each in together if len(each.numbers) == 1}
            self._offsets.report(self.stations, sorted(named), self.same_seconds)

    def share_at(self, now: float | None) -> float | None:
        return min(now / self.end_time, 1.0) if now and self.end_time else None

    def visits(self, start: float | None, end: float | None) -> Rows:
        """Those that last into this span, or end soon enough before it to tell the weather."""
        visits, waiting, count = np.empty(0, VISIT), [], 0
        for member in self.members:
            own = member.spool.index()[1]
            own["first"] -= member.most_lead
            own["last"] -= member.least_lead
            waiting.append(own)
            if (count := count + len(own)) > len(visits) + 100_000:
                visits, waiting, count = joined_visits(np.concatenate([visits, *waiting])), [], 0
        visits = joined_visits(np.concatenate([visits, *waiting]))
        visits = visits[visits["last"] >= 1e6 * ((start or 0) - WITNESS_SECONDS)]
        return visits if end is None else visits[visits["first"] < 1e6 * end]

    def narrowed(self, first: int, last: int) -> "Merged":
        """With only the spools that have frames in this span, to be sent to a worker."""
        part = object.__new__(Merged)
        near = np.flatnonzero((self._reaches[0] <= last) & (self._reaches[1] >= first)).tolist()
        part.__dict__ = vars(self) | {"_files_of": {}, "_offsets": None, "_reaches": None}
        part.members = [self.members[index] for index in near]
        return part

    def batches(self, health: Health, visits: Rows | None = None) -> Iterator[Batch]:
        """Of all frames, or only of these visits."""
        copies = Copies(self.same_seconds) if len(self.stations) > 1 else None
        first, last, buckets = self.first, self.last, np.arange(BUCKETS)
        if visits is not None:
            if not len(visits):
                return
            visits = joined_visits(visits, math.inf)
            first, last = int(visits["first"].min()), int(visits["last"].max())
            buckets = bucket_of(visits["address"])
        for rows in self._by_slot(range(first // SLOT_MICROS, last // SLOT_MICROS + 1), buckets):
            if visits is not None:
                own = visits.take(np.searchsorted(visits["address"], rows["address"]), mode="wrap")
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
        playing: list[tuple[Member, Rows]] = []
        held: list[tuple[Rows, np.ndarray]] = []  # with the file of each row
        own_files = grouped(self.members, lambda member: member.spool.stations[0]).values()
        is_named = any(len(member.numbers) > 1 for member in self.members)
        may_repeat = any(
            at_the_same_time(each, 0) for each in ([self.members] if is_named else own_files)
        )
        files = {id(member): number for number, member in enumerate(self.members)}
        is_bucket_wanted = np.zeros(256, bool)  # for any byte that an index may hold
        is_bucket_wanted[buckets] = True
        slot = slots.start
        while slot < slots.stop and (waiting or playing or held):
            end = (slot + 1) * SLOT_MICROS
            while waiting and waiting[-1].reach[0] < end:
                member = waiting.pop()
                blocks = member.spool.index()[0]
                is_wanted = is_bucket_wanted[blocks["bucket"]]
                earliest = (slots.start * SLOT_MICROS + member.least_lead) // SLOT_MICROS
                playing.append((member, blocks[is_wanted & (blocks["slot"] >= earliest)]))
            for index, (member, blocks) in enumerate(playing):
                due = np.searchsorted(
                    blocks["slot"], (end - 1 + member.most_lead) // SLOT_MICROS, "right"
                )
                if due:
                    rows = member.read(blocks[:due])
                    held.append((rows, np.full(len(rows), files[id(member)], np.int32)))
                    playing[index] = member, blocks[due:]
            playing = [each for each in playing if len(each[1])]
            if held:
                rows, sources = held[0]
                if len(held) > 1:
                    rows = joined([each[0] for each in held])
                    sources = np.concatenate([each[1] for each in held])
                is_later = rows["micros"] >= end
                held = [(rows.compress(is_later), sources[is_later])] if is_later.any() else []
                is_due = ~is_later & (rows["micros"] >= slots.start * SLOT_MICROS)
                rows = rows if is_due.all() else rows.compress(is_due)
                yield without_overlap(rows, sources[is_due]) if may_repeat and len(rows) else rows
            coming = [each.reach[0] for each in waiting[-1:]]
            coming += [int(b["slot"][0] * SLOT_MICROS - m.most_lead) for m, b in playing]
            slot = max(slot + 1, 0 if held else min(coming, default=0) // SLOT_MICROS)
