"""Which kind of recording a file is."""

import contextlib

from receiver.errors import ReceiverError
from receiver.sources.files.reader import STANDARD_INPUT, Reader
from receiver.sources.files.zips import Member
from receiver.sources.samples import sdriq, sigmf, wav
from receiver.sources.samples.recording import Recording, hints_in_name

Opened = contextlib.AbstractContextManager[Recording]


def has_header(head: bytes) -> bool:
    return wav.is_wav(head) or sigmf.is_archive(head) or sdriq.is_sdriq(head)


def is_named_for_samples(name: str) -> bool:
    return hints_in_name(name).sample_type is not None or name.lower().endswith(".sdriq")


def open_in_parts(path: str, members: list[Member]) -> Opened | None:
    """SigMF whose samples and metadata are two files, on the disk or in a zip."""
    if pair := sigmf.zipped_pair(members):
        return sigmf.open_zipped(path, *pair)
    return sigmf.open_pair(path) if sigmf.is_pair(path) else None


def open_samples(reader: Reader, name: str, path: str | None, stated: str | None) -> Opened:
    head = reader.peek(512)
    if stated == "wav" or wav.is_wav(head):
        return contextlib.nullcontext(wav.open_wav(reader))
    if stated == "sigmf" or sigmf.is_archive(head):
        if reader.is_pipe or path is None or path == STANDARD_INPUT:
            raise ReceiverError("a SigMF archive cannot be piped in: give its file name")
        return sigmf.open_archive(path)
    if sdriq.is_sdriq(head) or (not stated and name.lower().endswith(".sdriq")):
        return contextlib.nullcontext(sdriq.open_sdriq(reader))
    return contextlib.nullcontext(Recording(None, reader))
