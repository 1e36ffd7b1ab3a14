"""Simulated skies of whole flights, with what was really flown. See docs/simulator.md."""

import functools
import random

from receiver.simulator.airspace import Airspace
from receiver.simulator.faults import Fault
from receiver.simulator.truth import truth_of

# North and south, east and west, below the sea and a mile above it.
AIRPORTS = ("EGLL", "EHAM", "LFPG", "KDEN", "KSEA", "YSSY", "FAOR", "SCEL", "RJTT", "NZAA")


class Sky:
    def __init__(self, airspace):
        self.airspace = airspace
        self.antenna = airspace.antenna

    @functools.cached_property
    def rows(self):
        """(Unix time, frame) for all that was sent, in order."""
        return self.airspace.frames().rows(self.airspace.start)

    @functools.cached_property
    def truth(self):
        return truth_of(self.airspace)

    def save(self, path):
        path.write_text("".join(f"{time:.6f},{data.hex()}\n" for time, data in self.rows))
        return path


def sky(seed, *, aircraft=4, seconds=1500, faults=(), start=1_700_000_000.0, **options):
    """The seed picks the airport, and a beginning up to an hour after `start`.

    A fault is a `Fault`, or the text that `--fault` takes. `options` are those of `Airspace`,
    such as `airport="EGLL/27L"`, `roles=["go_around"]` and `replaces=False`.
    """
    chance = random.Random(f"sky {seed}")
    options.setdefault("airport", chance.choice(AIRPORTS))
    faults = [Fault.of(each) if isinstance(each, str) else each for each in faults]
    start += chance.randrange(3600)
    return Sky(
        Airspace(seed, aircraft=aircraft, seconds=seconds, faults=faults, start=start, **options)
    )
