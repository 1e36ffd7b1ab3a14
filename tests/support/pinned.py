"""All that the product gives for a log. Each function yields outputs, as a name and its rows."""

import contextlib
import json
import re
import sqlite3

import pyarrow.parquet as pq

from tests.support.running import Running, connect_to, read_to_end, run, wait_for
from tests.support.store import rows

_WALL_CLOCK = ("now", "unix_timestamp", "run")
_ORDER = ("time", "start_time", "flight_id", "icao")
_REPORT_BREAKS = re.compile(r'\n|(?=<(?:li|tr|p|h\d|section|script)\b)|(?<=[\]}],)(?=["{])')


def _of_json(value, place=""):
    """A row for each object, which says where in the document it is."""
    if isinstance(value, list):
        for index, each in enumerate(value):
            yield from _of_json(each, f"{place}/{index}")
    elif isinstance(value, dict):
        nested = {key: each for key, each in value.items() if _holds_objects(each)}
        own = {k: each for k, each in value.items() if k not in nested and k not in _WALL_CLOCK}
        yield {"in": place} | own
        for key, each in nested.items():
            yield from _of_json(each, f"{place}/{key}")
    else:
        yield {"in": place, "value": value}


def _holds_objects(value):
    if isinstance(value, list):
        return any(isinstance(each, dict) for each in value)
    return isinstance(value, dict)


def printed(log, _folder):
    decoded = run("replay", log, "--show", "all", "-o", "json").stdout
    yield "replay.json", [json.loads(line) for line in decoded.splitlines()]
    for show, style in ("all", "text"), ("events", "csv"), ("all", "table"):
        lines = run("replay", log, "--show", show, "-o", style).stdout.splitlines()
        yield f"replay.{style}", lines
    beast = run("replay", log, "-o", "beast", text=False).stdout
    yield (
        "replay.beast",
        [record.hex() for record in re.findall(rb"(?s)\x1a(?:\x1a\x1a|[^\x1a])+", beast)],
    )


def sbs(log, _folder):
    avr = run("replay", log, "-o", "avr", text=False).stdout.splitlines(True)
    with Running("replay", "-", "--sbs-port", 0, "--http-port", 0, "-o", "none") as station:
        client = connect_to(station.port("SBS"))
        wait_for(lambda: station.metric("clients"))
        station.send(b"".join(avr[:3000]))
        station.process.stdin.close()
        station.await_saying("has finished")
        station.stop()
    yield "sbs", re.sub(r"[\d/]{10},[\d:.]{12}", "", read_to_end(client).decode()).splitlines()


def exported(log, folder, *options):
    run("export", log, "--to", folder / "tables", *options)
    for kind in sorted((folder / "tables").glob("[!.]*")):
        table = pq.read_table(kind)
        keys = [(key, "ascending") for key in _ORDER if key in table.schema.names]
        yield f"table.{kind.name}", table.sort_by(keys)


def exported_with_messages(log, folder):
    return exported(log, folder, "--messages")


def checked(log, _folder):
    verdicts = map(json.loads, run("check", log, "-o", "json", status=None).stdout.splitlines())
    yield "check.json", [row for each in verdicts for row in _of_json(each, each["flight_id"])]


def reported(log, folder):
    yield "check.text", run("check", log, status=None).stdout.splitlines()
    run("report", log, "--to", folder / "report.html")
    body = re.search("<nav.*?</script>", (folder / "report.html").read_text(), re.S)[0]
    yield "report", _REPORT_BREAKS.split(body)


def served(log, folder, *options):
    options += "--http-port", 0, "-o", "none", "--state-dir", folder

    def documents(paths):
        return [row for path in paths for row in _of_json(station.json(path), path)]

    with Running("replay", log, *options) as station:
        station.await_saying("has finished")
        frames = station.metric("frames_total")
        wait_for(lambda: rows(folder, "SELECT sum(frames) FROM hours") == [(frames,)])
        yield "aircraft.json", list(_of_json(station.json("data/aircraft.json")))
        state = station.json("page/state")
        yield "page", list(_of_json(state))
        listed = [each["icao"] for each in state["aircraft"]]
        yield "page.panels", documents(f"page/aircraft/{icao}" for icao in listed)
        traces = {icao: station.json(f"data/traces/00/trace_recent_{icao}.json") for icao in listed}
        points = [(icao, point) for icao, each in traces.items() for point in each["trace"]]
        yield "traces", [f"{icao} {json.dumps(point)}" for icao, point in points]
        station.stop()
    with contextlib.closing(sqlite3.connect(folder / "station.sqlite")) as store:
        store.row_factory = sqlite3.Row
        for name in ("flights", "events", "points", "hours", "coverage", "heard"):
            yield f"store.{name}", list(map(dict, store.execute(f"SELECT * FROM {name}")))
    with Running("connect", "--avr-in-port", 0, *options) as station:
        flights = station.json("data/flights.json")["flights"][:20]
        yield "page.past", documents(f"page/past/flight?id={f['flight_id']}" for f in flights)
