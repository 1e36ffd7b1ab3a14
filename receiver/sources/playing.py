"""One file, whatever it holds, as blocks of samples or batches of frames."""

import contextlib
import logging
import os
from collections.abc import Generator

from receiver.errors import DamagedError, NotALogError, ReceiverError, cause_of
from receiver.sources.clock.log_clock import LogClock
from receiver.sources.clock.timeline import Timeline
from receiver.sources.files import signatures, zips
from receiver.sources.files.names import stations_by_name
from receiver.sources.files.overrides import TEXT_FORMATS, Overrides
from receiver.sources.files.reader import STANDARD_INPUT, Reader, open_reader
from receiver.sources.logs import framelog
from receiver.sources.logs.columns import TimedFrames
from receiver.sources.logs.parquet import play_parquet
from receiver.sources.logs.reports import is_report_log
from receiver.sources.samples import containers
from receiver.sources.samples.diagnosis import Diagnosis
from receiver.station.health import Health
from receiver.stream import Batch, Block, Items

log = logging.getLogger(__name__)

HEAD_BYTES = 16 << 10

Pieces = Generator[Block | Batch | TimedFrames, None, None]


def _is_plainly_a_log(head: bytes) -> bool:
    return framelog.is_beast(head) or framelog.has_frame_line(head) or is_report_log(head)


def _kind_of_log(name: str, reader: Reader, stated: str | None) -> str | None:
    """None for samples. Options come first, then a header, then the contents, then the name."""
    head = reader.peek(HEAD_BYTES, _is_plainly_a_log if reader.is_pipe else None)
    if not head:
        raise ReceiverError("it is empty")
    if stated:
        return "text" if stated in TEXT_FORMATS else stated if stated == "beast" else None
    if head.startswith(signatures.PARQUET):
        return "parquet"
    if refusal := signatures.refusal_by_signature(head):
        raise ReceiverError(refusal)
    if containers.has_header(head) or containers.is_named_for_samples(name):
        return None
    if framelog.is_beast(head):
        return "beast"
    if is_report_log(head):
        return "reports"
    if framelog.has_frame_line(head):
        return "text"
    if refusal := signatures.refusal_of_text(head):
        raise ReceiverError(refusal)
    return "text" if framelog.is_text(head) else None


class FilePlayer:
    """With no timeline it gives a log's frames as they are written, and stops at any samples."""

    def __init__(self, health: Health, overrides: Overrides, timeline: Timeline | None) -> None:
        self.diagnosis = Diagnosis(health)
        self._health, self._overrides, self._timeline = health, overrides, timeline
        self._reader: Reader | None = None

    def progress(self) -> float | None:
        return self._reader.progress() if self._reader else None

    def play(self, path: str) -> Items:
        """On from the files before it. Raises ReceiverError with its name."""
        with contextlib.closing(self.pieces(path)) as pieces:
            for piece in pieces:
                yield Batch(piece.receptions()) if isinstance(piece, TimedFrames) else piece

    def pieces(self, path: str) -> Pieces:
        """As `play`. But with no timeline, plain rows stay in their columns."""
        name = "standard input" if path == STANDARD_INPUT else path
        self._health.source = os.path.basename(name)
        try:
            yield from self._play_path(path, name)
        except OSError as error:
            raise ReceiverError(f"{name}: {cause_of(error)}") from None
        except ReceiverError as error:
            raise type(error)(f"{name}: {error}") from None

    def _play_path(self, path: str, name: str) -> Pieces:
        members = zips.members_of(path)
        if opened := containers.open_in_parts(path, members):
            yield from self._play_samples(name, opened)
        elif members:
            yield from self._play_members(path, members)
        else:
            with open_reader(path) as reader:
                yield from self._play_reader(reader, name, path)

    def _play_members(self, path: str, members: list[zips.Member]) -> Pieces:
        """A note that lies beside the logs is no fault, but a damaged log is."""
        failure, has_played = None, False
        stations = stations_by_name([f"{path}/{member.name}" for member in members])
        for member in members:
            is_playing = False
            try:
                with zips.open_member(path, member) as reader:
                    for item in self._play_reader(reader, f"{path}/{member.name}", None):
                        if isinstance(item, TimedFrames) and len(members) > 1:
                            item = Batch(item.receptions())
                        is_playing |= not isinstance(item, Batch) or bool(item.frames)
                        if isinstance(item, Batch) and len(members) > 1:
                            for frame in item.frames:
                                frame.station = frame.station or stations[f"{path}/{member.name}"]
                        yield item
            except ReceiverError as error:
                if is_playing or len(members) == 1 or isinstance(error, DamagedError):
                    failure = type(error)(f"{member.name}: {error}")
                else:
                    log.warning("%s/%s: %s", path, member.name, error)
            has_played |= is_playing
        if failure or not has_played:
            raise failure or ReceiverError("nothing in the zip can be played")

    def _play_reader(self, reader: Reader, name: str, path: str | None) -> Pieces:
        if not (kind := _kind_of_log(name, reader, self._overrides.format)):
            opened = containers.open_samples(reader, name, path, self._overrides.format)
            yield from self._play_samples(name, opened)
            return
        self._reader, clock = reader, LogClock(name, self._timeline, self._overrides.clock)
        if kind == "parquet":
            yield from play_parquet(name, None if reader.is_pipe else path, clock, self._health)
        else:
            yield from framelog.play_log(name, reader, kind, clock, self._health)

    def _play_samples(self, name: str, opened: "containers.Opened") -> Pieces:
        if self._timeline is None:
            raise NotALogError("it holds samples, among logs")
        from receiver.sources.samples.playback import Playback

        with opened as recording:
            self._reader = recording.data
            playback = Playback(name, recording, self._overrides, self._timeline.end)
            try:
                yield from playback.blocks(self.diagnosis)
            finally:
                self._timeline.skip_to(playback.end)
