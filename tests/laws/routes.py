"""Each route by which frames become results, driven through the public API and the commands.

`rows` are always pairs of a Unix time and a frame's bytes, in the order of time.
"""

import contextlib
import json
import os
import re
import select
import signal
import socket
import time
from types import SimpleNamespace
from unittest import mock

import pyarrow.parquet as pq

import intent1090
from decode.frame import seal
from decode.frames.header import type_code
from receiver.cli.main import run
from receiver.sources.net import feed
from tests.support import store

ALERTS = {"emergency", "tcas_ra", "passed_selected_altitude", "baro_mismatch", "conflict"}


def write_log(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{when:.6f},{data.hex()}\n" for when, data in rows))
    return path


def command(folder, *arguments):
    """Run a command in this process, and return the JSON records that it prints."""
    printed = folder / "stdout"
    with contextlib.ExitStack() as undo:
        for number in (signal.SIGINT, signal.SIGTERM):
            undo.callback(signal.signal, number, signal.getsignal(number))
        undo.callback(os.close, stdout := os.dup(1))
        undo.callback(os.dup2, stdout, 1)
        os.dup2(undo.enter_context(printed.open("w")).fileno(), 1)
        run([str(each) for each in arguments])
    return [json.loads(line) for line in printed.read_text().splitlines() if line.startswith("{")]


def in_seconds(table):
    """An Arrow table's rows, with each date as Unix seconds."""
    return [
        {key: cell.timestamp() if hasattr(cell, "timestamp") else cell for key, cell in row.items()}
        for row in table.to_pylist()
    ]


def table(kind, *paths, **options):
    return in_seconds(intent1090.table(*paths, kind=kind, **options))


@contextlib.contextmanager
def served_as_feed(rows):
    """Yield the address of a real socket that gives each frame at its time, and how long it lasts.

    Only the feed's clock is a stand-in: it jumps to the next frame wherever it would wait.
    """
    start, waiting = rows[0][0], list(reversed(rows))
    clock = SimpleNamespace(now=start, sender=None)

    def wait(readers, _writers, _errors, seconds):
        if clock.sender is None:
            clock.sender = server.accept()[0]
            clock.sender.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if not waiting or waiting[-1][0] > clock.now + seconds:
            clock.now += seconds
            if not waiting or round(clock.now / seconds) % 100:
                return [], [], []
            clock.sender.sendall(b"*0000;\n")  # a heartbeat
        else:
            clock.now, data = waiting.pop()
            clock.sender.sendall(b"*%s;\n" % data.hex().encode())
        return select.select(readers, [], [], 10)

    clocks = SimpleNamespace(time=lambda: clock.now, monotonic=lambda: clock.now - start)
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        mock.patch.object(feed, "time", clocks),
        mock.patch.object(feed, "select", SimpleNamespace(select=wait)),
    ):
        yield f"127.0.0.1:{server.getsockname()[1]}", rows[-1][0] - start + 1e-4
    if clock.sender:
        clock.sender.close()


def event_key(event):
    """What must be the same of an event by every route, from its record or its row."""
    values = []
    for key in ("from", "to"):
        value = event.get(f"{key}_text") or event[key]
        values.append(" ".join(value) or "off" if isinstance(value, list) else value)
    return round(event["timestamp"], 3), event["icao"], event["event"], *values


def event_keys(events):
    return {event_key(each) for each in events}


FLIGHT_COLUMNS = (
    *("flight_id", "callsign", "frames", "events", "alerts", "highest_altitude_ft"),
    *("departure", "departure_runway", "arrival", "arrival_runway"),
    *("departure_runway_side", "arrival_runway_side"),
    *("start", "end", "takeoff", "landing"),
)


def flight_keys(flights):
    def rounded(value):
        return round(value, 3) if isinstance(value, float) else value

    return {tuple(rounded(flight[key]) for key in FLIGHT_COLUMNS) for flight in flights}


def by_table(*logs, **options):
    events, flights = (table(kind, *logs, **options) for kind in ("events", "flights"))
    return event_keys(events) | flight_keys(flights)


def by_export(log, folder):
    command(folder, "export", log, "--to", folder / "tables", "--workers", 1)
    events, flights = (
        in_seconds(pq.read_table(folder / "tables" / kind)) for kind in ("events", "flights")
    )
    return event_keys(events) | flight_keys(flights)


def _in_store(folder):
    quoted = ", ".join(f'"{name}"' for name in FLIGHT_COLUMNS)
    flights = store.rows(folder, f"SELECT {quoted} FROM flights")
    query = 'SELECT timestamp, icao, event, "from", "to" FROM events JOIN flights ON id = flight'
    events = [
        {"timestamp": when, "icao": icao, "event": kind}
        | {"from": json.loads(before or "null"), "to": json.loads(after or "null")}
        for when, icao, kind, before, after in store.rows(folder, query)
    ]
    named = [dict(zip(FLIGHT_COLUMNS, each, strict=True)) for each in flights]
    return event_keys(events) | flight_keys(named)


def _printed_and_stored(folder, *source):
    state = folder / f"state-{time.monotonic_ns()}"
    printed = command(folder, *source, "--show", "events", "-o", "json", "--state-dir", state)
    return event_keys(printed), _in_store(state)


def by_replay(log, folder):
    """The events that are printed, and the events and flights that are stored."""
    return _printed_and_stored(folder, "replay", log)


def by_feed(rows, folder):
    """The same, from `connect`."""
    with served_as_feed(rows) as (address, seconds):
        return _printed_and_stored(folder, "connect", address, "--seconds", seconds)


def by_monitor(rows, *, gives_time=True):
    tracker, monitor = intent1090.Tracker(), intent1090.Monitor()
    messages = (
        tracker.update(data, when - rows[0][0] if gives_time else None, timestamp=when)
        for when, data in rows
    )
    events = [event for message in messages if message for event in monitor.update(message)]
    return event_keys(event.to_record() for event in events)


def only_events(results):
    return {each for each in results if isinstance(each[0], float)}


def verdicts(log, folder):
    return command(folder, "check", log, "-o", "json")


def live_verdict(rows, folder, icao):
    with served_as_feed(rows) as (address, seconds):
        options = "--connect", address, "--seconds", seconds, "--aircraft", icao
        return command(folder, "check", *options, "-o", "json")


def report_data(log, folder):
    """What a report draws of each flight, by address."""
    command(folder, "report", log, "--to", folder / "report.html")
    page = (folder / "report.html").read_text()
    addresses = re.findall(r"<article.*?<p class=dim>(\S+) ", page, re.DOTALL)
    flights = json.loads(re.search("id=flights>(.*?)</script>", page, re.DOTALL)[1])
    return list(zip(addresses, flights, strict=True))


def write_log_with_mlat(path, rows):
    """JSON lines, with every fourth position and velocity given again as an MLAT result."""
    records = []
    for count, (when, data) in enumerate(rows):
        records.append({"timestamp": when, "hex": data.hex()})
        if 9 <= type_code(data) <= 19 and count % 4 == 0:
            result = seal(b"\x92" + data[1:11]).hex()
            records.append({"timestamp": when + 1e-5, "hex": result, "origin": "mlat"})
    path.write_text("".join(json.dumps(each) + "\n" for each in records))
    return path
