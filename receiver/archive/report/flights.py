"""What the report's pages show of each flight."""

import logging
from typing import Any, NamedTuple

from decode import Event
from decode.cockpit import dialled_altitude
from decode.tracking.aircraft import Aircraft
from decode.tracking.datum import NEVER
from receiver.archive.check.examiner import STEP_SECONDS, Examiner
from receiver.archive.check.verdicts import Verdict
from receiver.archive.job import Job
from receiver.archive.states import State
from receiver.pipeline.flights import Flight
from receiver.pipeline.station import Update
from receiver.reception import Reception

log = logging.getLogger(__name__)

MOST_POINTS, MOST_EVENTS, MOST_FLIGHTS = 2000, 500, 200
SERIES = (
    *("time", "latitude", "longitude", "track_deg", "magnetic_heading_deg"),
    *("ground_speed_kt", "tas_kt", "ias_kt"),
)


class Story:
    """A flight's events, and its values against time, thinned as they grow."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        names = *SERIES, "selected_heading_deg", "altitude", "selected"
        self.series: dict[str, list[Any]] = {name: [] for name in names}
        self._last, self._ticks, self._stride = NEVER, 0, 1

    def add(self, aircraft: Aircraft, time: float) -> None:
        if time - self._last > 1.5 * STEP_SECONDS and self._ticks:
            self._append({"time": time})  # which breaks the lines
        self._last, self._ticks = time, self._ticks + 1
        if (self._ticks - 1) % self._stride:
            return
        state = State(aircraft, time, None)
        selected = state.intent.selected_altitude_ft
        self._append(
            {name: getattr(state, name) for name in SERIES}
            | {
                "selected_heading_deg": state.intent.selected_heading_deg,
                "selected": None if selected is None else dialled_altitude(selected),
                "altitude": None if state.altitude_ft is None else aircraft.shown_altitude_ft(time),
            }
        )

    def _append(self, row: dict[str, Any]) -> None:
        for name, values in self.series.items():
            values.append(row.get(name))
        if len(self.series["time"]) > MOST_POINTS:
            self.series = {name: values[::2] for name, values in self.series.items()}
            self._stride *= 2


class Page(NamedTuple):
    flight: Flight
    verdict: Verdict
    story: Story


class _Chronicler(Examiner):
    def __init__(self, paths: list[str], job: Job) -> None:
        super().__init__(paths, job)
        self.stories: dict[str, Story] = {}

    def keep_only(self, flight_ids: set[str]) -> None:
        super().keep_only(flight_ids)
        self.stories = {key: each for key, each in self.stories.items() if key in flight_ids}

    def hear(self, frames: list[Reception], update: Update) -> None:
        super().hear(frames, update)
        for event, flight_id in zip(update.events, update.flight_ids, strict=True):
            if len((story := self._story(flight_id)).events) < MOST_EVENTS:
                story.events.append(event)

    def tick(self, present: list[Aircraft], time: float, timestamp: float | None) -> None:
        super().tick(present, time, timestamp)
        for aircraft in present:
            if flight := self.player.flights.open.get(aircraft.address):
                self._story(flight.flight_id).add(aircraft, time)

    def _story(self, flight_id: str) -> Story:
        return self.stories.get(flight_id) or self.stories.setdefault(flight_id, Story())


def pages_of(paths: list[str], job: Job) -> tuple[list[Page], list[str]]:
    """The best heard first, and the files' faults.

    What never flew is left out, unless it is named or nothing flew, as on a test bench.
    """
    chronicler, pages, count = _Chronicler(paths, job), list[Page](), 0

    def has_flown(page: Page) -> bool:
        return page.flight.airborne_at > NEVER or bool(job.settings.only)

    for flight, verdict in chronicler.verdicts():
        pages.append(Page(flight, verdict, chronicler.stories.get(flight.flight_id) or Story()))
        count += has_flown(pages[-1])
        pages.sort(
            key=lambda page: (not has_flown(page), -page.flight.frames, page.flight.start_time)
        )
        del pages[MOST_FLIGHTS:]
    if count > MOST_FLIGHTS:
        log.warning(
            "A report holds the %s best heard flights. Choose others with --aircraft.", MOST_FLIGHTS
        )
    return list(filter(has_flown, pages)) or pages, chronicler.reading.problems()
