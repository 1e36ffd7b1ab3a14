"""A verdict in words, for the terminal and the report."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime

from receiver.archive.check.easa import BETWEEN
from receiver.archive.check.findings import finding
from receiver.archive.check.outcome import FAIL, PASS, UNKNOWN, Check
from receiver.archive.check.rules import AIR, GROUND
from receiver.archive.check.verdicts import (
    FILTERED,
    NO_SQUITTERS,
    ONLY_RELAYED,
    PERHAPS_SPOOFED,
    Verdict,
)
from receiver.station.update import FlightSummary
from receiver.views import words

MOST_NAMED = 4
NO_AIRCRAFT = "not aircraft"


def when(flight: FlightSummary) -> str:
    seconds = flight.end_time - flight.start_time
    length = f"{seconds:.0f} s" if seconds < 60 else f"{seconds / 60:,.0f} min"
    if flight.start is None:
        return f"from {flight.start_time:,.0f} s, {length}"
    return f"{datetime.fromtimestamp(flight.start, UTC):%Y-%m-%d %H:%M} UTC, {length}"


def headline(verdict: Verdict) -> str:
    if verdict.verdict == FAIL:
        return "FAIL: " + ", ".join(c.title for c in verdict.checks if c.verdict == FAIL)
    if verdict.scope is None:
        return "NOT JUDGED: it is no aircraft"
    if verdict.verdict == PASS:
        return "PASS" + ", in the air: it was not heard on the ground" * (verdict.scope == AIR)
    if verdict.scope == GROUND and not verdict.missing:
        return "UNKNOWN in the air: only the ground part passed"
    titles = [check.title for check in verdict.checks if check.name in verdict.missing]
    if any(check.note == PERHAPS_SPOOFED for check in verdict.checks):
        return f"UNKNOWN: {PERHAPS_SPOOFED}"
    if between := [check.title for check in verdict.checks if check.note == BETWEEN]:
        return f"UNKNOWN: {', '.join(between)} below the FAA's limit, and EASA's is not known"
    for note in (NO_SQUITTERS, ONLY_RELAYED):
        if note in verdict.notes:
            return f"UNKNOWN: {note}"
    if filtered := [check.title for check in verdict.checks if check.note == FILTERED]:
        return f"UNKNOWN: {', '.join(filtered)}, which no aircraft in the log sent"
    if len(titles) > MOST_NAMED:
        return "UNKNOWN: too little was heard to tell"
    return "UNKNOWN: " + ", ".join(titles)


class Totals:
    def __init__(self) -> None:
        self.flights, self._causes = Counter[str](), Counter[tuple[str, str]]()

    def add(self, verdict: Verdict) -> None:
        self.flights[verdict.verdict if verdict.scope else NO_AIRCRAFT] += 1
        causes = [c.title for c in verdict.checks if c.verdict == FAIL]
        if verdict.verdict == UNKNOWN and verdict.scope:
            causes = [c.title for c in verdict.checks if c.name in verdict.missing]
            causes = ["too little heard"] if len(causes) > MOST_NAMED else causes
            causes = ["no ADS-B"] if NO_SQUITTERS in verdict.notes else causes
            causes = ["only relayed"] if ONLY_RELAYED in verdict.notes else causes
        if verdict.scope:
            self._causes.update((verdict.verdict, c) for c in causes or ["only on the ground"])

    @property
    def has_failure(self) -> bool:
        return bool(self.flights[FAIL])

    def __str__(self) -> str:
        kinds = PASS, FAIL, UNKNOWN, *[NO_AIRCRAFT] * (NO_AIRCRAFT in self.flights)
        return ", ".join(f"{self.flights[each]} {each}" for each in kinds)

    def by_cause(self) -> Iterator[str]:
        for kind in (FAIL, UNKNOWN) if self.flights.total() > 1 else ():
            counts = [f"{c} {n}" for (own, c), n in self._causes.most_common() if own == kind]
            if self.flights[kind]:
                yield f"{self.flights[kind]} {kind}, by cause: {', '.join(counts)}"


def details(check: Check) -> list[str]:
    return [check.note[0].upper() + check.note[1:]] if check.note else []


def summary(flight: FlightSummary, verdict: Verdict) -> Iterator[str]:
    """The headline, and then each failure in words."""
    yield f"{flight.callsign or words.UNKNOWN}  {flight.icao}  {when(flight)}  {headline(verdict)}"
    for check in verdict.checks:
        for number, sentence in enumerate(finding(check)):
            yield ("    " if number else "  ") + sentence


def lines(flight: FlightSummary, verdict: Verdict) -> Iterator[str]:
    yield from summary(flight, verdict)
    if verdict.scope and any(check.verdict != UNKNOWN for check in verdict.checks):
        for check in verdict.checks:
            mark = check.verdict.upper() if check.verdict == FAIL else check.verdict
            yield (
                f"  {mark:<8}{check.title:<26} {check.measured:<22}"
                f"  limit: {check.limit} ({check.source})"
            )
            yield from (f"{'':<10}{line}" for line in details(check))
    yield from (f"  Note: {note}" for note in verdict.notes)
    yield ""
