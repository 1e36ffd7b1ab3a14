"""What the report's pages show of each flight."""

import logging
from collections import defaultdict
from typing import Any, NamedTuple

from decode import Event
from decode.earth import Point
from decode.state import State
from decode.tracking.aircraft import Aircraft
from decode.tracking.datum import NEVER
from decode.tracking.states import state_of
from decode.tracking.taxi import Waiting
from receiver.archive.check.examiner import STEP_SECONDS, Examiner
from receiver.archive.check.verdicts import Terms, Verdict
from receiver.archive.job import Job, Reading
from receiver.outputs.view import series_of
from receiver.pipeline.flights import Flight
from receiver.pipeline.station import Update
from receiver.pipeline.tracks import Track
from receiver.reception import Reception

log = logging.getLogger(__name__)

MOST_POINTS, MOST_EVENTS, MOST_FLIGHTS = 2000, 500, 200
SERIES = (
    *("latitude", "longitude", "track_deg", "magnetic_heading_deg", "ground_speed_kt"),
    *("tas_kt", "ias_kt", "selected_heading_deg"),
)


def _every_other(times: list[float]) -> list[int]:
    return list(range(0, len(times), 2))


class FlightLog:
    def __init__(self) -> None:
        self.events: list[Event] = []
        self.track = Track(
            (*SERIES, "crew_altitude_ft", "selected_altitude_ft"), MOST_POINTS, _every_other
        )
        self._last, self._ticks, self._taxi = NEVER, 0, Waiting[State]()

    def add(self, aircraft: Aircraft, time: float) -> None:
        if time - self._last > 1.5 * STEP_SECONDS and self._ticks:
            self._taxi.items.append((State(time=time), None))  # which breaks the lines
        if not self._ticks % 2**self.track.thinnings:
            state = state_of(aircraft, time)
            if not aircraft.is_trusted(time):
                vars(state).update(latitude=None, longitude=None)
            self._taxi.items.append((state, aircraft.unplaced_at(time)))
        self._last, self._ticks = time, self._ticks + 1
        is_waiting = aircraft.unplaced is not None and aircraft.position.time == NEVER
        if not is_waiting or len(self._taxi.items) > 4 * MOST_POINTS:
            self.place(*aircraft.first_fix)

    def place(self, fix: Point | None = None, time: float = NEVER) -> None:
        for state, _, point in self._taxi.release(fix, time):
            if point:
                vars(state).update(latitude=point[0], longitude=point[1])
            self.track.add(state)

    def series(self) -> dict[str, list[Any]]:
        self.place()
        series = series_of(self.track, *SERIES)
        for name in ("tas_kt", "ias_kt", "altitude", "selected"):  # shorter, without their ".0"
            series[name] = [None if each is None else int(each) for each in series[name]]
        return {name: series[name] for name in ("time", *SERIES, "altitude", "selected")}


class Page(NamedTuple):
    flight: Flight
    verdict: Verdict
    log: FlightLog


class _LoggingExaminer(Examiner):
    def __init__(self, reading: Reading, job: Job, terms: Terms) -> None:
        super().__init__(reading.health, job.settings, terms)
        self.logs: dict[str, FlightLog] = defaultdict(FlightLog)

    def keep_only(self, flight_ids: set[str]) -> None:
        super().keep_only(flight_ids)
        for flight_id in self.logs.keys() - flight_ids:
            del self.logs[flight_id]

    def hear(self, frames: list[Reception], update: Update) -> None:
        super().hear(frames, update)
        for event, flight_id in zip(update.events, update.flight_ids, strict=True):
            if len(events := self.logs[flight_id].events) < MOST_EVENTS:
                events.append(event)

    def tick(self, present: list[Aircraft], time: float, timestamp: float | None) -> None:
        super().tick(present, time, timestamp)
        for aircraft in present:
            if flight := self.player.flights.open.get(aircraft.address):
                self.logs[flight.flight_id].add(aircraft, time)


def pages_of(paths: list[str], job: Job, terms: Terms) -> tuple[list[Page], list[str]]:
    """The best heard first, and the files' faults.

    What never flew is left out, unless it is named or nothing flew, as on a test bench.
    """
    reading = Reading(paths, job)
    examiner, pages, count = _LoggingExaminer(reading, job, terms), list[Page](), 0

    def has_flown(page: Page) -> bool:
        return page.flight.airborne_at > NEVER or bool(job.settings.only)

    for flight, verdict in examiner.verdicts(reading.batches()):
        pages.append(Page(flight, verdict, examiner.logs[flight.flight_id]))
        count += has_flown(pages[-1])
        pages.sort(
            key=lambda page: (not has_flown(page), -page.flight.frames, page.flight.start_time)
        )
        del pages[MOST_FLIGHTS:]
    if count > MOST_FLIGHTS:
        log.warning(
            "A report holds the %s best heard flights. Choose others with --aircraft.", MOST_FLIGHTS
        )
    return list(filter(has_flown, pages)) or pages, reading.problems()
