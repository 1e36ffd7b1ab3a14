"""The long runs. `faults` and `minutes` go through the real pyrtlsdr and librtlsdr."""

import argparse
import contextlib
import itertools
import json
import statistics
import tempfile
import threading
import time
from pathlib import Path

import psutil

from benchmarks.scoring import save
from receiver.formats import beast
from receiver.reception import Reception
from receiver.simulator import scenes, transponder
from receiver.simulator.traffic import Traffic
from tests.support import usb
from tests.support.running import Running, connect_to, wait_for


def dongle_playing(scene, folder):
    save(scene, folder / "scene.cu8")
    return usb.UsbDongle(usb.build(folder), folder, folder / "scene.cu8")


def megabytes(command):
    return round(psutil.Process(command.process.pid).memory_info().rss / 1e6)


def everything(folder):
    ports = ("http", "beast", "avr", "sbs", "beast-in")
    return (
        *(word for name in ports for word in (f"--{name}-port", 0)),
        *("--write-json", folder / "json", "--log-dir", folder / "hourly", "--lat", 52, "--lon", 4),
    )


def keep_busy(command):
    """A reader on each feed, an open page, and a second receiver that sends in 20 aircraft."""

    def read(feed):
        with connect_to(command.port(feed)) as client:
            while client.recv(1 << 16):
                pass

    def look():
        while True:
            command.get("page/state")
            time.sleep(1)

    def send_in():
        traffic = Traffic(99, 20)
        with connect_to(command.input_port()) as client:
            for second in itertools.count(1):
                sent = traffic.until(second)
                client.sendall(
                    b"".join(beast.encode(Reception(each.data, each.time)) for each in sent)
                )
                time.sleep(1)

    def until_it_ends(work, *arguments):
        with contextlib.suppress(OSError):
            work(*arguments)

    for task in ((read, "Beast"), (read, "AVR"), (read, "SBS"), (look,), (send_in,)):
        threading.Thread(target=until_it_ends, args=task, daemon=True).start()


def faults(folder):
    """200 cycles, in turn unplugged and hung. Every tenth unplugging outlasts the back-off."""
    dongle, counts, waits = dongle_playing(scenes.sweep(2e6, 1, seed=1), folder), [], []
    with Running("live", "--show", "all", "-o", "avr", env=dongle.env) as live:
        process = psutil.Process(live.process.pid)
        for cycle in range(200):
            live.await_lines(50)
            if cycle % 2:
                dongle.set("fault", usb.HANG)
            else:
                dongle.plug()
                live.await_saying("Lost", cycle + 1)
                time.sleep(0.05 if cycle % 20 else 3.2)
                dongle.plug(usb.SERIAL)
            returned = time.monotonic()
            live.await_saying("Hearing", cycle + 1)
            waits.append(time.monotonic() - returned)
            counts.append((process.num_threads(), process.num_fds(), megabytes(live)))
        began = time.monotonic()
        status = live.stop()
    print(f"threads, descriptors, MB: {counts[9]} after 10 cycles and {counts[-1]} after 200")
    print(f"longest wait to hear again: {max(waits):.1f} s")
    print(f"Ctrl-C to exit {status}: {time.monotonic() - began:.2f} s")


def minutes(folder):
    """Ten minutes of the busy scene in real time, with everything on and in use."""
    dongle, delays, memory = dongle_playing(scenes.busy(2.4e6, 20, seed=1), folder), [], []
    arguments = "live", "--rate", "2.4", "--show", "all", "-o", "json", "--seconds", 600
    with Running(*arguments, *everything(folder), env=dongle.env, read_stdout=False) as live:
        keep_busy(live)
        began = float(wait_for(lambda: dongle.calls("stream"))[0].split()[2])
        for line in live.process.stdout:
            record = json.loads(line)
            if record["corrected_bits"] is None:  # it came in on the port
                continue
            delays.append(
                time.monotonic() - began - record["time"] - (8 + 4 * len(record["hex"])) / 1e6
            )
            if record["time"] > 60 * (len(memory) + 1):
                memory.append(megabytes(live))
        live.finish()
    print(*live.log, sep="\n")
    median, worst = 1000 * statistics.median(delays), 1000 * max(delays)
    print(f"last sample to line: median {median:.0f} ms, worst {worst:.0f} ms")
    print("MB each minute:", memory)


def day(folder):
    """A day of frames, thinned to keep it short, with everything on and in use."""
    thinned = [
        (make, 5 * shortest, 5 * longest) for make, shortest, longest in transponder.SQUITTERS
    ]
    traffic, addresses, memory = Traffic(1, 37, schedule=thinned), set(), []
    with Running("replay", "-", "-o", "none", *everything(folder)) as command:
        keep_busy(command)
        for end in range(10, 86_401, 10):
            sent = traffic.until(end)
            addresses.update(each.flight.address for each in sent)
            command.send(
                "".join(
                    f"@{round(each.time * 12e6):012X}{each.data.hex()};\n" for each in sent
                ).encode()
            )
            if end % 10_800 == 0:
                memory.append(megabytes(command))
        print(f"{len(addresses):,} aircraft, {command.metric('frames_total'):,.0f} frames")
        print("MB every three hours:", memory)
        print(f"{len(list((folder / 'hourly').iterdir()))} hourly files")


if __name__ == "__main__":
    runs = {run.__name__: run for run in (faults, minutes, day)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", choices=runs)
    with tempfile.TemporaryDirectory() as name:
        runs[parser.parse_args().run](Path(name))
