"""Blocks of samples to batches of frames, on all cores, with the same result as on one."""

import functools
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TYPE_CHECKING

from receiver.errors import ReceiverError
from receiver.pipeline.compiling import prepare_kernels
from receiver.reception import demodulated_frames
from receiver.station.health import Health
from receiver.stream import Batch, Block
from receiver.system.cores import usable_cores

if TYPE_CHECKING:
    from demod.cutter import Cutter, Piece
    from demod.stages import Heard

MOST_THREADS = 8  # past this the judge and the decoder, which run in order, set the pace
PIECES_AHEAD = 2  # for each thread
ONE_CORE_LOAD = 0.5
LOAD_SECONDS = 2.0  # over which it is averaged


class _Demodulation:
    """A stream in real time stays on the caller's thread while one core is ample for it."""

    def __init__(self, health: Health) -> None:
        from demod import stages

        prepare_kernels()
        self._health, self._stages = health, stages
        self._listener, self._judge = stages.Listener(), stages.Judge()
        self._threads = min(usable_cores(), MOST_THREADS)
        self._pools: tuple[Executor, Executor] | None = None  # to listen, and to judge in order
        self._in_hand: deque[Future[Batch]] = deque()
        self._cutter: Cutter | None = None
        self._last: Block | None = None
        self._is_alone = self._threads == 1

    def feed(self, block: Block) -> Iterator[Batch]:
        from demod.cutter import Cutter

        if self._last and not self._last.runs_on_to(block):
            yield from self.finish()
        self._cutter = self._cutter or Cutter(block.rate, block.time)
        self._last, health = block, self._health
        health.samples += len(block.values) // 2
        # Shared out, the same work takes less time, so it must fall well below to come back.
        most_load = ONE_CORE_LOAD / (1 if self._is_alone else 1.5 * self._threads)
        self._is_alone = self._threads == 1 or (block.urgent and health.load <= most_load)
        if not block.urgent:
            yield from self._work_on(
                self._cutter.cut(block.values), block, PIECES_AHEAD * self._threads
            )
            return
        began, shares = time.monotonic(), 1 if self._is_alone else self._threads
        batches = list(self._work_on(self._cutter.cut(block.values, shares), block, 0))
        seconds = block.end - block.time
        health.load += (time.monotonic() - began - health.load * seconds) / (seconds + LOAD_SECONDS)
        yield from batches

    def finish(self) -> Iterator[Batch]:
        if self._cutter and self._last:
            yield from self._work_on(self._cutter.finish(), self._last, 0)
        self._cutter = self._last = None

    def close(self) -> None:
        for pool in reversed(self._pools or ()):
            pool.shutdown(cancel_futures=True)

    def _work_on(self, pieces: "list[Piece]", block: Block, leave: int) -> Iterator[Batch]:
        health = self._health
        for piece in () if self._is_alone else pieces:
            listening, judging = self._pools = self._pools or _pools_of(self._threads)
            heard = listening.submit(self._stages.hear, piece, health.effort, health.mode_ac)
            self._in_hand.append(judging.submit(self._judged, heard.result, piece.end, block))
        while len(self._in_hand) > (0 if self._is_alone else leave):
            yield self._in_hand.popleft().result()
        for piece in pieces if self._is_alone else ():
            began = time.thread_time()
            hear = functools.partial(self._listener.hear, piece, health.effort, health.mode_ac)
            batch = self._judged(hear, piece.end, block)
            health.demodulating_seconds += time.thread_time() - began
            yield batch

    def _judged(self, hear: "Callable[[], Heard]", end: float, block: Block) -> Batch:
        heard = hear()
        if end < block.end or self._health.noise_dbfs is None:  # not padded with silence
            self._health.noise_dbfs = heard.noise_dbfs
        rows = self._judge.rows(heard)
        if len(heard.replies):
            rows = sorted(rows + self._stages.mode_ac_rows(heard))
        frames = demodulated_frames(rows, block.epoch, block.uncounted)
        return Batch(frames, float(min(end, block.end)), checked=True)


def _pools_of(threads: int) -> tuple[Executor, Executor]:
    return ThreadPoolExecutor(threads, "demod"), ThreadPoolExecutor(1, "judge")


def demodulated(items: Iterator[Block | Batch], health: Health) -> Generator[Batch, None, None]:
    """Batches pass through. If the source fails, what it gave before that comes out first."""
    stage: _Demodulation | None = None
    failure = None
    try:
        try:
            for item in items:
                if isinstance(item, Block):
                    stage = stage or _Demodulation(health)
                    yield from stage.feed(item)
                    continue
                if stage:
                    yield from stage.finish()
                yield item
        except ReceiverError as error:
            failure = error
        if stage:
            yield from stage.finish()
    finally:
        if stage:
            stage.close()
    if failure:
        raise failure
