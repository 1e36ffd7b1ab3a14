"""From logs to spools."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from typing import IO

from receiver.errors import ReceiverError, cause_of
from receiver.sources.files.folders import Input
from receiver.sources.files.names import station_of
from receiver.sources.files.overrides import Overrides
from receiver.sources.logs.columns import TimedFrames
from receiver.sources.merge.spool import (
    Spool,
    SpoolWriter,
)
from receiver.sources.merge.stations import Log, name_stations
from receiver.sources.playing import FilePlayer
from receiver.station.health import Health
from receiver.stream import Batch


def spool_log(path: str, file: IO[bytes], overrides: Overrides) -> Spool:
    """What came before any damage is kept, and the damage is its `problem`."""
    health, problem = Health(), None
    writer = SpoolWriter(file, station_of(path), is_dated=True)
    try:
        for piece in FilePlayer(health, overrides, None).pieces(path):
            if isinstance(piece, TimedFrames):
                writer.add_columns(piece)
            elif isinstance(piece, Batch):
                writer.add(piece.frames)
    except ReceiverError as error:
        problem = str(error)
    return writer.finish(health.skipped_lines, problem)


@contextlib.contextmanager
def spooled_together(
    inputs: list[Input], overrides: Overrides, health: Health
) -> Iterator[list[tuple[Input, Spool]]]:
    """All in one temporary file, which has no name and so goes even after a kill."""
    spools = []
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(tempfile.TemporaryFile())
            for each in inputs:
                health.source = os.path.basename(each.path)
                spool = spool_log(each.path, file, overrides)
                spool.path, spool.end = f"/proc/self/fd/{file.fileno()}", file.tell()
                health.skipped_lines += spool.skipped_lines
                spools.append((each, spool))
        except OSError as error:
            remedy = "Set TMPDIR to a folder with more room"
            raise ReceiverError(f"cannot sort the frames: {cause_of(error)}. {remedy}") from None
        name_stations([Log(each.path, spool) for each, spool in spools])
        yield spools
