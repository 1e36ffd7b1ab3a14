"""The CPU and memory of `export` and `replay` on one real log, beside an earlier release.

    python -m benchmarks.intake FOLDER

FOLDER holds that release's source. Compile both with packaging/compile.py, or neither.
"""

import sys
from pathlib import Path

from benchmarks.measuring import in_turns, scratch, table
from benchmarks.real_data import real
from tests.conftest import ROOT

ROUNDS = 7


def command_in(folder):
    """With its bytecode kept, as an installed package has it."""
    settings = [
        f"PYTHONPATH={Path(folder).resolve()}",
        f"PYTHONPYCACHEPREFIX={scratch('bytecode')}",
        "PYTHONDONTWRITEBYTECODE=",
    ]
    return ["env", *settings, sys.executable, "-P", "-m", "receiver"]


def side_by_side(earlier, log):
    runs = {
        "`export --workers 1`": ["export", log, "--workers", 1, "--to", scratch("made")],
        "`replay -o none`": ["replay", log, "-o", "none"],
    }
    for name, arguments in runs.items():
        then, now = in_turns([[*command_in(each), *arguments] for each in (earlier, ROOT)], ROUNDS)
        yield name, then, now, f"{now.cpu / then.cpu:.2f}"


if __name__ == "__main__":
    chittagong = real("bangladesh/chittagong.csv.gz")
    print(table(["Run", "Earlier", "Now", "CPU ratio"], side_by_side(sys.argv[1], chittagong)))
