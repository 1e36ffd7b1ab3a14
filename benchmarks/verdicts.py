"""What `check` catches: each fault on simulated flights with fades, and on two real flights.

python -m benchmarks.verdicts simulated [SEED]
python -m benchmarks.verdicts real
"""

import itertools
import random
import sys
from collections import Counter, defaultdict

from benchmarks.measuring import table
from benchmarks.real_data import real
from receiver.archive.check.rules import RULES
from receiver.simulator.fault_kinds import KINDS
from receiver.simulator.faults import Fault
from tests.laws import mishaps
from tests.support.skies import sky
from tests.support.spoilings import REAL_FLIGHTS, SPOILINGS, failed, flight_in, spoilt, verdict_on

SOUND_FLIGHTS, SECONDS = 300, 520
WHEN = {
    "From the start": {"start": 0},
    "From mid-flight": {"start": 300},
    "For 90 s": {"start": 300, "seconds": 90},
    "On the ground": {"start": 0, "ground_only": True},
}
# From just past the limit upwards. The other faults have one size, or none.
SIZES = {
    "nac_p": [7, 0],
    "nic": [6, 0],
    "sda": [1, 0],
    "sil": [2, 0],
    "selection_mismatch": [100, 1000],
    "altitude_mismatch": [150, 200, 500],
    "height_error": [2800, 4000],
    "track_error": [10, 20, 40],
    "speed_error": [8, 15, 30],
    "rate_error": [1100, 1500, 3000],
    "position_noise": [20, 40, 127],
    "position_jumps": [0.3, 0.8],
    "sent_twice": [0.005, 0.05, 0.2],
    "level_bust": [400, 800],
    **{name: [1.3, 1.6, 3] for name in KINDS if KINDS[name].slows},
}
TRIES = 3  # seeds, for each fault at each size and time
ONLY_OF_EASA = {name for name, rule in RULES.items() if not rule.faa}


def judged(seed, faults, roles=()):
    """The truth of a flight that has a sound neighbour, and its verdict after random fades."""
    flown = sky(seed, aircraft=2, seconds=SECONDS, faults=faults, roles=roles, replaces=False)
    flights = flown.truth["flights"]
    flight = next((each for each in flights if each["faults"]), flights[0])
    due = {name for fault in faults for name in fault.kind.fails.split()}
    rows = mishaps.faded(flown.rows, random.Random(seed))
    return flight, verdict_on(rows, flight["icao"], "easa" if due & ONLY_OF_EASA else "faa")


def sound(seeds):
    incidents = [[Fault(name)] for name, kind in KINDS.items() if kind.is_sound]
    roles = "departure", "arrival", "go_around", "overflight", "light", "helicopter"
    cases = [([], [role]) for role in roles] * 3 + [(faults, []) for faults in incidents]
    counts = Counter()
    for (faults, roles), seed in zip(
        itertools.cycle(cases), itertools.islice(seeds, SOUND_FLIGHTS)
    ):
        _, verdict = judged(seed, faults, roles)
        counts[verdict.verdict] += 1
        if verdict.verdict == "fail":
            print(f"seed {seed}: a sound flight fails", faults, roles, failed(verdict))
    print("Sound flights:", dict(counts))


def faults_of(name):
    for size, (when, terms) in itertools.product(SIZES.get(name, [None]), WHEN.items()):
        if KINDS[name].is_flown and when != "From the start":
            continue
        try:
            yield when, Fault(name, size=size, **({} if KINDS[name].is_flown else terms))
        except ValueError:  # it does not show there
            continue


def faulty(seeds):
    totals = Counter()
    for name in [name for name, kind in KINDS.items() if not kind.is_sound]:
        counts, by_size = defaultdict(Counter), defaultdict(Counter)
        for (when, fault), _ in itertools.product(faults_of(name), range(TRIES)):
            flight, verdict = judged(seed := next(seeds), [fault])
            if flight["verdict"] != "fail" or verdict is None:  # it never came into force
                continue
            for each in (counts[when], by_size[fault.size], totals):
                each[verdict.verdict] += 1
            if verdict.verdict == "pass":
                print(f"seed {seed}: a faulty flight passes", fault)
        cells = [_cell(counts[when]) for when in WHEN]
        caught = [size for size, each in by_size.items() if each["fail"] and not each["pass"]]
        yield f"`{name}`", *cells, caught[0] if caught else None
    print("Faulty flights:", dict(totals))


def _cell(counts):
    return f"{counts['fail']}/{counts['unknown']}/{counts['pass']}" if counts else None


def simulated(seed="1"):
    seeds = itertools.count(10_000 * int(seed))
    sound(seeds)
    rows = list(faulty(seeds))
    print(table(["Fault: fail/unknown/pass", *WHEN, "Smallest size that never passes"], rows))


def on_real_flights():
    rows = []
    for log in REAL_FLIGHTS:
        flight = flight_in(real(log))
        middle, before = (flight[-1][0] - flight[0][0]) / 2, verdict_on(flight)
        print(log, "as it is:", before.verdict, failed(before))
        for name, (_, sizes, due) in SPOILINGS.items():
            for size in sizes:
                cells = []
                for span in ((0, 1e9), (middle, 1e9), (middle, middle + 180)):
                    changed = spoilt(flight, name, size, *span)
                    verdict = verdict_on(changed)
                    if verdict is None:  # with no squitter, no address is sure
                        cells.append("no flight")
                        continue
                    new = failed(verdict) - failed(before)
                    said = "caught" if new & due or (new and not due) else verdict.verdict
                    cells.append(None if changed == sorted(flight) else said)
                rows.append((log.partition(".")[0], name, size, *cells))
    print(
        table(["Flight", "Spoiling", "Size", "From the start", "From halfway", "For 3 min"], rows)
    )


if __name__ == "__main__":
    {"simulated": simulated, "real": on_real_flights}[sys.argv[1]](*sys.argv[2:])
