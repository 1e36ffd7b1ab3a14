"""Where an export's tasks are done: here, in processes on this machine, or on a Dask cluster."""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from typing import Any

from receiver.errors import ReceiverError

log = logging.getLogger(__name__)

CONNECT_SECONDS, WORKERS_SECONDS = 10, 120
MOST_WAITING = 2000  # tasks handed out and not yet done

Progress = Callable[[int, int, str], None]


class Workers:
    """On its own, this process."""

    def __init__(self, show_progress: Progress) -> None:
        self._show_progress = show_progress

    def run(self, task: Callable[[Any], None], items: Sequence[Any], what: str) -> None:
        for done, _ in enumerate(self._results(task, items), 1):
            self._show_progress(done, len(items), what)

    def _results(self, task: Callable[[Any], None], items: Sequence[Any]) -> Iterator[None]:
        return map(task, items)

    def close(self) -> None:
        pass


def _on(pool: Executor, task: Callable[[Any], None], items: Sequence[Any]) -> Iterator[None]:
    waiting: set[Future[None]] = set()
    left = list(reversed(items))
    while left or waiting:
        while left and len(waiting) < MOST_WAITING:
            waiting.add(pool.submit(task, left.pop()))
        done, waiting = wait(waiting, 1.0, FIRST_COMPLETED)
        for future in done:
            try:
                yield future.result()
            except (ReceiverError, OSError):
                raise
            except BrokenExecutor:
                raise ReceiverError("a worker was killed. Run this again to do the rest") from None
            except Exception as error:  # a cluster has errors of its own, and may lack ours
                raise ReceiverError(f"a worker failed: {type(error).__name__}: {error}") from None


def _start_worker() -> None:
    """It ends with its parent, however that ends."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


class Processes(Workers):
    """They are forked, which spares each the loading of the libraries."""

    def __init__(self, count: int, show_progress: Progress) -> None:
        super().__init__(show_progress)
        self._count = count

    def _results(self, task: Callable[[Any], None], items: Sequence[Any]) -> Iterator[None]:
        if (count := min(self._count, len(items))) <= 1:
            yield from map(task, items)
            return
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _start_worker)
        yield from _on(pool, task, items)
        pool.shutdown()


class Cluster(Workers):
    def __init__(self, address: str, show_progress: Progress) -> None:
        from distributed import Client

        super().__init__(show_progress)
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ReceiverError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        if not self._client.nthreads():
            log.info("Waiting for a worker to join the cluster")
            try:
                self._client.wait_for_workers(1, WORKERS_SECONDS)
            except TimeoutError:
                raise ReceiverError(f"the cluster at {address} has no workers") from None

    def _results(self, task: Callable[[Any], None], items: Sequence[Any]) -> Iterator[None]:
        return _on(self._client.get_executor(pure=False), task, items)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._client.close()
