"""How an export of one station's hourly logs scales, and how large its tables are."""

import shutil
import time

from benchmarks.measuring import measure, scratch, table
from receiver.simulator.traffic import Traffic
from tests.support.archive import exported
from tests.support.frames import HOUR, as_csv, flight, flown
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


def one_more(count):
    """The CPU seconds to add an hourly file to all the others, each with a short flight in it."""
    shutil.rmtree(folder := scratch("year"), ignore_errors=True)
    folder.mkdir()

    def write(hour):
        plane = flight(address=0x400000 + 8 * (hour % 999), latitude=40 + hour / 1000)
        name = time.strftime("%Y-%m-%dT%HZ.csv", time.gmtime(start := HOUR + 3600 * hour))
        (folder / name).write_text(as_csv(flown(plane, 10, seed=hour), start))

    for hour in range(count - 1):
        write(hour)
    export([folder])
    write(count - 1)
    return measure([*COMMAND, "export", folder, "--to", scratch("export")]).cpu


def a_year():
    tenth, year = one_more(876), one_more(8760)
    yield (
        "One new file among 8,760",
        f"{year:.1f} s of CPU, {year / tenth:.1f} times that among 876",
    )


if __name__ == "__main__":
    print(table(["Run", "Result"], [*a_year(), *scaling()]))
