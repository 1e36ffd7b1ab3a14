"""The same input into readsb and into `intent1090 readsb`, on the loopback address."""

import argparse
import contextlib
import gzip
import json
import socket
import subprocess
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import intent1090
from benchmarks.measuring import table
from benchmarks.real_data import real
from receiver.formats import beast
from receiver.reception import FROM_UAT
from tests.support.running import COMMAND, connect_to, free_port, read_to_end

SECONDS, STEPS = 20, 400
# These count or time what came in, and so depend on the moment.
LEFT_OUT = {"seen", "seen_pos", "rssi", "messages"}
RATE_SOURCE_BIT = 1 << 44  # of a velocity frame, which readsb's UAT converter inverts


def heard_by(program, inputs):
    """Its aircraft.json, and the frames on its Beast feed."""
    with contextlib.ExitStack() as stack:
        folder, port = stack.enter_context(tempfile.TemporaryDirectory()), free_port()
        servers = {kind: socket.create_server(("127.0.0.1", 0)) for kind in inputs}
        flags = ["--net", "--net-only", "--quiet", "--net-bind-address=127.0.0.1"]
        flags += [f"--write-json={folder}", f"--net-bo-port={port}"]
        flags += [f"--net-{name}-port=0" for name in ("ro", "ri", "bi", "sbs")]
        flags += ["--lat=37.4", "--lon=-122.1"] * ("uat_in" in inputs)  # where the samples are from
        for kind, server in servers.items():
            port_in = stack.enter_context(server).getsockname()[1]
            flags.append(f"--net-connector=127.0.0.1,{port_in},{kind}")
        process = subprocess.Popen([*program, *flags], stderr=subprocess.DEVNULL)
        feed = stack.enter_context(ThreadPoolExecutor()).submit(read_to_end, connect_to(port))
        stack.callback(process.wait)
        stack.callback(process.terminate)
        senders = {kind: stack.enter_context(each.accept()[0]) for kind, each in servers.items()}
        time.sleep(2)
        for step in range(STEPS):
            for kind, lines in inputs.items():
                part = lines[len(lines) * step // STEPS : len(lines) * (step + 1) // STEPS]
                senders[kind].sendall(b"".join(part))
            time.sleep(SECONDS / STEPS)
        time.sleep(2.5)
        aircraft = json.loads(Path(folder, "aircraft.json").read_text())["aircraft"]
    frames = beast.Parser().feed(feed.result() + beast.HEARTBEAT)
    return {each["hex"]: each for each in aircraft}, frames


def is_same(one, other):
    if isinstance(one, int | float) and isinstance(other, int | float):
        return abs(one - other) <= 0.06  # the two round differently
    return one == other


def aircraft_row(ours, theirs):
    both = len(ours.keys() & theirs.keys())
    return (
        "Aircraft",
        f"{both} in both, {len(ours) - both} only ours, {len(theirs) - both} only its",
    )


def mode_s(both):
    log = intent1090.replay(real("germany.avr.gz"))
    lines = [f"*{each.hex};\n".encode() for each in log if each.time < SECONDS]
    (ours, _), (theirs, _) = both({"raw_in": lines})
    same, different = 0, Counter()
    for icao in ours.keys() & theirs.keys():
        for key in (ours[icao].keys() & theirs[icao].keys()) - LEFT_OUT:
            same += (is_alike := is_same(ours[icao][key], theirs[icao][key]))
            different[key] += not is_alike
    yield aircraft_row(ours, theirs)
    yield f"Values from {len(lines):,} frames", f"{same:,} the same; different: {dict(+different)}"


def uat(both, samples):
    def but_for_that_bit(frames):
        made = [each.data for each in frames if each.marks & FROM_UAT]
        return Counter(
            (int.from_bytes(data) & ~(RATE_SOURCE_BIT * (data[4] >> 3 == 19))) >> 24
            for data in made
        )

    with gzip.open(samples) as lines:
        (ours, our_frames), (theirs, their_frames) = both({"uat_in": list(lines)})
    yield aircraft_row(ours, theirs)
    our_frames, their_frames = map(but_for_that_bit, (our_frames, their_frames))
    same = (our_frames & their_frames).total()
    yield (
        "UAT frames",
        f"{same:,} the same, of our {our_frames.total():,} and its {their_frames.total():,}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readsb", help="the path of readsb")
    parser.add_argument("--uat", help="sample-data.txt.gz, from mutability/dump978")
    options = parser.parse_args()

    def both(inputs):
        with ThreadPoolExecutor() as pool:
            return list(pool.map(heard_by, ([*COMMAND, "readsb"], [options.readsb]), [inputs] * 2))

    print(
        table(["What", "Result"], [*mode_s(both), *(uat(both, options.uat) if options.uat else ())])
    )


if __name__ == "__main__":
    main()
