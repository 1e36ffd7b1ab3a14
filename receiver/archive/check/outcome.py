"""The result of one check, and how a tally comes to one."""

from dataclasses import dataclass
from typing import Any

from decode.record import Record
from receiver.archive.check.lapse import Lapse
from receiver.archive.check.tally import LEAST_SAMPLES, Failure, Tally

PASS, FAIL, UNKNOWN = "pass", "fail", "unknown"
BLIP_SECONDS = 5.0  # two messages may disagree for so long, as a value changes
_SURE_AT_ONCE = ("callsign", "category", "registration", "size", "antenna_offset", "motion")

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

    def is_suspect(self) -> bool:
        """Something was amiss, but too little was heard to fail it."""
        return self.verdict == UNKNOWN and bool(self.failed_share or self.first_failure)


def _moment(failure: Failure | None) -> Moment | None:
    if failure is None:
        return None
    record, seconds = failure.record, round(failure.seconds, 1)
    when = {"time": record.time, "timestamp": record.timestamp, "seconds": seconds}
    return when | {"value": failure.value, "frame": record.hex}


def throughout(check: Check, measured: str, record: Record | None, seconds: float) -> Check:
    failure = Failure(record, measured) if record else None
    if failure:
        failure.seconds = seconds
    check.verdict, check.measured, check.failed_share = FAIL, measured, 1.0
    check.first_failure = check.longest_failure = _moment(failure)
    return check


def with_lapses(check: Check, lapses: list[Lapse], is_sure: bool, note: str) -> Check:
    """A lapse is an event, and so has no share."""
    failures = [Failure(lapse.record, lapse.said) for lapse in lapses]
    for failure, lapse in zip(failures, lapses, strict=True):
        failure.seconds = lapse.seconds
    longest = max(failures, key=lambda failure: failure.seconds)
    check.verdict, check.measured = FAIL if is_sure else UNKNOWN, str(longest.value)
    check.first_failure, check.longest_failure = _moment(failures[0]), _moment(longest)
    check.failed_share, check.note = None, note
    return check


def measured_in(tally: Tally) -> str:
    values = sorted(tally.values, key=lambda value: -tally.values[value])
    numbers = [value for value in values if isinstance(value, int)]
    if len(numbers) > 1:
        return f"{min(numbers)} to {max(numbers)}, mostly {numbers[0]}"
    return "mostly " * (len(values) > 1) + "".join(map(str, values[:1]))


def from_tally(check: Check, most_share: float, tally: Tally, heard_share: float) -> Check:
    """It fails only if it would with all that was lost in fades counted as right."""
    tally = tally.settled()
    check.measured, least = measured_in(tally), 1 if check.name == "level_off" else LEAST_SAMPLES
    if tally.excused:
        check.note = f"{tally.excused:,} frames are left out, as aircraft nearby had lost GNSS too"
    if tally.samples < least and (
        tally.failed or not tally.samples or check.name not in _SURE_AT_ONCE
    ):
        check.note = check.note or "too few frames"
        return check
    check.failed_share = round(tally.failed / tally.samples, 4)
    check.first_failure, check.longest_failure = _moment(tally.first), _moment(tally.longest)
    longest = tally.longest
    share = tally.failed / tally.samples if tally.failed >= least else 0.0
    is_more_than_a_blip = bool(share or (longest and longest.seconds >= BLIP_SECONDS))
    is_event = check.name == "level_off"
    if tally.has_lasted or is_event or share * heard_share > most_share:
        check.verdict = FAIL
        if longest and isinstance(longest.value, str) and len(tally.values) > 1:
            check.measured = longest.value
    elif tally.may_have_lasted or (is_more_than_a_blip and check.failed_share > most_share):
        check.note = "it was wrong for a moment, and fades hide whether that was all"
    elif 2 * tally.failed < tally.samples:
        check.verdict = PASS
    return check
