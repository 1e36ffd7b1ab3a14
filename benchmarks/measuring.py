"""Time a command, and print tables."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.support.running import COMMAND

OUT = Path(__file__).parent / "out"


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    output: bytes

    def __str__(self):
        return f"{self.cpu:.2f} s, {self.megabytes:.0f} MB"


def measure(command, cores=None):
    def pin():
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    # A child's peak memory starts from its parent's, so a small program has to do the starting.
    with tempfile.NamedTemporaryFile("r") as peak, tempfile.TemporaryFile() as output:
        timed = ["/usr/bin/time", "-f", "%M", "-o", peak.name, *map(str, command)]
        began = time.perf_counter()
        process = subprocess.Popen(timed, stdout=output, stderr=subprocess.DEVNULL, preexec_fn=pin)
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - began, status
        if status:
            raise SystemExit(f"failed: {' '.join(timed[5:])}")
        output.seek(0)
        return Cost(wall, usage.ru_utime + usage.ru_stime, int(peak.read()) / 1000, output.read())


def least(runs, rounds, cost):
    """Each (command, cores) pair's least "wall" or "cpu", taken in turns. Other load only adds."""
    costs = [[getattr(measure(*run), cost) for run in runs] for _ in range(rounds)]
    return [min(each) for each in zip(*costs, strict=True)]


def in_turns(commands, rounds, cores=None):
    """Each command's round with the least CPU. Each run finds the folder `made` empty."""

    def afresh(command):
        shutil.rmtree(scratch("made"), ignore_errors=True)
        scratch("made").mkdir()
        return measure(command, cores)

    costs = zip(*([afresh(command) for command in commands] for _ in range(rounds)), strict=True)
    return [min(each, key=lambda cost: cost.cpu) for each in costs]


def replay(*arguments):
    return [*COMMAND, "replay", *arguments]


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(
        "| " + " | ".join("-" if cell is None else str(cell) for cell in line) + " |\n"
        for line in lines
    )


def scratch(name):
    OUT.mkdir(exist_ok=True)
    return OUT / name
