"""Does each squitter come as often as it should?"""

import bisect
import statistics
from collections.abc import Iterator

from receiver.archive.check.evidence import Evidence
from receiver.archive.check.outcome import PASS, UNKNOWN, Check, throughout
from receiver.archive.check.pace import SLACK_SECONDS, WELL_HEARD
from receiver.archive.check.rules import RATES, STANDARD, Rate

LEAST_GAPS, LEAST_GAPS_TO_FAIL, LEAST_SHARE_TO_FAIL = 8, 20, 0.4
MISSED = "frames were missed, or their times are too rough or sped up"


def _interval(gaps: list[float]) -> tuple[float, float] | None:
    """The mean of the shortest common gaps, and their share. Longer ones had frames missed."""
    if len(gaps := sorted(gaps)) < LEAST_GAPS:
        return None
    shortest = gaps[len(gaps) // 20]
    single = gaps[bisect.bisect_left(gaps, 0.7 * shortest) : bisect.bisect(gaps, 1.55 * shortest)]
    return (statistics.fmean(single), len(single) / len(gaps)) if len(single) >= 5 else None


def _right_interval(rate: Rate, gaps: list[float], seconds: float) -> float | None:
    """That interval if it is within the limits. Rough times shorten it, and not the median."""
    for low, high in filter(None, (rate.seconds, rate.also)):
        if low - SLACK_SECONDS <= seconds <= high + SLACK_SECONDS:
            return seconds
    median = statistics.median(gaps)
    return median if rate.seconds[0] <= median <= rate.seconds[1] else None


def rate_checks(evidence: Evidence) -> Iterator[Check]:
    found = {kind: each for kind, gaps in evidence.timing.gaps.items() if (each := _interval(gaps))}
    right = {
        kind: interval
        for kind, each in found.items()
        if (interval := _right_interval(RATES[kind], evidence.timing.gaps[kind], each[0]))
    }
    # Only a log in which the quickest squitters keep time can show that another does not.
    quick = {"position", "velocity"} & set(evidence.timing.gaps)
    # Two antennas send in turns. If only one is heard, even the quickest come half as often.
    is_well_heard = not quick or any(found[kind][1] >= WELL_HEARD for kind in quick & set(right))
    for kind, rate in RATES.items():
        limit = "{} to {} s".format(*rate.seconds)
        check = Check(f"{kind}_rate", rate.title, UNKNOWN, "too few frames", limit, STANDARD)
        if kind in found:
            (interval, share), gaps = found[kind], evidence.timing.gaps[kind]
            check.measured = f"{right.get(kind, interval):.2f} s"
            is_enough = len(gaps) >= LEAST_GAPS_TO_FAIL and (not quick or quick & set(right))
            is_never_right = is_well_heard and min(gaps) > rate.seconds[1]
            is_steady = share >= LEAST_SHARE_TO_FAIL
            if kind in right:
                check.verdict, check.failed_share = PASS, 0.0
            elif is_enough and (is_never_right or (is_steady and interval < 1.7 * rate.seconds[0])):
                first, last = evidence.timing.first_of[kind], evidence.timing.heard[kind]
                throughout(check, check.measured, first, last.now - first.now)
                if not is_steady:  # so many were missed that it cannot fail, but it must not pass
                    check.verdict, check.failed_share, check.note = UNKNOWN, None, MISSED
            else:
                check.note = MISSED
        yield check
