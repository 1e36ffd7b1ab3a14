"""Count the outcomes that are given to simulated approaches, heard through fades.

python -m benchmarks.go_arounds [SKIES]
"""

import sys
from collections import Counter

from receiver.reception import Reception
from receiver.simulator import stations
from receiver.simulator.airspace import Airspace
from receiver.simulator.truth import truth_of
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch

# Parallel runways, high ground, close neighbours, and two that are too short for airliners.
AIRPORTS = (
    *("EGLL", "EHAM", "LFPG", "KDEN", "KSEA", "YSSY", "FAOR"),
    *("SCEL", "RJTT", "KLAX", "EBBR", "SLLP", "EGTB", "KPAO"),
)
ROLES = ("go_around", "go_around", "go_around", "arrival", "light")
SECONDS = 1500
FADES = 0.3  # the share of frames that is lost, half of it in stretches of about 20 s
NEAR_SECONDS = 90
SETTLING_SECONDS = 90  # an approach that ends later may be cut off by the end of the log


def approaches_heard(airspace):
    hearing = stations.Hearing(airspace, stations.Station("roof", fades=FADES))
    sent = hearing.frames().rows()
    station = Station(Health(), Settings(), Needs(flights=True))
    frames = [Reception(data, time) for time, data in sent if data[0] >> 3 == 17]
    ended = station.take(Batch(frames, epoch=airspace.start)).ended + station.end_flights().ended
    return [row for flight in ended for row in flight.approaches]


def outcomes(airspace):
    """Pairs of what was flown and what was found."""
    truth, found = truth_of(airspace), approaches_heard(airspace)
    for flight in truth["flights"]:
        own = [row for row in found if row["icao"] == flight["icao"]]
        for flown in flight["approaches"]:
            near = [row for row in own if abs(row["timestamp"] - flown["time"]) < NEAR_SECONDS]
            own = [row for row in own if row not in near[:1]]
            if flown["time"] < truth["end"] - SETTLING_SECONDS:
                yield flown["outcome"], near[0]["outcome"] if near else "no row"
        for row in own:
            if row["timestamp"] < truth["end"] - SETTLING_SECONDS:
                yield "no approach", row["outcome"]


def main(skies=70):
    counts = Counter()
    for seed in range(skies):
        airport = AIRPORTS[seed % len(AIRPORTS)]
        options = {"airport": airport, "roles": ROLES, "replaces": False}
        for flown, found in outcomes(Airspace(seed, aircraft=0, seconds=SECONDS, **options)):
            counts[flown, found] += 1
            if flown != found:
                print(f"seed {seed} at {airport}: {flown} was given as {found}", flush=True)
    for (flown, found), count in sorted(counts.items()):
        print(f"{flown:13} {count:5} {found}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
