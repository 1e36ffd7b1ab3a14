"""All that the product gives for a log, as one digest for each output.

`python -m tests.support.pinned LOG...` prints them, to be compared between two commits or builds.
"""

import hashlib
import json
import re
import sys
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

from receiver.simulator import transponder
from receiver.simulator.traffic import Traffic
from tests.support.frames import as_csv
from tests.support.running import Running, connect_to, read_to_end, run, wait_for
from tests.support.store import rows

STATES_COLUMNS = 48  # later ones are added at the end
_WALL_CLOCK = re.compile(r'"(now|unix_timestamp|run)":[\d.]+')


def simulated_log():
    schedule = transponder.SQUITTERS + transponder.RADAR_REPLIES
    traffic = Traffic(1, 3, staged=True, schedule=schedule)
    return as_csv((each.time, each.data) for end in range(1, 100) for each in traffic.until(end))


def _lines(log, _folder):
    for show, style in ("all", "json"), ("all", "text"), ("events", "csv"), ("all", "table"):
        yield f"{show} as {style}", run("replay", log, "--show", show, "-o", style).stdout
    yield "beast", run("replay", log, "-o", "beast", text=False).stdout


def _sbs(log, _folder):
    with Running("replay", "-", "--sbs-port", 0, "--http-port", 0, "-o", "none") as station:
        client = connect_to(station.port("SBS"))
        wait_for(lambda: station.metric("clients"))
        station.send(
            b"".join(run("replay", log, "-o", "avr", text=False).stdout.splitlines(True)[:3000])
        )
        station.process.stdin.close()
        station.await_saying("has finished")
        station.stop()
    yield "sbs", re.sub(rb"[\d/]{10},[\d:.]{12}", b"", read_to_end(client))


def _archive(log, folder):
    run("export", log, "--to", folder / "tables", "--messages")
    for kind in ("states", "events", "flights", "messages"):
        table = pq.read_table(folder / "tables" / kind)
        table = table.select(range(STATES_COLUMNS)) if kind == "states" else table
        keys = [
            (key, "ascending") for key in ("time", "flight_id", "icao") if key in table.schema.names
        ]
        yield f"table of {kind}", table.sort_by(keys).to_pandas().to_csv()
    yield "check", run("check", log, "-o", "json", status=None).stdout
    run("report", log, "--to", folder / "report.html")
    yield "report", re.search("<nav.*?</script>", (folder / "report.html").read_text(), re.S)[0]


def _station(log, folder):
    options = "--http-port", 0, "-o", "none", "--state-dir", folder
    with Running("replay", log, *options) as station:
        station.await_saying("has finished")
        frames = station.metric("frames_total")
        wait_for(lambda: rows(folder, "SELECT sum(frames) FROM hours") == [(frames,)])
        yield "aircraft.json", _WALL_CLOCK.sub("", station.get("data/aircraft.json"))
        yield "page", _WALL_CLOCK.sub("", state := station.get("page/state"))
        listed = [each["icao"] for each in json.loads(state)["aircraft"]]
        yield "panels", [station.get(f"page/aircraft/{icao}") for icao in listed]
        traces = [station.json(f"data/traces/00/trace_recent_{icao}.json") for icao in listed]
        yield "traces", [each["trace"] for each in traces]
        station.stop()
    for name in ("flights", "events", "points", "hours"):
        yield f"stored {name}", rows(folder, f"SELECT * FROM {name}")
    with Running("connect", "--avr-in-port", 0, *options) as station:
        flights = station.json("data/flights.json")["flights"][:20]
        yield "history", [station.get(f"page/past/flight?id={f['flight_id']}") for f in flights]


def digests(log, folder):
    outputs = (each for make in (_lines, _sbs, _archive, _station) for each in make(log, folder))
    return {name: hashlib.sha256(repr(made).encode()).hexdigest()[:12] for name, made in outputs}


if __name__ == "__main__":
    for path in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            for output, digest in digests(path, Path(scratch)).items():
                print(Path(path).name, output, digest)
