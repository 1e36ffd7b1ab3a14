"""Run a source through the demodulator and a station."""

import contextlib
from collections.abc import Generator

from receiver.pipeline.demodulation import demodulated
from receiver.pipeline.station import Station, Update
from receiver.stream import Source


def updates(
    source: Source, station: Station, *, messages: bool, events: bool
) -> Generator[Update, None, None]:
    with (
        contextlib.closing(source.read()) as items,
        contextlib.closing(demodulated(items, station.health)) as batches,
    ):
        for batch in batches:
            yield station.take(batch, messages=messages, events=events)
