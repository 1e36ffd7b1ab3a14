"""Files, one after another, as one source."""

import contextlib
import logging
import os

from receiver.errors import ReceiverError, cause_of
from receiver.pipeline.health import Health
from receiver.sources.files.overrides import SAMPLE_FORMATS, TEXT_FORMATS, Overrides
from receiver.sources.files.reader import STANDARD_INPUT, Reader, open_reader
from receiver.sources.logs import framelog
from receiver.sources.logs.times import LogClock
from receiver.sources.samples import sigmf, wav
from receiver.sources.samples.diagnosis import Diagnosis
from receiver.sources.samples.playback import Playback
from receiver.sources.samples.recording import Recording, hints_in_name
from receiver.stream import Items, Source

log = logging.getLogger(__name__)

HEAD_BYTES = 16 << 10


def _is_plainly_a_log(head: bytes) -> bool:
    return framelog.is_beast(head) or framelog.has_frame_line(head)


def _kind_of(path: str, reader: Reader, stated: str | None) -> str:
    """Options come first, then the header, then the name, then the contents."""
    head = reader.peek(HEAD_BYTES, _is_plainly_a_log if reader.is_pipe else None)
    if not head:
        raise ReceiverError("it is empty")
    if stated and stated not in SAMPLE_FORMATS:
        return "text" if stated in TEXT_FORMATS else stated
    if wav.is_wav(head):
        return "wav"
    if sigmf.is_archive(head):
        return "sigmf"
    if stated or hints_in_name(path).sample_type:
        return "samples"
    if framelog.is_beast(head):
        return "beast"
    return "text" if framelog.has_frame_line(head) or framelog.is_text(head) else "samples"


class Replay(Source):
    """A file that fails is reported, and the ones after it still play."""

    def __init__(self, paths: list[str], health: Health, overrides: Overrides) -> None:
        super().__init__()
        self._paths, self._health, self._overrides = paths, health, overrides
        self._diagnosis = Diagnosis(health)
        self._done = 0
        self._reader: Reader | None = None
        self._time = 0.0

    def progress(self) -> float | None:
        share = self._reader.progress() if self._reader else None
        return None if share is None else min((self._done + share) / len(self._paths), 1.0)

    def why_silent(self) -> str | None:
        return self._diagnosis.cause()

    def read(self) -> Items:
        failure = None
        for done, path in enumerate(self._paths):
            self._done = done
            name = "standard input" if path == STANDARD_INPUT else path
            self._health.source = os.path.basename(name)
            try:
                yield from self._play(path, name)
            except (OSError, ReceiverError) as error:
                if failure:
                    log.error("%s", failure)
                failure = ReceiverError(
                    f"{name}: {cause_of(error) if isinstance(error, OSError) else error}"
                )
        if failure:
            raise failure

    def _play(self, path: str, name: str) -> Items:
        if sigmf.is_pair(path):
            yield from self._play_samples(name, sigmf.open_pair(path))
            return
        with open_reader(path) as reader:
            kind = _kind_of(path, reader, self._overrides.format)
            if kind in ("text", "beast"):
                yield from self._play_log(name, reader, kind == "beast")
            elif kind != "sigmf":
                recording = wav.open_wav(reader) if kind == "wav" else Recording(None, reader)
                yield from self._play_samples(name, contextlib.nullcontext(recording))
            elif reader.is_pipe or path == STANDARD_INPUT:
                raise ReceiverError("a SigMF archive cannot be piped in: give its file name")
            else:
                yield from self._play_samples(name, sigmf.open_archive(path))

    def _play_log(self, name: str, reader: Reader, is_binary: bool) -> Items:
        self._reader, clock = reader, LogClock(self._time)
        try:
            yield from framelog.play_log(name, reader, is_binary, clock, self._health)
        finally:
            self._time = clock.end

    def _play_samples(
        self, name: str, opened: contextlib.AbstractContextManager[Recording]
    ) -> Items:
        with opened as recording:
            self._reader = recording.data
            playback = Playback(name, recording, self._overrides, self._time)
            try:
                yield from playback.blocks(self._diagnosis)
            finally:
                self._time = playback.end
