"""Where an export's runs are done: in processes on this machine, or on a Dask cluster."""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)

from receiver.archive.export import Export
from receiver.archive.parts import work
from receiver.errors import ReceiverError

log = logging.getLogger(__name__)

CONNECT_SECONDS, WORKERS_SECONDS = 10, 120
POLL_SECONDS = 0.25
Pool = Iterator[tuple[Executor, int]]


def _start_worker() -> None:
    """It ends with its parent, however that ends."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.basicConfig(format="warning: %(message)s")
    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def local_pool(workers: int, export: Export) -> Pool:
    count = min(workers, len(export.runs(workers)))
    if count <= 1:
        yield ThreadPoolExecutor(1), 1
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker)
    yield pool, workers
    pool.shutdown()


@contextlib.contextmanager
def cluster_pool(address: str) -> Pool:
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ReceiverError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            log.info("Waiting for a worker to join the cluster")
            try:
                client.wait_for_workers(1, WORKERS_SECONDS)
            except TimeoutError:
                raise ReceiverError(f"the cluster at {address} has no workers") from None
        # A run holds the GIL, so a worker's threads count as one.
        yield client.get_executor(pure=False), len(client.nthreads()) or 1


def _problems_of(future: "Future[list[str]]") -> list[str]:
    try:
        return future.result()
    except ReceiverError:
        raise
    except BrokenExecutor:
        raise ReceiverError("a worker was killed. Run this again to do what is left") from None
    except Exception as error:  # a cluster has errors of its own, and its workers may lack ours
        raise ReceiverError(f"a worker failed: {type(error).__name__}: {error}") from None


def carry_out(
    export: Export, pool: Executor, workers: int, show_progress: Callable[[], None]
) -> list[str]:
    """Returns what was wrong with the inputs."""
    waiting, problems = (
        {pool.submit(work, run) for run in export.runs(workers)},
        list(export.problems),
    )
    while waiting:
        done, waiting = wait(waiting, POLL_SECONDS)
        problems += [problem for future in done for problem in _problems_of(future)]
        show_progress()
    export.remove_drafts()
    return sorted(set(problems))
