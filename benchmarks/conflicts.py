"""What looking for conflicts costs, as the sky grows wider and as it grows denser."""

import time

from benchmarks.measuring import table
from decode import Thresholds
from decode.traffic.conflicts import SLOT_SECONDS, Conflicts
from decode.traffic.encounter import path_from
from decode.traffic.reports import PathReport, Sender
from receiver.reception import Reception
from receiver.simulator.traffic import Traffic
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch

NOW = 8.0


def sky_of(count):
    station, traffic = Station(Health(), Settings(), Needs(messages=True)), Traffic(1, count)
    frames = [Reception(each.data, each.time) for each in traffic.until(NOW)]
    station.take(Batch(frames, NOW))
    return station.sky().snapshots


def share_of_a_core(sky, copies=1):
    """Each copy of the sky lies 15 degrees further east."""
    began, conflicts = time.process_time(), Conflicts(Thresholds(), None)
    for copy in range(copies):
        for aircraft in sky:
            if path := path_from(aircraft):
                path[1] += 150_000 * copy
            sender = Sender(NOW, None, f"{aircraft.icao}{copy}")
            conflicts.take(PathReport(sender, path, is_fix=True))
    conflicts.judge()
    return (time.process_time() - began) / SLOT_SECONDS


if __name__ == "__main__":
    few, some, many = map(sky_of, (150, 500, 5000))
    runs = {
        "150": (few, 1),
        "500": (some, 1),
        "5,000, over ten times the area": (some, 10),
        "5,000, in the same area": (many, 1),
    }
    shares = {name: min(share_of_a_core(*run) for _ in range(9)) for name, run in runs.items()}
    rows = [(name, f"{each:.3%}", f"{each / shares['500']:.1f}") for name, each in shares.items()]
    print(table(["Aircraft", "Of a core", "Times that of 500"], rows))
