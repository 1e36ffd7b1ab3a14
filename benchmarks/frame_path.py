"""The compiled frame path beside an earlier release and rs1090. CPU, with start-up, in turns."""

import argparse
import compileall
import os
import shutil
import socket
import sys
import time
from pathlib import Path

import psutil

from benchmarks.measuring import measure, scratch, table
from benchmarks.scoring import save
from receiver.formats import beast
from receiver.reception import Reception
from receiver.simulator import scenes
from receiver.simulator.traffic import Traffic
from tests.support.running import COMMAND, Running, free_port

FEED_RATE, FEED_SECONDS = 60_000, 20
OUR_FRAME = "import receiver, sys; receiver.table(sys.argv[1], kind='messages').to_pandas()"
THEIR_FRAME = """import gzip, sys, pandas, rs1090
times, records = zip(*(line.rstrip().split(",") for line in gzip.open(sys.argv[1], "rt")))
pandas.DataFrame(rs1090.decode([each[18:] for each in records], list(map(float, times))))"""


def in_turns(name, commands, rounds):
    def afresh(command):
        shutil.rmtree(scratch("made"), ignore_errors=True)
        return measure(command)

    costs = zip(*([afresh(command) for command in commands] for _ in range(rounds)), strict=True)
    ours, theirs = (min(each, key=lambda cost: cost.cpu) for each in costs)
    both = [f"{each.cpu:.1f} s, {each.megabytes:.0f} MB" for each in (ours, theirs)]
    return name, *both, f"{ours.cpu / theirs.cpu:.2f}"


def logs(options):
    files = sorted(options.real.glob("bangladesh/*.gz"))
    for name, arguments in {
        "Three stations, `replay --show events`": ["replay", *files, "--show", "events"],
        "The same, `export --workers 1`": [
            "export",
            *files,
            "--workers=1",
            "--to",
            scratch("made"),
        ],
    }.items():
        yield in_turns(name, [[*each, *arguments] for each in options.programs], options.rounds)


def dataframe(options):
    flight = options.real / "klm1302.csv.gz"
    commands = [[sys.executable, "-c", program, flight] for program in (OUR_FRAME, THEIR_FRAME)]
    yield in_turns("A DataFrame of messages, beside rs1090", commands, 2 * options.rounds)


def station(options):
    if not (busy := options.scene):
        save(scenes.busy(2.4e6, 20, seed=1), busy := scratch("busy-2.4.cu8"))
    flags = "readsb", "--device-type", "ifile", "--ifile", busy, "--quiet", "--net"
    flags += "--net-bind-address", "127.0.0.1", "--write-json", scratch("made")
    flags += tuple(f"--net-{name}-port={free_port()}" for name in ("bo", "ro", "sbs"))
    commands = [[*each, *flags] for each in options.programs]
    yield in_turns("A whole station, on the busy scene", commands, 3 * options.rounds)
    with_store = [*commands[0], "--write-state", scratch("made")]
    yield in_turns("With the store, beside none", [with_store, commands[0]], 3 * options.rounds)


def feed(_options):
    """5,000 aircraft into `connect`, which has one core. A sender that is kept waiting is late."""
    traffic, stream, total = Traffic(1, 5000), [], FEED_RATE * FEED_SECONDS
    while len(stream) < total:
        sent = traffic.until(len(stream) / 30_000 + 1)
        stream += [beast.encode(Reception(each.data, each.time)) for each in sent]
    step = FEED_RATE // 20
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
        with Running("connect", address, "-o", "none", "--http-port", 0) as command:
            process = psutil.Process(command.process.pid)
            process.cpu_affinity(process.cpu_affinity()[:1])
            with server.accept()[0] as connection:
                began = time.monotonic()
                for start in range(0, total, step):
                    time.sleep(max(began + start / FEED_RATE - time.monotonic(), 0))
                    connection.sendall(b"".join(stream[start : start + step]))
            command.await_saying("closed the connection")
            seconds, cpu = time.monotonic() - began, sum(process.cpu_times()[:2])
            fates = "frames", "unconfirmed_frames", "duplicate_frames"
            lost = total - sum(command.metric(f"{each}_total") for each in fates)
    name = f"`connect`, {FEED_RATE:,} frames a second for {FEED_SECONDS} s"
    yield name, f"{cpu:.1f} s, done after {seconds:.1f} s, {lost:.0f} lost", None, None


if __name__ == "__main__":
    runs = {run.__name__: run for run in (logs, dataframe, station, feed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the path of the other release's intent1090")
    parser.add_argument("--only", choices=runs, action="append")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--scene", help="cu8 at 2.4 MS/s, in place of our own busy scene")
    options = parser.parse_args()
    options.programs, options.real = (
        (COMMAND, [options.baseline]),
        Path(os.environ["REAL_RECORDINGS"]),
    )
    for package in ("decode", "demod", "receiver"):  # as pip did for the other
        compileall.compile_dir(package, quiet=1)
    rows = [row for name in options.only or runs for row in runs[name](options)]
    print(table(["Run", "Ours", "The other", "Ratio"], rows))
