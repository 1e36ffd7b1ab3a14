"""The one stage for the four rules that need other aircraft. Every route runs it.

The local pressure and conflicts give events. Shared points and a neighbour's squawk answer a
question of the tracker's. No rule learns of a report until a later moment, so the order of reports
that have the same time changes nothing.
"""

from typing import Any, Final

from mypy_extensions import mypyc_attr

from decode.events.event import Event, Thresholds
from decode.traffic.conflicts import Conflicts
from decode.traffic.neighbours import EmergencySquawks, SharedPoints
from decode.traffic.outcomes import Outcomes
from decode.traffic.pressure import LocalPressure
from decode.traffic.reports import (
    BaroReport,
    EndReport,
    PassageReport,
    PathReport,
    PointReport,
    Report,
    SquawkReport,
    to_row,
)

Question = tuple[str, str, float]  # a report's kind, its aircraft and its time
MOST_AT_ONE_MOMENT: Final = 100_000


def question_in(report: Report) -> Question:
    return type(report).__name__, report.sender.icao, report.sender.time


@mypyc_attr(serializable=True)
class Traffic:
    def __init__(self, limits: Thresholds, outcomes: Outcomes | None = None) -> None:
        """`outcomes` follows each conflict, to see how close the two really come."""
        self._limits = limits
        self._outcomes = outcomes
        self.clear()

    def clear(self) -> None:
        """Forget all aircraft."""
        self.pressure = LocalPressure(self._limits)
        self.conflicts = Conflicts(self._limits, self._outcomes)
        if self._outcomes is not None:
            self._outcomes.finish_all()
        self._points = SharedPoints()
        self._squawks = EmergencySquawks()
        self._latest: list[Report] = []  # of one moment

    def ask(self, report: PointReport | SquawkReport) -> bool:
        """Take a report, and answer its question."""
        self._note(report)
        if isinstance(report, PointReport):
            return self._points.is_shared(report)
        return not report.is_confirmed and self._squawks.is_a_neighbours(report)

    def tell(self, report: BaroReport | PassageReport | EndReport | PathReport) -> Event | None:
        """Take a report, and return the event that it causes at once, if any."""
        if isinstance(report, PathReport):
            self.conflicts.take(report)
            return None
        self._note(report)
        return self.pressure.judge(report)

    def conflicts_until(self, clock: float) -> list[tuple[Event, str]]:
        """Judge the slot of paths that has ended by then. Each event has its flight_id.

        Call it before the reports of that moment are given.
        """
        return self.conflicts.judge() if self.conflicts.is_due(clock) else []

    def local_pressure_hpa(self, now: float) -> float | None:
        """The median baro setting of all low aircraft, if there are three or more."""
        return self.pressure.overall([r for r in self._latest if isinstance(r, BaroReport)], now)

    def _note(self, report: Report) -> None:
        latest = self._latest
        if latest and (
            latest[0].sender.time != report.sender.time or len(latest) >= MOST_AT_ONE_MOMENT
        ):
            for earlier in latest:
                self._learn(earlier)
            latest.clear()
        latest.append(report)

    def _learn(self, report: Report) -> None:
        if isinstance(report, PointReport):
            self._points.learn(report)
        elif isinstance(report, SquawkReport):
            self._squawks.learn(report)
        elif isinstance(report, BaroReport):
            self.pressure.learn(report)


class ReportLog(Traffic):
    """Stands for the stage where only some of the aircraft are tracked, as in a part of an export.

    It writes each report down, for the real stage to be run on those of all the parts. It answers
    yes to the questions to which that stage has answered yes before.
    """

    def __init__(self, limits: Thresholds, answered_yes: set[Question]) -> None:
        super().__init__(limits)
        self.rows: list[list[Any]] = []
        self._answered_yes = answered_yes

    def ask(self, report: PointReport | SquawkReport) -> bool:
        self.rows.append(to_row(report))
        is_question = isinstance(report, PointReport) or not report.is_confirmed
        return is_question and question_in(report) in self._answered_yes

    def tell(self, report: BaroReport | PassageReport | EndReport | PathReport) -> Event | None:
        self.rows.append(to_row(report))
        return None
