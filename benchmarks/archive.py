"""Tables beside rs1090, and how an export scales. REAL_RECORDINGS holds klm1302."""

import gzip
import os
import shutil
import time
from pathlib import Path

import pandas as pd
import rs1090

import receiver
from benchmarks.measuring import measure, scratch, table
from receiver.simulator.traffic import Traffic
from tests.support.archive import cluster, exported, kill_a_worker_midway
from tests.support.running import COMMAND, run

ROUNDS, FILES, FILE_SECONDS = 3, 40, 3600


def beside_rs1090(path):
    def ours():
        return receiver.table(path, kind="messages").to_pandas()

    def theirs():
        with gzip.open(path, "rt") as lines:
            times, records = zip(*(line.rstrip().split(",") for line in lines), strict=True)
        return pd.DataFrame(rs1090.decode([each[18:] for each in records], list(map(float, times))))

    def cpu(work):
        began = time.process_time()
        work()
        return time.process_time() - began

    mine, peer = map(min, zip(*[(cpu(ours), cpu(theirs)) for _ in range(ROUNDS)], strict=True))
    return (
        "klm1302 to a DataFrame of messages",
        f"{mine:.1f} s of CPU, {mine / peer:.2f} times rs1090's",
    )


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
    two = export(files, "--workers", 2)
    yield (
        "Two workers",
        f"{whole.wall / two.wall:.2f} times as fast; the same tables: {exported(folder) == alone}",
    )
    shutil.rmtree(folder)
    with cluster(scratch("dask")) as (address, workers):
        kill_a_worker_midway(files, folder, address, workers)
    yield "Dask, with one of two workers killed", f"the same tables: {exported(folder) == alone}"


if __name__ == "__main__":
    rows = [beside_rs1090(Path(os.environ["REAL_RECORDINGS"], "klm1302.csv.gz")), *scaling()]
    print(table(["Run", "Result"], rows))
