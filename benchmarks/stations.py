"""Merging real stations' logs: that it is one sky however it is given, and what it costs."""

import gzip
import random
import shutil

import pandas as pd

from benchmarks.archive import export
from benchmarks.measuring import scratch, table
from benchmarks.real_data import bangladesh
from tests.support.archive import cluster, exported, kill_a_worker_midway
from tests.support.running import run

FILES = bangladesh()


def rewritten(change, files=FILES, ending="csv"):
    shutil.rmtree(folder := scratch("stations"), ignore_errors=True)
    folder.mkdir()
    for number, path in enumerate(files):
        rows = [line.split(",") for line in gzip.decompress(path.read_bytes()).decode().split()]
        target = folder / f"{path.name.split('.')[0]}{'x' * (number // 3)}.{ending}"
        frame = pd.DataFrame(change(number, rows), columns=["timestamp", "frame"])
        if ending == "csv":
            frame.to_csv(target, index=False, header=False)
        else:
            frame.astype({"timestamp": float}).to_parquet(target)
    return sorted(folder.iterdir())


def counts():
    made = {kind: each.to_pandas() for kind, each in exported(scratch("export")).items()}
    states, events = (
        made["states"],
        made["events"].assign(when=lambda e: e.timestamp.dt.round("5s")),
    )
    twice = states.duplicated(["icao", "timestamp"]).sum()
    again = events.duplicated(["icao", "event", "to", "to_text", "when"]).sum()
    return (
        f"{len(states):,} states, {states.latitude.count():,} with a position, {twice} twice; "
        f"{len(events):,} events, {again} twice"
    )


def sameness():
    alone = []
    for path in FILES:
        alone.append(export([path], "--workers", 1))
        yield path.name, counts()
    merged, folder = export(FILES, "--workers", 1), scratch("export")
    yield "Merged", f"{counts()}; {merged.cpu / sum(each.cpu for each in alone):.2f} times the CPU"
    wanted = exported(folder)

    def late(number, rows):
        return [(f"{float(time) + 40 * (number == 1):.9f}", frame) for time, frame in rows]

    for name, files in {
        "One clock 40 s ahead": lambda: rewritten(late),
        "Shuffled rows": lambda: rewritten(
            lambda _, rows: random.Random(1).sample(rows, len(rows))
        ),
        "Parquet": lambda: rewritten(lambda _, rows: rows, ending="parquet"),
        "Files in reverse, on two workers": lambda: FILES[::-1],
    }.items():
        export(files())
        yield name, f"the same tables: {exported(folder) == wanted}; {counts()}"
    shutil.rmtree(folder)
    for path in FILES[::-1]:
        run("export", path, "--to", folder)
    yield "One file in each run", f"the same tables: {exported(folder) == wanted}"
    shutil.rmtree(folder)
    with cluster(scratch("dask")) as (address, workers):
        kill_a_worker_midway(FILES, folder, address, workers)
    yield "Dask, with a worker killed", f"the same tables: {exported(folder) == wanted}"


def scaling():
    largest = max(FILES, key=lambda path: path.stat().st_size)
    walls = [[export([largest], "--workers", n).wall for n in (1, 2)] for _ in range(3)]
    one, two = map(min, zip(*walls, strict=True))
    yield "Two workers on one file", f"{one / two:.2f} times as fast"
    chance = random.Random(1)
    many = rewritten(lambda _, rows: [r for r in rows if chance.random() < 0.3], FILES * 10)
    few, all_ = (export(each, "--workers", 1) for each in (many[::10], many))
    memory = f"{few.megabytes:.0f} and {all_.megabytes:.0f} MB"
    yield "3 stations, and 30", f"{all_.wall / few.wall:.1f} times as long; {memory}"


if __name__ == "__main__":
    print(table(["Run", "Result"], [*sameness(), *scaling()]))
