"""Join the short tables of all units, and run the traffic stage on all their reports.

That stage also answers questions, such as whether a squawk is really a neighbour's. A unit assumes
that each answer is no. In the rare case that one is yes, the unit is made again, and so is this.
"""

import bisect
import contextlib
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import orjson

from decode.events.event import ALERTS, Event
from decode.traffic.conflicts import SLOT_SECONDS
from decode.traffic.outcomes import Outcomes
from decode.traffic.reports import PointReport, SquawkReport, clock_of, from_row
from decode.traffic.stage import Question, Traffic, question_in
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


class Joined(NamedTuple):
    frames: Counter[str]  # by what became of them
    answered_yes: list[frozenset[Question]]  # for each unit


class _Joiner:
    """Holds the rows of the flights that are still going on."""

    def __init__(self, job: Job, answered_yes: list[set[Question]]) -> None:
        self._outcomes = Outcomes(job.settings.thresholds)
        self._traffic = Traffic(job.settings.thresholds, self._outcomes)
        self._answered_yes = answered_yes
        self._until = 0.0  # the time of the latest frame
        self._to_clock = 0.0  # what the clock adds to the time
        self._reports: list[tuple[list[Any], int]] = []  # each with its unit's number
        self._events: list[Row] = []
        self._timed: dict[str, list[Row]] = {"selections": [], "approaches": []}
        self._flights: dict[str, Row] = {}

    def add(self, notes: dict[str, Any], number: int) -> None:
        self._reports += [(row, number) for row in notes["traffic"]]
        self._until = max(self._until, notes["until"])
        self._events += notes["events"]
        for kind, rows in self._timed.items():
            rows += notes[kind]
        self._flights |= {row["flight_id"]: row for row in notes["flights"]}

    def _add_event(self, event: Event, flight_id: str) -> None:
        self._events.append(event_row(event, flight_id))
        if flight := self._flights.get(flight_id):
            flight["events"] += 1
            flight["alerts"] += event.event in ALERTS

    def _judge_conflicts(self, clock: float) -> None:
        for event, flight_id in self._traffic.conflicts_until(clock):
            self._add_event(event, flight_id)

    def _run_stage_until(self, time: float) -> None:
        self._reports.sort(key=_time_of)
        due = bisect.bisect_left(self._reports, time, key=_time_of)
        for row, number in self._reports[:due]:
            report = from_row(row)
            self._judge_conflicts(clock := clock_of(report.sender))
            self._to_clock = clock - report.sender.time
            if isinstance(report, PointReport | SquawkReport):
                if self._traffic.ask(report):
                    self._answered_yes[number].add(question_in(report))
            elif (event := self._traffic.tell(report)) and report.sender.flight_id:
                self._add_event(event, report.sender.flight_id)
        del self._reports[:due]
        # As in a replay, a slot is judged only if a frame comes after it.
        last = self._until if time == math.inf else time
        self._judge_conflicts(round(last + self._to_clock, 6))

    def rows_before(self, time: float) -> Iterator[tuple[str, list[Row]]]:
        self._run_stage_until(time)
        if time == math.inf:
            self._outcomes.finish_all()
        yield "encounters", self._outcomes.take_rows()
        self._events.sort(key=in_event_order)
        due = bisect.bisect_left(self._events, time, key=lambda row: row["time"] or 0.0)
        yield "events", self._events[:due]
        del self._events[:due]
        for kind, rows in self._timed.items():
            rows.sort(key=in_time_order)
            due = bisect.bisect_left(rows, time, key=lambda row: row["time"])
            yield kind, rows[:due]
            del rows[:due]
        flights = sorted(self._flights.values(), key=in_flight_order)
        ended = list(
            itertools.takewhile(lambda row: row["end_time"] + SLOT_SECONDS < time, flights)
        )
        yield "flights", [self._flights.pop(row["flight_id"]) for row in ended]


def _time_of(report: tuple[list[Any], int]) -> float:
    return float(report[0][1])


def join(units: list[Unit], job: Job, folder: Folder, name: str) -> Joined:
    """Stage the short tables under this name."""
    answered_yes: list[set[Question]] = [set() for _ in units]
    joiner = _Joiner(job, answered_yes)
    counts: Counter[str] = Counter()
    waiting: dict[str, list[Row]] = defaultdict(list)
    with seldom_collecting(), contextlib.ExitStack() as stack:
        writers = {kind: stack.enter_context(folder.part_writer(kind, name)) for kind in FEW}
        for number, (unit, following) in enumerate(itertools.pairwise([*units, None])):
            assert unit
            notes = orjson.loads(unit.notes_in(folder).read_bytes())
            joiner.add(notes, number)
            counts.update(notes["counts"])
            time = following.begins if following else math.inf
            if time == math.inf or time > unit.begins:
                for kind, rows in joiner.rows_before(time):
                    waiting[kind] += rows
                    if len(waiting[kind]) >= ROWS_AT_ONCE or not following:
                        writers[kind].add(table_of_rows(kind, waiting.pop(kind)))
            if time == math.inf:  # the next has a clock of its own
                joiner = _Joiner(job, answered_yes)
    return Joined(counts, list(map(frozenset, answered_yes)))
