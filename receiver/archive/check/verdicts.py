"""From a flight's evidence to a verdict on each check."""

import bisect
import dataclasses
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from decode.record import ANONYMOUS, Record
from receiver.archive.check.evidence import OF_GNSS, Evidence
from receiver.archive.check.rules import ESSENTIAL, RATES, RULES, STANDARD, Rate, Rule
from receiver.archive.check.tally import Failure, Tally
from receiver.outputs.words import LAYOUT_NAMES

PASS, FAIL, UNKNOWN = "pass", "fail", "unknown"
LEAST_SAMPLES, LASTING_SECONDS = 3, 12.0
LEAST_EXPECTED = 15  # the chance of missing so many by luck is under one in a million
SQUITTERS_A_SECOND = 4
LEAST_GAPS, LEAST_GAPS_TO_FAIL, LEAST_SHARE_TO_FAIL = 8, 20, 0.4
RATE_SLACK_SECONDS = 0.03
LEVEL_SECONDS, LEVEL_ELSEWHERE_SECONDS = 20, 600
SILENT_SQUAWK = "1000"  # with this one set, a transponder leaves it out of its squitters
_UNALLOTTED = (0, 0x003FFF), (0xB00000, 0xBFFFFF), (0xD00000, 0xDFFFFF), (0xF10000, 2 * ANONYMOUS)

Moment = dict[str, Any]


@dataclass
class Check:
    name: str
    title: str
    verdict: str
    measured: str
    limit: str
    source: str
    failed_share: float | None = None
    first_failure: Moment | None = None
    longest_failure: Moment | None = None
    note: str | None = None


def _moment(failure: Failure | None) -> Moment | None:
    if failure is None:
        return None
    record, seconds = failure.record, round(failure.seconds, 1)
    when = {"time": record.time, "timestamp": record.timestamp, "seconds": seconds}
    return when | {"value": failure.value, "frame": record.hex}


def _throughout(check: Check, measured: str, record: Record | None, seconds: float) -> Check:
    failure = Failure(record, measured) if record else None
    if failure:
        failure.seconds = seconds
    check.verdict, check.measured, check.failed_share = FAIL, measured, 1.0
    check.first_failure = check.longest_failure = _moment(failure)
    return check


def _measured(tally: Tally) -> str:
    values = sorted(tally.values, key=lambda value: -tally.values[value])
    numbers = [value for value in values if isinstance(value, int)]
    if len(numbers) > 1:
        return f"{min(numbers)} to {max(numbers)}, mostly {numbers[0]}"
    return "mostly " * (len(values) > 1) + "".join(map(str, values[:1]))


def _from_tally(check: Check, rule: Rule, tally: Tally) -> Check:
    tally.settle()
    check.measured, least = _measured(tally), 1 if check.name == "level_off" else LEAST_SAMPLES
    if tally.excused:
        check.note = f"{tally.excused:,} frames are left out, as aircraft nearby had lost GNSS too"
    if tally.samples < least and (
        tally.failed or not tally.samples or check.name not in ("callsign", "category")
    ):
        return check
    check.failed_share = round(tally.failed / tally.samples, 4)
    check.first_failure, check.longest_failure = _moment(tally.first), _moment(tally.longest)
    lasts = bool(
        tally.longest
        and tally.longest.seconds >= LASTING_SECONDS
        and tally.longest.samples >= least
    )
    is_often = tally.failed >= least and check.failed_share > rule.most_share
    check.verdict = (
        FAIL if lasts or is_often else UNKNOWN if 2 * tally.failed >= tally.samples else PASS
    )
    return check


def _from_absence(check: Check, rule: Rule, evidence: Evidence, seconds: float) -> Check:
    """Its other squitters show how much of what it sent was heard."""
    expected = evidence.airborne_squitters / SQUITTERS_A_SECOND / (rule.every_seconds or 1e9)
    if check.name == "squawk" and evidence.replied_squawk == SILENT_SQUAWK:
        check.verdict, check.measured = PASS, f"{SILENT_SQUAWK}, in replies"
    elif check.name == "squawk" and evidence.replied_squawk is None:
        check.note = f"a squawk of {SILENT_SQUAWK} is not sent, and no reply shows what it was"
    elif check.name == "version" and "do260b" in evidence.layouts:
        check.note = "its target states are those of version 2"
    elif expected >= LEAST_EXPECTED:
        never = "never sent, so 0" if check.name == "version" else "never sent"
        return _throughout(check, never, evidence.first, seconds)
    return check


