"""Try a law on seeded skies and real logs, and shrink the first input that breaks it.

A law is a function of a `Case` that returns its breaches. LAW_SEED starts on other seeds.
"""

import dataclasses
import functools
import gzip
import os
import random
import tempfile
from pathlib import Path

from tests.laws import mishaps
from tests.laws.routes import write_log

FIRST_SEED = int(os.getenv("LAW_SEED", "0"))
FAILURES = Path(__file__).parents[2] / ".law-failures"
MOST_SHRINKING_STEPS = 40
ANTENNAS = {"chittagong": (22.25, 91.81), "dhaka": (23.84, 90.40), "khulna": (22.82, 89.55)}


@dataclasses.dataclass(frozen=True)
class Case:
    """Frames to try a law on. `folder` is new and empty for each try."""

    name: str
    seed: int
    rows: list
    antenna: tuple
    folder: Path | None = None

    @property
    def chance(self):
        return random.Random(self.seed)

    @functools.cached_property
    def log(self):
        return write_log(self.folder / "log.csv", self.rows)


def seeds(count, first=0):
    return range(FIRST_SEED + first, FIRST_SEED + first + count)


@functools.cache
def _station_log(folder, station):
    with gzip.open(folder / "bangladesh" / f"{station}.csv.gz", "rt") as lines:
        return [line.rstrip().split(",") for line in lines]


def real_case(folder, seed, frames=25_000):
    """A random stretch of a real station's log, with fades."""
    chance = random.Random(seed)
    station = chance.choice(sorted(ANTENNAS) if FIRST_SEED else ["dhaka"])
    lines = _station_log(folder, station)
    first = chance.randrange(len(lines) - frames)
    rows = [(float(when), bytes.fromhex(data)) for when, data in lines[first : first + frames]]
    return Case(f"{station}-{seed}", seed, mishaps.faded(rows, chance), ANTENNAS[station])


def _breaches(law, case):
    with tempfile.TemporaryDirectory() as folder:
        return list(law(dataclasses.replace(case, folder=Path(folder))))


def _smaller_inputs(rows):
    addresses = mishaps.addresses_in(rows)
    half = len(addresses) // 2
    if half:
        yield mishaps.of_aircraft(rows, set(addresses[:half]))
        yield mishaps.of_aircraft(rows, set(addresses[half:]))
    for share in (2, 4, 8):
        yield rows[: -len(rows) // share]
        yield rows[len(rows) // share :]
    for left_out in addresses if half else ():
        yield mishaps.of_aircraft(rows, set(addresses) - {left_out})


def shrunk(law, case):
    """The case with as few aircraft and as short a time as still break the law."""
    for _ in range(MOST_SHRINKING_STEPS):
        smaller = (dataclasses.replace(case, rows=rows) for rows in _smaller_inputs(case.rows))
        usable = (each for each in smaller if 1 < len(each.rows) < len(case.rows))
        if (still_broken := next((each for each in usable if _breaches(law, each)), None)) is None:
            break
        case = still_broken
    return case


def uphold(law, cases):
    """Raise AssertionError at the first breach, and keep the short log that shows it."""
    for case in cases:
        if not (whole := _breaches(law, case)):
            continue
        case = shrunk(law, case)
        breaches = _breaches(law, case)
        where = write_log(FAILURES / f"{law.__name__}-{case.name}.csv", case.rows)
        shown = "\n".join(map(str, [*breaches[:12], "Before shrinking:", *whole[:4]]))
        raise AssertionError(f"{len(breaches)} breaches in {where}, seed {case.seed}:\n{shown}")


def differences(name, expected, found):
    """The breaches between two sets of results."""
    return [
        *((name, "lacks", each) for each in sorted(expected - found, key=str)),
        *((name, "adds", each) for each in sorted(found - expected, key=str)),
    ]
