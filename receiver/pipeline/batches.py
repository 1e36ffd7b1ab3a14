"""Run a source through the demodulator."""

import contextlib
from collections.abc import Callable, Generator

from receiver.pipeline.demodulation import demodulated
from receiver.station.health import Health
from receiver.stream import Batch, Source

NetworkFrames = Callable[[Batch], Batch]


def batches_of(source: Source, health: Health) -> Generator[Batch, None, None]:
    with (
        contextlib.closing(source.read()) as items,
        contextlib.closing(demodulated(items, health)) as batches,
    ):
        yield from batches


def batches_with(
    source: Source, health: Health, network_frames: NetworkFrames | None
) -> Generator[Batch, None, None]:
    """The source's batches, each followed by what came over the network meanwhile."""
    with contextlib.closing(batches_of(source, health)) as batches:
        for batch in batches:
            yield batch
            if network_frames and (more := network_frames(batch)).frames:
                yield more
