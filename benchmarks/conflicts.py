"""What looking for conflicts costs, as the sky grows wider and as it grows denser."""

import time

from benchmarks.measuring import table
from decode import Thresholds
from decode.events.conflicts import SLOT_SECONDS, Conflicts, PathReport
from decode.events.encounter import path_from
from receiver.pipeline.health import Health
from receiver.pipeline.station import Station
from receiver.reception import Reception
from receiver.simulator.traffic import Traffic
from receiver.stream import Batch

NOW = 8.0


def sky_of(count):
    station, traffic = Station(Health()), Traffic(1, count)
    frames = [Reception(each.data, each.time) for each in traffic.until(NOW)]
    station.take(Batch(frames, NOW), messages=True, events=False)
    return station.listed()


def share_of_a_core(sky, copies=1):
    """Each copy of the sky lies 15 degrees further east."""
    began, conflicts = time.process_time(), Conflicts(Thresholds())
    for copy in range(copies):
        for aircraft in sky:
            if path := path_from(aircraft, NOW, NOW):
                path[1] += 150_000 * copy
            conflicts.take(PathReport(f"{aircraft.icao}{copy}", None, NOW, None, "", path))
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
