"""For how much of an hour the station ran, as far as the store shows it."""

import sqlite3
from typing import NamedTuple

from receiver.outputs.store.hearing import SILENCE_SECONDS
from receiver.outputs.store.schema import HOUR

AT_ONCE_SECONDS = 2.0
AT_ONCE_AIRCRAFT = 2


class Heard(NamedTuple):
    first: float
    last: float
    is_listed: bool


def heard_in(db: sqlite3.Connection, hour: int) -> list[Heard]:
    query = "SELECT first, last, is_listed FROM heard WHERE hour = ? ORDER BY first"
    return [Heard(*row) for row in db.execute(query, (hour,))]


def _silences(hour: int, heard: list[Heard]) -> list[tuple[float, float]]:
    """Those within the hour, and at its two ends, however short these are."""
    silences: list[tuple[float, float]] = []
    reached = float(hour)
    for first, last, _ in heard:
        if not silences or first - reached > SILENCE_SECONDS:
            silences.append((reached, first))
        reached = max(reached, last)
    return [*silences, (reached, hour + HOUR)]


def _is_cut(heard: list[Heard], start: float, end: float) -> bool:
    """Whether several aircraft went or came at once, which they do not in a quiet sky."""
    if end - start <= SILENCE_SECONDS:
        return False
    listed = [each for each in heard if each.is_listed]
    went = sum(0 <= start - each.last <= AT_ONCE_SECONDS for each in listed)
    came = sum(0 <= each.first - end <= AT_ONCE_SECONDS for each in listed)
    return max(went, came) >= AT_ONCE_AIRCRAFT


def seconds_run(
    hour: int, heard: list[Heard], runs: list[float], *, begins: bool, ends: bool
) -> float:
    """`runs` are the times at which runs began. With `begins`, none ran into the hour."""
    missing = 0.0
    for start, end in _silences(hour, heard) if heard else ():
        is_at_an_end = (begins and start == hour) or (ends and end == hour + HOUR)
        is_before_a_run = any(abs(run - end) <= AT_ONCE_SECONDS for run in runs)
        if is_at_an_end or is_before_a_run or _is_cut(heard, start, end):
            missing += end - start
    return max(HOUR - missing, 1)
