"""What the report's pages show of each flight."""

import logging
from collections import Counter, defaultdict
from typing import Any, NamedTuple

from receiver.archive.check.examiner import Examiner
from receiver.archive.check.verdicts import Terms, Verdict
from receiver.archive.job import Job, Reading
from receiver.station.point import Point
from receiver.station.update import FlightSummary
from receiver.views.aircraft import event_view

log = logging.getLogger(__name__)

MOST_EVENTS, MOST_FLIGHTS = 500, 200


class Page(NamedTuple):
    flight: FlightSummary
    verdict: Verdict
    track: list[Point]
    events: list[dict[str, Any]]  # the first, as views
    event_count: int


def pages_of(paths: list[str], job: Job, terms: Terms) -> tuple[list[Page], list[str]]:
    """The pages of these files' flights, best heard first, and the files' faults.

    What never flew is left out, unless it is named or nothing flew, as on a test bench.
    """
    reading = Reading(paths, job)
    examiner = Examiner(reading.health, job.settings, terms, keeps_tracks=True)
    events: dict[str, list[dict[str, Any]]] = defaultdict(list)
    event_counts = Counter[str]()
    pages: list[Page] = []
    count = 0

    def has_flown(page: Page) -> bool:
        return page.flight.has_flown or bool(job.settings.only)

    for update, verdicts in examiner.updates(reading.batches()):
        for event, flight_id, _, _ in update.occurrences:
            event_counts[flight_id] += 1
            if len(events[flight_id]) < MOST_EVENTS:
                events[flight_id].append(event_view(event, update.callsigns))
        for (flight, track, *_), verdict in verdicts:
            happened = events.pop(flight.flight_id, []), event_counts.pop(flight.flight_id, 0)
            pages.append(Page(flight, verdict, track, *happened))
            count += has_flown(pages[-1])
            pages.sort(key=lambda p: (not has_flown(p), -p.flight.frames, p.flight.start_time))
            del pages[MOST_FLIGHTS:]
        for flight, *_ in update.ended:
            events.pop(flight.flight_id, None)
            event_counts.pop(flight.flight_id, None)
    if count > MOST_FLIGHTS:
        log.warning(
            "A report holds the %s best heard flights. Choose others with --aircraft.", MOST_FLIGHTS
        )
    return list(filter(has_flown, pages)) or pages, reading.problems()
