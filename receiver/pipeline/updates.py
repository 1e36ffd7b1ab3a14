"""Run a source through the demodulator and a station."""

import contextlib
from collections.abc import Callable, Generator, Iterator, Sequence

from receiver.pipeline.demodulation import demodulated
from receiver.pipeline.station import Station, Update
from receiver.stream import Batch, Source

NetworkFrames = Callable[
    [Batch], Batch
]  # what came from elsewhere while the source gave this batch


def batches_of(source: Source, station: Station) -> Generator[Batch, None, None]:
    with (
        contextlib.closing(source.read()) as items,
        contextlib.closing(demodulated(items, station.health)) as batches,
    ):
        yield from batches


def _with(batches: Iterator[Batch], network_frames: NetworkFrames) -> Iterator[Batch]:
    for batch in batches:
        yield batch
        if (more := network_frames(batch)).frames:
            yield more


def updates(
    source: Source,
    station: Station,
    *,
    messages: bool,
    events: bool,
    network_frames: NetworkFrames | None = None,
    preparations: Sequence[Callable[[Batch], None]] = (),
) -> Generator[Update, None, None]:
    with contextlib.closing(batches_of(source, station)) as batches:
        for batch in _with(batches, network_frames) if network_frames else batches:
            for prepare in preparations:
                prepare(batch)
            yield station.take(batch, messages=messages, events=events)
