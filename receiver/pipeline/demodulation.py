"""Blocks of samples to batches of frames, on all cores, with the same result as on one."""

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING

from receiver.errors import ReceiverError
from receiver.pipeline.compiling import prepare_kernels
from receiver.pipeline.health import Health
from receiver.reception import demodulated_frames
from receiver.stream import Batch, Block
from receiver.system.cores import usable_cores

if TYPE_CHECKING:
    from demod.cutter import Cutter, Piece
    from demod.stages import Heard

MOST_THREADS = 8  # past this the judge and the decoder, which run in order, set the pace
PIECES_AHEAD = 2  # for each thread


class _Demodulation:
    def __init__(self, health: Health) -> None:
        from demod.stages import Judge, hear, mode_ac_rows

        prepare_kernels()
        self._health, self._hear, self._judge = health, hear, Judge()
        self._mode_ac_rows = mode_ac_rows
        self._threads = min(usable_cores(), MOST_THREADS)
        self._pool = ThreadPoolExecutor(self._threads, "demod")
        self._in_order = ThreadPoolExecutor(1, "judge")
        self._in_hand: deque[Future[Batch]] = deque()
        self._cutter: Cutter | None = None
        self._last: Block | None = None

    def feed(self, block: Block) -> Iterator[Batch]:
        from demod.cutter import Cutter

        if self._last and not _continues(self._last, block):
            yield from self.finish()
        self._cutter = self._cutter or Cutter(block.rate, block.time)
        self._last = block
        self._health.samples += len(block.values) // 2
        pieces = self._cutter.cut(block.values, self._threads if block.urgent else 1)
        self._submit(pieces, block)
        yield from self._collect(0 if block.urgent else PIECES_AHEAD * self._threads)

    def finish(self) -> Iterator[Batch]:
        if self._cutter and self._last:
            self._submit(self._cutter.finish(), self._last)
        self._cutter = self._last = None
        yield from self._collect(0)

    def close(self) -> None:
        self._in_order.shutdown(cancel_futures=True)
        self._pool.shutdown(cancel_futures=True)

    def _submit(self, pieces: "list[Piece]", block: Block) -> None:
        for piece in pieces:
            heard = self._pool.submit(self._hear, piece, self._health.effort, self._health.mode_ac)
            self._in_hand.append(self._in_order.submit(self._judged, heard, piece.end, block))

    def _judged(self, future: "Future[Heard]", end: float, block: Block) -> Batch:
        heard = future.result()
        if end < block.end or self._health.noise_dbfs is None:  # not padded with silence
            self._health.noise_dbfs = heard.noise_dbfs
        rows = self._judge.rows(heard)
        if len(heard.replies):
            rows = sorted(rows + self._mode_ac_rows(heard))
        frames = demodulated_frames(rows, block.epoch, block.uncounted)
        return Batch(frames, float(min(end, block.end)), checked=True)

    def _collect(self, leave: int) -> Iterator[Batch]:
        while len(self._in_hand) > leave:
            yield self._in_hand.popleft().result()


def _continues(last: Block, block: Block) -> bool:
    alike = last.rate == block.rate and last.values.dtype == block.values.dtype
    return alike and last.epoch == block.epoch and abs(block.time - last.end) < 0.5 / block.rate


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
