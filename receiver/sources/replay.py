"""Files as one source: dated logs merged into one sky, and any others one after another."""

import contextlib
import itertools
import logging
import os
from collections.abc import Iterator

from demod.frame import Effort
from receiver.errors import NotALogError, ReceiverError
from receiver.formats.sigmf_names import is_named_sigmf
from receiver.pipeline.demodulation import demodulated
from receiver.reception import Reception
from receiver.sources.clock.timeline import Timeline
from receiver.sources.files.copies import originals_of
from receiver.sources.files.folders import Input, inputs_in
from receiver.sources.files.names import station_of
from receiver.sources.files.overrides import Overrides
from receiver.sources.logs.columns import TimedFrames
from receiver.sources.merge.in_order import InOrder, first_time_if_in_order
from receiver.sources.playing import FilePlayer
from receiver.sources.samples import sigmf
from receiver.station.health import Health
from receiver.stream import Batch, Items, Source
from receiver.system.quiet import hushed

log = logging.getLogger(__name__)

Span = tuple[float | None, float | None]  # from and until, in Unix time


def _first_frames(path: str, overrides: Overrides) -> list[Reception]:
    with hushed(), contextlib.closing(FilePlayer(Health(), overrides, None).play(path)) as items:
        return next((item.frames for item in items if isinstance(item, Batch) and item.frames), [])


def is_dated(path: str, overrides: Overrides) -> bool | None:
    """Whether it is a log that can be read twice, with dates. None if it cannot be read at all."""
    if not os.path.isfile(path):
        is_recording = is_named_sigmf(path) or sigmf.is_pair(path)
        return False if path == "-" or os.path.exists(path) or is_recording else None
    try:
        frames = _first_frames(path, overrides)
    except NotALogError:
        return False
    except ReceiverError:
        return None
    return 2 * sum(f.timestamp is not None for f in frames) > len(frames) if frames else None


def _is_in_order(path: str, overrides: Overrides) -> bool:
    """Whether it is a dated log that needs no sorting."""
    if not os.path.isfile(path) or (first := first_time_if_in_order(path)) is None:
        return False
    try:
        frames = _first_frames(path, overrides)
    except ReceiverError:
        return False
    # The quick look must have gone by the times that are read.
    return bool(frames) and frames[0].timestamp == first and frames[0].time is None


def files_of(paths: list[str]) -> list[str]:
    return [each.path for each in inputs_in(paths)]


def read_ahead(
    paths: list[str], effort: Effort, overrides: Overrides
) -> Iterator[tuple[str, Batch]]:
    """A silent first reading, for frames that have no dates. Each batch has its file's name."""
    is_pipe = (path == "-" or (os.path.exists(path) and not os.path.isfile(path)) for path in paths)
    if any(is_pipe) or all(is_dated(path, overrides) is not False for path in paths):
        return
    health = Health(effort)
    batches = demodulated(Replay(paths, health, overrides).read_all(), health)
    with hushed(), contextlib.closing(batches):
        for batch in batches:
            if len(paths) == 1 and batch.frames and batch.frames[0].timestamp is not None:
                return  # a recording that says when it was made
            yield health.source, batch


class Replay(Source):
    """A file that fails is reported, and the others still play.

    With a `span`, frames that cannot matter to it may be left out.
    """

    def __init__(
        self, paths: list[str], health: Health, overrides: Overrides, span: Span = (None, None)
    ) -> None:
        super().__init__()
        self.failures: list[ReceiverError] = []
        self.has_empty_failure = False  # a file that gave nothing at all
        self._paths, self._health, self._overrides, self._span = paths, health, overrides, span
        self._timeline = Timeline()
        self._player = FilePlayer(health, overrides, self._timeline)
        self._done, self._count = 0, len(paths)
        self._share_merged: float | None = None

    def progress(self) -> float | None:
        if self._share_merged is not None:
            return self._share_merged
        share = self._player.progress()
        return None if share is None else min((self._done + share) / self._count, 1.0)

    def why_silent(self) -> str | None:
        return self._player.diagnosis.cause()

    def read(self) -> Items:
        yield from self.read_all()
        for failure in self.failures[:-1]:
            log.error("%s", failure)
        if self.failures:
            raise self.failures[-1]

    def read_all(self, *, skips_copies: bool = False) -> Items:
        """As `read`, but faults are left in `failures`. A merge counts dated copies once anyway."""
        inputs = inputs_in(self._paths)
        self._count = len(inputs)
        is_one_whole = len(inputs) == 1 and self._span == (None, None)
        if is_one_whole and _is_in_order(inputs[0].path, self._overrides):
            yield from self._play_in_order(inputs[0])
            return
        dated = [is_dated(each.path, self._overrides) for each in inputs]
        # The dated logs play together, in the place of the first of them.
        first = dated.index(True) if True in dated else None
        is_merged = [first is not None and each is not False for each in dated]
        undated = [each.path for each, is_it in zip(inputs, dated, strict=True) if is_it is False]
        originals = originals_of(undated) if skips_copies else {}
        for index, each in enumerate(inputs):
            if index == first:
                yield from self._play_merged(list(itertools.compress(inputs, is_merged)))
                self._done += sum(is_merged)
            elif original := originals.get(each.path):
                log.warning("%s is a copy of %s, and is left out.", each.path, original)
                self._done += 1
            elif not is_merged[index]:
                try:
                    yield from self._player.play(each.path)
                except ReceiverError as error:
                    self._fail(each, error, has_frames=dated[index] is not None)
                self._done += 1

    def _fail(self, source: Input, error: ReceiverError, *, has_frames: bool) -> None:
        if source.is_named or has_frames:
            self.failures.append(error)
            self.has_empty_failure |= not has_frames
        else:
            log.warning("%s", error)

    def _play_in_order(self, source: Input) -> Items:
        log_in_order = InOrder(station_of(source.path), self._timeline.end)
        player, self._player = self._player, FilePlayer(self._health, self._overrides, None)
        if self._timeline.end:
            yield Batch([], None, after_break=True)
        try:
            for piece in self._player.pieces(source.path):
                if isinstance(piece, TimedFrames):
                    yield from log_in_order.add_columns(piece)
                elif isinstance(piece, Batch):
                    yield from log_in_order.add(piece.frames)
        except ReceiverError as error:
            self._fail(source, error, has_frames=True)
        yield from log_in_order.finish()
        self._timeline.skip_to(log_in_order.end_time)
        self._player = player

    def _play_merged(self, inputs: list[Input]) -> Items:
        is_among_others = len(inputs) == 1 < self._count and self._span == (None, None)
        if is_among_others and _is_in_order(inputs[0].path, self._overrides):
            yield from self._play_in_order(inputs[0])
            return
        from receiver.sources.merge.sky import Merged
        from receiver.sources.merge.spooling import spooled_together

        with spooled_together(inputs, self._overrides, self._health) as spools:
            for source, spool in spools:
                if spool.problem:
                    self._fail(source, ReceiverError(spool.problem), has_frames=bool(spool.frames))
            merged = Merged([spool for _, spool in spools], self._timeline.end)
            merged.report_offsets()
            if self._timeline.end:
                yield Batch([], None, after_break=True)
            visits = None if self._span == (None, None) else merged.visits(*self._span)
            for batch in merged.batches(self._health, visits):
                self._share_merged = (
                    merged.share_at(batch.time) if len(inputs) == self._count else None
                )
                yield batch
            self._timeline.skip_to(merged.end_time)
