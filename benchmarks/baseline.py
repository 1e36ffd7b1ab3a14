"""CPU beside another install of intent1090, such as the last release, taken in turns."""

import argparse
import compileall
import os
import shutil
import tempfile

from benchmarks.measuring import least, measure, scratch, table
from benchmarks.scoring import save
from receiver.simulator import scenes
from receiver.simulator.traffic import Traffic
from tests.support.frames import DO260B, avr_log
from tests.support.running import COMMAND

PACKAGES = "decode", "demod", "receiver"


def first_start(program, tiny):
    """Ours runs from a copy, because it would otherwise find its kernels beside its source."""
    with tempfile.TemporaryDirectory() as folder:
        for package in PACKAGES:
            shutil.copytree(package, f"{folder}/{package}", ignore=shutil.ignore_patterns("*.nb?"))
        afresh = "env", "-C", folder, f"NUMBA_CACHE_DIR={folder}/cache"
        return measure([*afresh, *program, "replay", tiny, "--rate", 2.4]).wall


def comparisons(programs):
    busy, tiny, log = scratch("busy-2.4.cu8"), scratch("tiny.cu8"), scratch("frames.txt")
    save(scenes.busy(2.4e6, 20, seed=1), busy)
    tiny.write_bytes(busy.read_bytes()[:4000])
    traffic = Traffic(1, 300)
    sent = [each for second in range(60) for each in traffic.until(second + 1)]
    yield "First start, wall clock", [first_start(program, tiny) for program in programs]

    def cpu(*arguments, rounds=5):
        return least([([*program, *arguments], 1) for program in programs], rounds, "cpu")

    for effort in ("deep", "fast"):
        options = "--rate", 2.4, "--effort", effort, "-o", "avr"
        whole, start = cpu("replay", busy, *options), cpu("replay", tiny, *options)
        yield (
            f"Busy scene, {effort}, less start-up",
            [a - b for a, b in zip(whole, start, strict=True)],
        )
    yield "`decode`", cpu("decode", DO260B, rounds=15)
    forms = {
        "AVR": avr_log([each.data for each in sent], 60 / len(sent)),
        "CSV": "".join(f"{1.7e9 + each.time:.6f},{each.data.hex()}\n" for each in sent),
    }
    for form, text in forms.items():
        log.write_text(text)
        yield f"{form} log, to text", cpu("replay", log)
        yield f"{form} log, `-o json --show all`", cpu("replay", log, "-o", "json", "--show", "all")
    if real := os.getenv("REAL_RECORDINGS"):
        yield "telnet-log.txt five times, to text", cpu("replay", *[f"{real}/telnet-log.txt"] * 5)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the path of its intent1090")
    programs = COMMAND, [parser.parse_args().baseline]
    for package in PACKAGES:  # as pip did for the other; PYTHONDONTWRITEBYTECODE would leave none
        compileall.compile_dir(package, quiet=1)
    rows = [
        (name, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}")
        for name, (ours, theirs) in comparisons(programs)
    ]
    print(table(["Run", "Ours, s", "Baseline, s", "Ratio"], rows))


if __name__ == "__main__":
    main()
