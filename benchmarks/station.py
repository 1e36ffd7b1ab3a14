"""What a station costs in real time, beside an earlier release and dump1090 or readsb."""

import argparse
import compileall
import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import in_turns, scratch, table
from benchmarks.real_data import real
from benchmarks.scoring import save
from receiver.simulator import scenes
from tests.support import usb
from tests.support.listeners import Webhook
from tests.support.running import COMMAND, Running, connect_to, free_port


def as_readsb(*source):
    ports = [word for name in ("bo", "ro", "sbs") for word in (f"--net-{name}-port", free_port())]
    served = "--net", "--net-bind-address", "127.0.0.1", *ports, "--write-json", scratch("made")
    return [*source, "--quiet", *served]


def compared(name, commands, rounds, cores=None):
    ours, earlier, *peer = in_turns(commands, rounds, cores)
    return name, ours, earlier, f"{ours.cpu / earlier.cpu:.2f}", peer[0] if peer else None


def throttled(options):
    return as_readsb("--device-type", "ifile", "--ifile", options.scene, "--throttle")


def on_the_model(options, *flags, **settings):
    seconds = options.scene.stat().st_size / 4.8e6
    flags = *as_readsb("--device-type", "rtlsdr", f"--auto-exit={seconds}"), *flags
    env = options.dongle.env | {f"INTENT1090_{name}": value for name, value in settings.items()}
    env = [f"{name}={value}" for name, value in env.items()]
    return [["env", *env, *each, "readsb", *flags] for each in options.programs]


def real_time(options):
    flags = throttled(options)
    commands = [[*each, "readsb", *flags] for each in options.programs]
    if options.peer:
        own = flags if "readsb" in options.peer else flags[2:]
        commands.append([options.peer, *own, "--net-ri-port", 0, "--net-bi-port", 0])
    yield compared("A station, in real time", commands, options.rounds)


def one_core(options):
    commands = [[*each, "readsb", *throttled(options)] for each in options.programs]
    yield compared("The same, on one core", commands, options.rounds, 1)


def dongle(options):
    yield compared("Over the model of a dongle", on_the_model(options), options.rounds)


def everything(options):
    """The same station with its page, store, hourly log and alerts."""
    made = scratch("made")
    flags = "--lat=52", "--lon=4", "--write-state", made
    with Webhook() as webhook:
        more = {"HTTP_PORT": 0, "LOG_DIR": made / "logs", "NOTIFY": webhook.url}
        commands = on_the_model(options, *flags, **more)
        yield compared("With the page, store, log and alerts", commands, options.rounds)


def start(options):
    (tiny := scratch("tiny.cu8")).write_bytes(options.scene.read_bytes()[:4000])
    flags = as_readsb("--device-type", "ifile", "--ifile", tiny)
    yield compared("A warm start", [[*each, "readsb", *flags] for each in options.programs], 9)


def logs(options):
    log = real("bangladesh/chittagong.csv.gz")
    for command in ("replay -o none", f"export --workers 1 --to {scratch('made')}"):
        commands = [[*each, *command.split(), log] for each in options.programs]
        yield compared(
            f"Chittagong, `{command.partition(' --to')[0]}`", commands, 2 * options.rounds
        )


def monitor(options):
    script, log = Path(__file__).with_name("monitoring.py"), real("bangladesh/chittagong.csv.gz")
    pythons = sys.executable, Path(options.baseline).with_name("python")
    commands = [[python, script, log] for python in pythons]
    yield compared("Chittagong, `Tracker` with `Monitor`", commands, 2 * options.rounds)


def delay(options):
    """From a frame's own time, by the receiver's clock, until a client of the feed has it."""
    arguments = "live", "--rate=2.4", "--seconds=8", "--avr-port=0", "-o", "json", "--show=all"
    with Running(*arguments, env=options.dongle.env) as station:
        with connect_to(station.port("AVR")) as client, client.makefile() as lines:
            arrivals = [(line.strip("*;\n"), time.time()) for line in lines][1:]
        station.finish()
    sent = station.records()[-len(arrivals) :]
    assert [each["hex"] for each in sent] == [frame for frame, _ in arrivals]
    longest = max(when - each["timestamp"] for each, (_, when) in zip(sent, arrivals, strict=True))
    yield "The longest delay to a feed", f"{1000 * longest:.0f} ms", None, None, None


if __name__ == "__main__":
    runs = {
        run.__name__: run
        for run in (real_time, one_core, dongle, everything, start, logs, monitor, delay)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the path of the other release's intent1090")
    parser.add_argument("--peer", default=shutil.which("dump1090-mutability"))
    parser.add_argument("--only", choices=runs, action="append")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument(
        "--scene", type=Path, help="cu8 at 2.4 MS/s, in place of our own busy scene"
    )
    options = parser.parse_args()
    options.programs = COMMAND, [options.baseline]
    if not options.scene:
        options.scene = scratch("station.cu8")
        save(scenes.busy(2.4e6, 10, seed=1), options.scene)
    for package in ("decode", "demod", "receiver"):  # as pip did for the other
        compileall.compile_dir(package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        options.dongle = usb.UsbDongle(usb.build(Path(folder)), Path(folder), options.scene)
        rows = [row for name in options.only or runs for row in runs[name](options)]
    print(table(["Run", "Ours", "The earlier release", "Ratio", "The peer"], rows))