def _by_rule(name: str, rule: Rule, evidence: Evidence, seconds: float) -> Check:
    check = Check(name, rule.title, UNKNOWN, "not heard", rule.limit, rule.source)
    if name == "address" and (first := evidence.first):
        check.verdict, check.measured = PASS, first.icao
        if any(low <= first.address <= high for low, high in _UNALLOTTED):
            _throughout(check, first.icao, first, seconds)
        return check
    if name == "level_off" and name not in evidence.tallies:
        level, there = evidence.level_seconds, evidence.level_at_selection_seconds
        check.measured = f"at its selection for {there:,} of {level:,} s of level flight"
        check.measured = check.measured if level else "no level flight with a selection"
        if level >= LEVEL_ELSEWHERE_SECONDS and not there:
            return _throughout(check, check.measured, evidence.heard.get("target_state"), level)
        check.verdict = PASS if there >= LEVEL_SECONDS else UNKNOWN
        return check
    if tally := evidence.tallies.get(name):
        return _from_tally(check, rule, tally)
    if parked := evidence.at_the_gate.get(name):
        may_be_starting = name in ("callsign", "squawk") or (
            name in OF_GNSS and not evidence.has_had_position
        )
        if not may_be_starting:
            return _from_tally(check, rule, parked)
        check.measured, check.note = (
            _measured(parked),
            "heard only on the ground, perhaps before it was set up",
        )
        return check
    return _from_absence(check, rule, evidence, seconds)


def _interval(gaps: list[float]) -> tuple[float, float] | None:
    """The mean of the shortest common gaps, and their share. Longer ones had frames missed."""
    if len(gaps := sorted(gaps)) < LEAST_GAPS:
        return None
    shortest = gaps[len(gaps) // 20]
    single = gaps[bisect.bisect_left(gaps, 0.7 * shortest) : bisect.bisect(gaps, 1.55 * shortest)]
    return (statistics.fmean(single), len(single) / len(gaps)) if len(single) >= 5 else None


def _is_as(rate: Rate, gaps: list[float], seconds: float) -> bool:
    low, high = rate.seconds
    if (
        rate.also
        and rate.also[0] - RATE_SLACK_SECONDS <= seconds <= rate.also[1] + RATE_SLACK_SECONDS
    ):
        return True
    if low - RATE_SLACK_SECONDS <= seconds <= high + RATE_SLACK_SECONDS:
        return True
    return low <= statistics.median(gaps) <= high


def _rates(evidence: Evidence, seconds: float) -> Iterator[Check]:
    found = {kind: each for kind, gaps in evidence.gaps.items() if (each := _interval(gaps))}
    right = {
        kind for kind, each in found.items() if _is_as(RATES[kind], evidence.gaps[kind], each[0])
    }
    # Only a log in which the quickest squitters keep time can show that another does not.
    quick = {"position", "velocity"} & set(evidence.gaps)
    for kind, rate in RATES.items():
        limit = "{} to {} s".format(*rate.seconds)
        check = Check(f"{kind}_rate", rate.title, UNKNOWN, "too few frames", limit, STANDARD)
        if kind in found:
            (interval, share), gaps = found[kind], evidence.gaps[kind]
            check.measured = f"{interval:.2f} s"
            is_sure = share >= LEAST_SHARE_TO_FAIL and len(gaps) >= LEAST_GAPS_TO_FAIL
            # Two antennas send in turns, and often only one is heard. Then a few gaps are right.
            is_sure &= interval < 1.7 * rate.seconds[0] or min(gaps) > rate.seconds[1]
            if kind in right:
                check.verdict, check.failed_share = PASS, 0.0
            elif is_sure and (not quick or quick & right):
                _throughout(check, check.measured, evidence.first_of[kind], seconds)
            else:
                check.note = "frames were missed, or the log's times are too rough to tell"
        yield check


def _notes(evidence: Evidence) -> Iterator[str]:
    versions = evidence.tallies.get("version")
    if evidence.layouts:
        counts = (
            f"{LAYOUT_NAMES.get(k or '', 'no fields')} in {n:,} frames"
            for k, n in evidence.layouts.items()
        )
        yield f"Layout: {', '.join(counts)}"
    elif evidence.intent_replies >= LEAST_SAMPLES and versions and 2 in versions.values:
        yield "It gives its intent in BDS 4,0, but sends no TC 29, which version 2 provides for it"
    sent = evidence.values_sent
    if never := [label for label, seen in sent.items() if not seen]:
        yield f"Never sent: {', '.join(never)}"
    if still := [f"{label} ({_plain(*seen)})" for label, seen in sent.items() if len(seen) == 1]:
        yield f"Never changed: {', '.join(still)}"
    if evidence.doubtful:
        yield f"Doubtful replies, which are not held against it: {evidence.doubtful:,}"
    if any(tally.excused for tally in evidence.tallies.values()):
        yield "It lost GNSS together with aircraft nearby, which points to interference"


def _plain(value: object) -> str:
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else str(value)


@dataclass
class Verdict:
    verdict: str
    checks: list[Check]
    notes: list[str]

    def to_record(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


def verdict_on(evidence: Evidence, seconds: float) -> Verdict:
    checks = [_by_rule(name, rule, evidence, seconds) for name, rule in RULES.items()]
    checks += _rates(evidence, seconds)
    is_known = all(check.verdict == PASS for check in checks if check.name in ESSENTIAL)
    has_failed = any(check.verdict == FAIL for check in checks)
    return Verdict(
        FAIL if has_failed else PASS if is_known else UNKNOWN, checks, list(_notes(evidence))
    )
