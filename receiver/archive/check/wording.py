"""A verdict in words, for the terminal and the report."""

from collections.abc import Iterator
from datetime import UTC, datetime

from receiver.archive.check.verdicts import FAIL, UNKNOWN, Check, Moment, Verdict
from receiver.outputs import words
from receiver.pipeline.flights import Flight


def when(flight: Flight) -> str:
    minutes = f"{(flight.end_time - flight.start_time) / 60:,.0f} min"
    if flight.start is None:
        return f"from {flight.start_time:,.0f} s, {minutes}"
    return f"{datetime.fromtimestamp(flight.start, UTC):%Y-%m-%d %H:%M} UTC, {minutes}"


def headline(verdict: Verdict) -> str:
    if verdict.verdict == FAIL:
        return "FAIL: " + ", ".join(c.title for c in verdict.checks if c.verdict == FAIL)
    return "UNKNOWN: too little was heard to tell" if verdict.verdict == UNKNOWN else "PASS"


def _moment(moment: Moment) -> str:
    at = words.clock(moment["time"], moment["timestamp"])
    return f"at {at} for {moment['seconds']:,.0f} s ({moment['value']}), as in {moment['frame']}"


def details(check: Check) -> list[str]:
    said = [check.note[0].upper() + check.note[1:]] if check.note else []
    if check.verdict == FAIL and check.first_failure:
        said.append(
            f"Failed in {check.failed_share:.1%} of the flight, "
            f"first {_moment(check.first_failure)}"
        )
        if check.longest_failure and check.longest_failure != check.first_failure:
            said.append(f"Longest {_moment(check.longest_failure)}")
    return said


def lines(flight: Flight, verdict: Verdict) -> Iterator[str]:
    yield f"{flight.callsign or words.UNKNOWN}  {flight.icao}  {when(flight)}  {headline(verdict)}"
    if all(check.verdict == UNKNOWN for check in verdict.checks):
        yield "  No ADS-B was heard from it."
    else:
        for check in verdict.checks:
            mark = check.verdict.upper() if check.verdict == FAIL else check.verdict
            yield (
                f"  {mark:<8}{check.title:<27}{check.measured:<22}"
                f"  limit: {check.limit} ({check.source})"
            )
            yield from (f"{'':<10}{line}" for line in details(check))
    yield from (f"  Note: {note}" for note in verdict.notes)
    yield ""
