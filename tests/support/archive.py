"""Exports, and a real Dask cluster on the loopback address."""

import contextlib
import subprocess
import sys

import pyarrow.parquet as pq

from receiver.archive.export.export import export
from receiver.archive.export.workers import Workers
from receiver.archive.job import Job
from receiver.sources.files.overrides import Overrides
from receiver.station.settings import Settings
from tests.support.running import Running, connect_to, free_port, wait_for


def in_order(table):
    keys = [key for key in ("timestamp", "icao", "flight_id", "event") if key in table.schema.names]
    return table.sort_by([(key, "ascending") for key in keys]) if keys else table


def exported(folder):
    return {kind.name: in_order(pq.read_table(kind)) for kind in sorted(folder.glob("[!.]*"))}


@contextlib.contextmanager
def cluster(scratch):
    from distributed import Client

    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    worker = [
        *dask,
        "worker",
        address,
        *local,
        "--no-nanny",
        "--nthreads",
        "1",
        "--local-directory",
        scratch,
    ]
    commands = [[*dask, "scheduler", *local, "--port", str(port)], worker, worker]
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for command in commands]
    try:
        connect_to(port).close()
        with Client(address) as client:
            client.wait_for_workers(2, 60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def drafts_in(folder):
    return len(list(folder.glob(".*/work/*.draft")))


def kill_a_worker_midway(files, folder, address, workers, *options):
    with Running("export", *files, "--to", folder, "--scheduler", address, *options) as command:
        wait_for(lambda: len(list(folder.glob(".*/work/states.*"))) and drafts_in(folder) >= 2)
        workers[0].kill()
        assert command.process.wait(600) == 0, command.log


def export_here(*paths, to, messages=True, **settings):
    """In this process. The settings are `Settings`' own, such as `start` and `only`."""
    job = Job(Overrides(), Settings(**settings))
    return export(list(map(str, paths)), job, str(to), Workers(lambda *_: None), messages=messages)
