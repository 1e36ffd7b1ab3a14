"""Which logs are one station's. Their names suggest it, and their times and frames decide."""

import math
import os
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from receiver.overlap import Sample, overlap, pooled
from receiver.sources.files import names
from receiver.sources.merge.clocks import LEAST_MATCHES
from receiver.sources.merge.offsets import FURTHEST_MICROS
from receiver.sources.merge.sampling import positions_in
from receiver.sources.merge.spool import Spool

TOUCHING_MICROS = 2_500_000  # one station's files may overlap by this much where they are cut
FURTHEST_SECONDS = FURTHEST_MICROS / 1e6
FILES_AT_ONCE = 200
LEAST_SHARE = 0.02  # a helicopter that hovers sends one position many times


class Log(NamedTuple):
    path: str
    spool: Spool


def _overlapping(groups: list[list[Log]]) -> list[tuple[int, Log]]:
    """The logs that run at the same time as another group's, each with its group's number."""
    logs = [(number, log) for number, group in enumerate(groups) for log in group]
    logs.sort(key=lambda each: each[1].spool.first)
    found, longest = set(), 0
    for index, (number, log) in enumerate(logs):
        theirs, other = logs[longest]
        is_within = log.spool.last <= other.spool.last
        if theirs != number and (is_within or other.spool.last - log.spool.first > TOUCHING_MICROS):
            found |= {index, longest}
        longest = longest if is_within else index
    return [logs[index] for index in sorted(found)]


def _hear_one_sky(groups: list[list[Log]], *, counts_copies: bool) -> bool:
    """Whether two groups heard the same positions at about the same times.

    A copy is a position that both have at the very same time.
    """
    logs = _overlapping(groups)
    for start in range(0, len(logs), FILES_AT_ONCE - 1):
        earlier: list[tuple[int, int, Sample]] = []  # each log's group, end and positions
        shared = 0
        for group, (_, spool) in logs[start : start + FILES_AT_ONCE]:
            sketch = spool.index()[2]
            own = positions_in(sketch[sketch["station"] == 0])  # not named in a column
            since = spool.first - FURTHEST_MICROS
            if others := [each for of, end, each in earlier if of != group and end >= since]:
                theirs = pooled(others)
                shared += overlap(own, theirs, within=FURTHEST_SECONDS, spread=math.inf).frames
                if not counts_copies:
                    shared -= overlap(own, theirs, within=0).frames
            earlier.append((group, spool.last, own))
        if shared >= max(LEAST_MATCHES, LEAST_SHARE * sum(len(each.keys) for *_, each in earlier)):
            return True
    return False


def _have_a_file_name_in_common(groups: list[list[Log]]) -> bool:
    file_names = [name for group in groups for name in {os.path.basename(p) for p, _ in group}]
    return len(set(file_names)) < len(file_names)


def _in_lanes(logs: list[Log]) -> list[list[Log]]:
    """As few lists as can be, in each of which one log follows another."""
    lanes: list[list[Log]] = []
    for log in sorted(logs, key=lambda each: (each.spool.first, each.path)):
        free = (lane for lane in lanes if lane[-1].spool.last - log.spool.first <= TOUCHING_MICROS)
        if (lane := next(free, None)) is None:
            lanes.append(lane := [])
        lane.append(log)
    return lanes


def _apart(logs: list[Log], level: int = 0) -> Iterator[tuple[list[str], list[Log]]]:
    """Each station's logs, with the parts of their paths that set them apart.

    A word in the path is tried first, then a number, and last the file itself. Files that differ
    only in their dates, and have a frame at the very same time, are one log that was kept twice.
    """
    if level == 2:
        is_split = _hear_one_sky([[log] for log in logs], counts_copies=False)
        for number, lane in enumerate(_in_lanes(logs) if is_split else [logs]):
            yield [names.stem_of(lane[0].path)] * bool(number), lane
        return
    key = (names.without_numbers, names.without_dates)[level]
    by_key = names.grouped(logs, lambda log: key(log.path))
    groups = list(by_key.values())
    is_split = len(groups) > 1 and (
        _have_a_file_name_in_common(groups)
        or (_hear_one_sky(groups, counts_copies=True) if level else bool(_overlapping(groups)))
    )
    if not is_split:
        yield from _apart(logs, level + 1)
        return
    for part, group in zip(names.differing_parts(list(by_key)), groups, strict=True):
        for parts, own in _apart(group, level + 1):
            yield [part] * bool(part) + parts, own


def name_stations(logs: list[Log]) -> None:
    """Sets the station of each spool's frames, where its log has no column for that."""
    stations = []
    heard = sorted((log for log in logs if log.spool.frames), key=lambda log: log.path)
    for usual, alike in names.grouped(heard, lambda log: names.station_of(log.path)).items():
        for parts, own in _apart(alike):
            folder = os.path.basename(os.path.dirname(os.path.abspath(own[0].path)))
            is_bare = not parts or parts == [os.fsencode(folder).decode(errors="replace")]
            stations.append(("/".join(parts + [usual] * is_bare), usual, own))
    counts, taken = Counter(name for name, _, _ in stations), Counter[str]()
    for name, usual, own in stations:
        name = f"{name}/{usual}" if counts[name] > 1 and name != usual else name
        taken[name] += 1
        for log in own:
            log.spool.stations[0] = name if taken[name] == 1 else f"{name} {taken[name]}"
