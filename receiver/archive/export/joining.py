"""The events and flights of all units, with the events that need other aircraft."""

import bisect
import contextlib
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import orjson

from decode.events.conflicts import SLOT_SECONDS, Conflicts, PathReport
from decode.events.event import ALERTS, Event, Passage, PressureReport
from decode.events.pressure import LocalPressure
from receiver.archive.export.folder import Folder
from receiver.archive.export.units import Unit
from receiver.archive.job import Job
from receiver.archive.tables import (
    FEW,
    Row,
    event_row,
    in_event_order,
    in_flight_order,
    in_time_order,
    seldom_collecting,
    table_of_rows,
)

ROWS_AT_ONCE = 2000


def _report(values: list[Any]) -> PressureReport:
    about, now, point, setting_hpa, is_judged, passage, ends = values
    place, passed = point and tuple(point), passage and Passage(*passage)
    return PressureReport(Event(**about), now, place, setting_hpa, is_judged, passed, ends)


class _Joiner:
    """Holds the rows of the flights that are still going on."""

    def __init__(self, job: Job) -> None:
        self._pressure = LocalPressure(job.settings.thresholds)
        self._conflicts = Conflicts(job.settings.thresholds)
        self._paths: dict[float, list[Any]] = defaultdict(list)  # by the end of their slot
        self._until = 0.0  # the time of the latest frame
        self._reports: list[Any] = []
        self._events: list[Row] = []
        self._selections: list[Row] = []
        self._flights: dict[str, Row] = {}

    def add(self, notes: dict[str, Any]) -> None:
        self._reports += notes["reports"]
        self._until = max(self._until, notes["until"])
        for values in notes["paths"]:
            self._paths[values[2]].append(values)
        self._events += notes["events"]
        self._selections += notes["selections"]
        self._flights |= {row["flight_id"]: row for row in notes["flights"]}

    def _add_event(self, event: Event, flight_id: str) -> None:
        self._events.append(event_row(event, flight_id))
        if flight := self._flights.get(flight_id):
            flight["events"] += 1
            flight["alerts"] += event.event in ALERTS

    def rows_before(self, time: float) -> Iterator[tuple[str, list[Row]]]:
        self._reports.sort(key=lambda each: (each[0][1], each[0][0]["icao"]))
        due = bisect.bisect_left(self._reports, time, key=lambda each: each[0][1])
        for values, flight_id in self._reports[:due]:
            if (event := self._pressure.take(_report(values))) and flight_id:
                self._add_event(event, flight_id)
        del self._reports[:due]
        # As in a replay, a slot is judged only if a frame comes after it.
        for end in sorted(
            e for e in self._paths if e <= (self._until if time == math.inf else time)
        ):
            for values in self._paths.pop(end):
                self._conflicts.take(PathReport(*values))
            for event, flight_id in self._conflicts.judge():
                self._add_event(event, flight_id)
        self._events.sort(key=in_event_order)
        due = bisect.bisect_left(self._events, time, key=lambda row: row["time"] or 0.0)
        yield "events", self._events[:due]
        del self._events[:due]
        self._selections.sort(key=in_time_order)
        due = bisect.bisect_left(self._selections, time, key=lambda row: row["time"])
        yield "selections", self._selections[:due]
        del self._selections[:due]
        flights = sorted(self._flights.values(), key=in_flight_order)
        ended = list(
            itertools.takewhile(lambda row: row["end_time"] + SLOT_SECONDS < time, flights)
        )
        yield "flights", [self._flights.pop(row["flight_id"]) for row in ended]


def join(units: list[Unit], job: Job, folder: Folder, name: str) -> Counter[str]:
    """Stages the short tables under this name. Returns what became of the frames."""
    joiner, counts, waiting = _Joiner(job), Counter[str](), defaultdict[str, list[Row]](list)
    with seldom_collecting(), contextlib.ExitStack() as stack:
        writers = {kind: stack.enter_context(folder.part_writer(kind, name)) for kind in FEW}
        for unit, following in itertools.pairwise([*units, None]):
            assert unit
            notes = orjson.loads(unit.notes_in(folder).read_bytes())
            joiner.add(notes)
            counts.update(notes["counts"])
            time = following.begins if following else math.inf
            if time == math.inf or time > unit.begins:
                for kind, rows in joiner.rows_before(time):
                    waiting[kind] += rows
                    if len(waiting[kind]) >= ROWS_AT_ONCE or not following:
                        writers[kind].add(table_of_rows(kind, waiting.pop(kind)))
            if time == math.inf:  # the next has a clock of its own
                joiner = _Joiner(job)
    return counts
