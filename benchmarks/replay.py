"""Start-up, cores, hostile input, long files, high rates and frame logs."""

import shutil
import tempfile

import numpy as np

from benchmarks.measuring import least, measure, replay, scratch, table
from benchmarks.scoring import save
from receiver.simulator import scenes
from receiver.simulator.traffic import Traffic
from tests.support.frames import avr_log
from tests.support.running import COMMAND

ROUNDS = 9


def quickest(*runs, rounds=ROUNDS):
    return least(runs, rounds, "wall")


def cores(busy, tiny):
    """What one core takes is in `receivers`, beside other receivers."""
    commands = [(replay(path, "--rate=2.4"), count) for count in (1, 2) for path in (busy, tiny)]
    one, one_start, two, two_start = quickest(*commands)
    yield "Busy scene, two cores", f"{(one - one_start) / (two - two_start):.2f} times one core"
    yield (
        "`decode`",
        f"{quickest(([*COMMAND, 'decode', '8DA05629EA21485CBF3F8CADAEEB'],))[0]:.2f} s",
    )


def first_start(tiny):
    """From a copy, because it would otherwise find its kernels beside its source."""
    with tempfile.TemporaryDirectory() as folder:
        for package in ("decode", "demod", "receiver"):
            shutil.copytree(package, f"{folder}/{package}", ignore=lambda *_: ["__pycache__"])
        afresh = "env", "-C", folder, f"XDG_CACHE_HOME={folder}", f"NUMBA_CACHE_DIR={folder}"
        yield "The first start", f"{measure([*afresh, *replay(tiny, '--rate=2.4')]).wall:.0f} s"


def hostile(start):
    count, path = 10 * 2_400_000, scratch("hostile.cu8")
    microseconds = np.arange(count) / 2.4
    preambles = np.isin((2 * microseconds).astype(int) % 24, (0, 2, 7, 9, 16, 19, 20, 23))
    signals = {
        "A steady carrier": lambda: 90 * np.exp(0.7j * microseconds),
        "Full-scale noise": lambda: (
            np.random.default_rng(1).uniform(-128, 128, 2 * count).view(complex)
        ),
        "An unbroken pulse train": lambda: (
            90 * (microseconds % 1 < 0.5) * np.exp(0.7j * microseconds)
        ),
        "Preambles end to end": lambda: 90 * preambles * np.exp(0.7j * microseconds),
    }
    for name, make in signals.items():
        (make().view(float) + 128).astype(np.uint8).tofile(path)
        yield (
            f"{name}, one core",
            f"{10 / (measure(replay(path, '--rate', '2.4'), 1).wall - start):.1f} times real time",
        )


def lengths(busy):
    path = scratch("long.cu8")
    with busy.open("rb") as file:
        part = file.read(80_000_000)
    for copies in (1, 10):
        path.write_bytes(part * copies)
        cost = measure(replay(path))
        yield (
            f"{80 * copies} MB with no options, start-up included",
            f"{cost.wall:.1f} s, {cost.megabytes:.0f} MB of memory",
        )
    path.unlink()


def high_rate(start):
    path = scratch("wide.cu8")
    save(scenes.busy(20e6, 3, seed=1), path)
    (wall,) = quickest((replay(path, "--rate", "20", "--frequency", "1090.1"), 1))
    yield "20 MS/s, shifted and resampled, one core", f"{3 / (wall - start):.1f} times real time"


def logs():
    traffic, path = Traffic(1, 300), scratch("frames.txt")
    frames = [each.data for second in range(100) for each in traffic.until(second + 1)]
    forms = {
        "AVR": avr_log(frames, 1 / 2000),
        "CSV": "".join(f"{1.7e9 + i / 2000:.6f},{f.hex()}\n" for i, f in enumerate(frames)),
    }
    for form, text in forms.items():
        path.write_text(text)
        for options in (("-o", "text"), ("-o", "json", "--show", "all")):
            (wall,) = quickest((replay(path, *options),), rounds=5)
            yield (
                f"{form} log, `{' '.join(options)}`, start-up included",
                f"{len(frames) / wall:,.0f} frames a second",
            )


def main():
    busy, tiny = scratch("busy-2.4.cu8"), scratch("tiny.cu8")
    save(scenes.busy(2.4e6, 20, seed=1), busy)
    tiny.write_bytes(busy.read_bytes()[:4000])
    (start,) = quickest((replay(tiny, "--rate", "2.4"), 1))
    runs = (
        cores(busy, tiny),
        first_start(tiny),
        hostile(start),
        lengths(busy),
        high_rate(start),
        logs(),
    )
    print(table(["Run", "Result"], [row for run in runs for row in run]))


if __name__ == "__main__":
    main()
