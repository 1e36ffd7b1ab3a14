"""How an export of one station's hourly logs scales, and how large its tables are."""

import shutil

from benchmarks.measuring import measure, scratch, table
from receiver.simulator.traffic import Traffic
from tests.support.archive import exported
from tests.support.running import COMMAND, run

FILES, FILE_SECONDS = 40, 3600


def hourly_logs():
    """Three aircraft at a time, whose flights cross from one file to the next."""
    folder, traffic, path = scratch("hourly"), Traffic(1, 3), scratch("days.csv")
    shutil.rmtree(folder, ignore_errors=True)
    with path.open("w") as file:
        for end in range(10, FILES * FILE_SECONDS, 10):
            file.writelines(
                f"{1_699_999_200 + e.time:.6f},{e.data.hex()}\n" for e in traffic.until(end)
            )
    run("replay", path, "-o", "none", "--log-dir", folder)
    with path.open() as file:
        frames = sum(1 for _ in file)
    path.unlink()
    return sorted(folder.iterdir()), frames


def export(files, *options):
    shutil.rmtree(folder := scratch("export"), ignore_errors=True)
    return measure([*COMMAND, "export", *files, "--to", folder, *options])


def scaling():
    files, frames = hourly_logs()
    tenth, whole = (export(some, "--workers", 1) for some in (files[: FILES // 10], files))
    alone, folder = exported(scratch("export")), scratch("export")
    parquet = sum(path.stat().st_size for path in folder.rglob("*.parquet"))
    memory = f"{tenth.megabytes:.0f} MB and {whole.megabytes:.0f} MB"
    yield "Ten times the input", f"{whole.wall / tenth.wall:.1f} times as long; {memory}"
    yield "One worker", f"{frames / whole.cpu:,.0f} frames a CPU second"
    logged = sum(path.stat().st_size for path in files)
    yield (
        "Size",
        f"{logged / frames:.1f} bytes a logged frame, {parquet / len(alone['states']):.0f} a state",
    )


if __name__ == "__main__":
    print(table(["Run", "Result"], list(scaling())))
