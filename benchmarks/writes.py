"""The bytes that a live station's store writes for real traffic, beside another release's.

The log is played as a feed, on a clock that follows its frames. Each release runs this file.
"""

import argparse
import gzip
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from types import SimpleNamespace

MINUTES = 180


class LogEvent:
    """Stands for the event that wakes the store's thread, which then runs in step with the log."""

    def __init__(self):
        self._is_set = self.is_over = False
        self.turn, self.done = threading.Semaphore(0), threading.Semaphore(0)

    def set(self):
        self._is_set = True

    def clear(self):
        self._is_set = False

    def wait(self, _seconds):
        self.done.release()
        self.turn.acquire(timeout=0.01 if self.is_over else None)
        return self._is_set


def bytes_written():
    fields = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(fields["wchar"])


def play(log, folder):
    from receiver.config import Config
    from receiver.outputs.store import ageing, store
    from receiver.reception import Reception
    from receiver.running import run
    from receiver.stream import Batch, Source

    with gzip.open(log, "rt") as lines:
        rows = [(float(when), bytes.fromhex(data)) for when, data in (r.split(",") for r in lines)]
    start, clock, wake = rows[0][0], SimpleNamespace(now=0.0), LogEvent()

    class Live(Source):
        live = True

        def read(self):
            waiting = rows[::-1]
            wake.done.acquire()
            for second in range(1, 60 * MINUTES):
                frames = []
                while waiting[-1][0] < start + second:
                    when, data = waiting.pop()
                    frames.append(Reception(data, when - start, when))
                clock.now = second
                yield Batch(frames, float(second))
                wake.turn.release()
                wake.done.acquire()
            wake.is_over = True
            wake.turn.release()

    on_log = SimpleNamespace(monotonic=lambda: clock.now, time=time.time, sleep=time.sleep)
    store.time = ageing.time = on_log
    store.threading = SimpleNamespace(**vars(threading) | {"Event": lambda: wake})
    run.SOURCES["connect"] = lambda _config, _health: Live()
    config = Config(command="connect", state_dir=folder, output="none", antenna=(22.3, 91.8))
    before = bytes_written()
    for _ in run.Run(config).updates():
        pass
    print(bytes_written() - before)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the path of the other release's python")
    parser.add_argument("--play", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.play:
        with tempfile.TemporaryDirectory() as name:
            play(options.play, name)
        sys.exit()
    from benchmarks.measuring import table
    from benchmarks.real_data import real

    results = []
    for station in ("dhaka", "chittagong", "khulna"):
        arguments = "-P", __file__, "-", "--play", real(f"bangladesh/{station}.csv.gz")
        ours, earlier = (
            int(subprocess.check_output([python, "-B", *arguments]))
            for python in (sys.executable, options.baseline)
        )
        results.append(
            (station, f"{ours / 1e6:.1f} MB", f"{earlier / 1e6:.1f} MB", f"{ours / earlier:.2f}")
        )
    print(table([f"{MINUTES} minutes", "Ours", "The earlier release", "Ratio"], results))
