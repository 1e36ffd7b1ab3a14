"""Hold a source to a multiple of real time."""

import contextlib
import itertools
import time
from collections.abc import Iterator

from receiver.stream import Batch, Block, Items, Source

STEP_SECONDS = 0.05  # of the wall clock
BLOCK_SECONDS = 0.22  # samples come as they do from a dongle


class Paced(Source):
    paced = True

    def __init__(self, source: Source, speed: float) -> None:
        super().__init__()
        self._source, self._speed = source, speed
        self._step = STEP_SECONDS * speed
        self._origin: tuple[float, float] | None = None  # the wall clock's time, and the source's

    def progress(self) -> float | None:
        return self._source.progress()

    def why_silent(self) -> str | None:
        return self._source.why_silent()

    def read(self) -> Items:
        with contextlib.closing(self._source.read()) as items:
            for item in items:
                if isinstance(item, Block):
                    for block in self._slices(item):
                        self._wait(block.time)  # which sets the clock, at the first
                        time.sleep(max(self._wait(block.end), 0))
                        yield block
                else:
                    yield from self._in_step(item)

    def _wait(self, until: float) -> float:
        self._origin = self._origin or (time.monotonic(), until)
        wait = self._origin[0] + (until - self._origin[1]) / self._speed - time.monotonic()
        if wait < -1:  # after a hold-up, such as compiling, go on from here rather than rush
            self._origin = time.monotonic(), until
        return wait

    def _slices(self, block: Block) -> Iterator[Block]:
        size = 2 * max(round(BLOCK_SECONDS * self._speed * block.rate), 1)
        for start in range(0, len(block.values), size):
            values = block.values[start : start + size]
            yield block._replace(
                values=values, time=block.time + start / 2 / block.rate, urgent=True
            )

    def _in_step(self, batch: Batch) -> Iterator[Batch]:
        if batch.after_break:
            yield Batch([], None, after_break=True)
        for _, group in itertools.groupby(
            batch.frames, lambda frame: (frame.time or 0) // self._step
        ):
            frames = list(group)
            if (due := frames[0].time) is not None:
                while (wait := self._wait(due)) > 2 * STEP_SECONDS:  # aircraft age in a silence
                    yield Batch([], due - wait * self._speed)
                    time.sleep(STEP_SECONDS)
                time.sleep(max(self._wait(due), 0))
            yield Batch(frames, frames[-1].time)
