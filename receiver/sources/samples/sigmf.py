"""SigMF, as a pair of files or as an archive.

The sigmf package maps the data into memory and refuses a file that ends in mid-sample, so it
writes our recordings but does not read them.
"""

import contextlib
import json
import math
import os
import re
import tarfile
from collections.abc import Iterator
from typing import IO, Any, cast

from receiver.errors import ReceiverError, cause_of
from receiver.formats.sigmf_names import DATA, META, stem_of
from receiver.sources.clock.dates import unix_time
from receiver.sources.files import compression, zips
from receiver.sources.files.reader import PIECE, Reader, open_reader
from receiver.sources.samples.recording import Capture, Recording
from receiver.sources.samples.sampletypes import SampleType

LONGEST_METADATA = 16 << 20
MOST_MEMBERS = 1000
_EXTENDED = (b"x", b"X", b"g", b"L", b"K")  # of pax, and GNU's long names
_TAR_ERRORS = (tarfile.TarError, ValueError, OverflowError)


def is_archive(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def _sibling(path: str, suffix: str) -> str | None:
    names = (stem_of(path) + suffix + gzipped for gzipped in ("", ".gz"))
    return next(
        (name for name in sorted(names, key=lambda name: name != path) if os.path.exists(name)),
        None,
    )


def is_pair(path: str) -> bool:
    """Either file of a pair, or the name that the two share."""
    named = path.removesuffix(".gz").endswith((META, DATA)) or not os.path.exists(path)
    return named and _sibling(path, META) is not None


def _number(section: dict[str, Any], key: str) -> Any:
    value = section.get(f"core:{key}")
    if value is not None and not (
        type(value) in (int, float) and 0 <= value < 2**63 and math.isfinite(value)
    ):
        raise ReceiverError(f"core:{key} in the SigMF metadata is not a usable number")
    return value


def _sample_type(datatype: object) -> SampleType:
    found = re.fullmatch(r"[cr](f32|f64|[iu](?:8|16|32))(?:_([lb])e)?", str(datatype))
    if not found:
        raise ReceiverError(f"the SigMF datatype {str(datatype)[:20]!a} is not a known one")
    kind, bits = found[1][0], int(found[1][1:])
    return SampleType(
        f"c{kind.replace('i', 's')}{bits}", f"{'>' if found[2] == 'b' else '<'}{kind}{bits // 8}"
    )


def _capture(section: dict[str, Any]) -> Capture:
    return Capture(
        int(_number(section, "sample_start") or 0),
        _number(section, "frequency") or None,
        unix_time(str(section.get("core:datetime"))),
        _number(section, "global_index"),
        int(_number(section, "header_bytes") or 0),
    )


def _parse(text: bytes) -> dict[str, Any]:
    if len(text) > LONGEST_METADATA:
        raise ReceiverError(f"the SigMF metadata is past the limit of {LONGEST_METADATA >> 20} MiB")
    try:
        metadata = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ReceiverError(f"the SigMF metadata is not valid JSON: {error}") from None
    captures = metadata.get("captures", []) if isinstance(metadata, dict) else None
    if not isinstance(captures, list) or not all(
        isinstance(s, dict) for s in (metadata.get("global"), *captures)
    ):
        raise ReceiverError("the SigMF metadata lacks its global object or its list of captures")
    return cast(dict[str, Any], metadata)


def _recording(metadata: dict[str, Any], data: Reader) -> Recording:
    about = metadata["global"]
    if _number(about, "num_channels") not in (None, 1):
        raise ReceiverError("SigMF recordings of several channels are not supported")
    captures = sorted(
        map(_capture, metadata.get("captures", [])), key=lambda each: each.first_sample
    )
    offset = int(_number(about, "offset") or 0)
    if captures and captures[0].first_sample >= offset:  # indices may count from an earlier file
        captures = [each._replace(first_sample=each.first_sample - offset) for each in captures]
    if not captures or captures[0].first_sample:
        captures.insert(0, Capture(frequency=captures[0].frequency if captures else None))
    datatype, rate = about.get("core:datatype"), _number(about, "sample_rate")
    if is_real := str(datatype).startswith("r"):
        rate = rate and rate / 2
        captures = [
            each._replace(
                first_sample=each.first_sample // 2,
                stream_index=each.stream_index and each.stream_index // 2,
            )
            for each in captures
        ]
    return Recording("SigMF", data, _sample_type(datatype), rate, captures, is_real)


@contextlib.contextmanager
def open_pair(path: str) -> Iterator[Recording]:
    meta_path = _sibling(path, META)
    if meta_path is None:
        raise ReceiverError(f"there is no {META} file beside it")
    with open_reader(meta_path) as reader:
        metadata = _parse(reader.read_whole(LONGEST_METADATA + 1))
    data_path = _sibling(path, DATA) or stem_of(path) + DATA
    if isinstance(dataset := metadata["global"].get("core:dataset"), str) and dataset.isprintable():
        data_path = os.path.join(os.path.dirname(path), os.path.basename(dataset))
    with contextlib.ExitStack() as stack:
        try:
            data = stack.enter_context(open_reader(data_path))
        except OSError as error:
            raise ReceiverError(f"its samples, {data_path}: {cause_of(error)}") from None
        yield _recording(metadata, data)


@contextlib.contextmanager
def _as_tar_error() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # each kind of compression has errors of its own
        raise tarfile.ReadError from error


class _Header(tarfile.TarInfo):
    """An extended header is read into memory, so it must not claim to be enormous."""

    def _proc_member(self, archive: tarfile.TarFile) -> Any:  # tarfile's hook for subclasses
        if self.type in _EXTENDED and not 0 <= self.size <= LONGEST_METADATA:
            raise ReceiverError(
                f"a header in the archive is past the limit of {LONGEST_METADATA >> 20} MiB"
            )
        return super()._proc_member(archive)  # type: ignore[misc]


class _Guarded:
    """Gives tarfile only errors that it knows."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.tell = file, file.tell

    def seek(self, offset: int) -> int:
        with _as_tar_error():
            return self._file.seek(offset)

    def read(self, size: int) -> bytes:
        with _as_tar_error():
            return self._file.read(size)


def _member(file: _Guarded, member: tarfile.TarInfo) -> Iterator[bytes]:
    left = member.size
    with contextlib.suppress(*_TAR_ERRORS):
        file.seek(member.offset_data)
        while left and (piece := file.read(min(left, PIECE))):
            left -= len(piece)
            yield piece
    if left:
        raise ReceiverError("the archive is cut short or damaged")


def _first_recording(file: _Guarded) -> dict[str, tarfile.TarInfo]:
    """The members of the first recording, by suffix. A cut archive may lack the metadata."""
    found: dict[str, dict[str, tarfile.TarInfo]] = {}
    with (
        contextlib.suppress(*_TAR_ERRORS),
        tarfile.open(fileobj=cast(IO[bytes], file), mode="r:", tarinfo=_Header) as archive,
    ):
        for count, member in enumerate(archive):
            if count == MOST_MEMBERS:
                raise ReceiverError(f"the archive is past the limit of {MOST_MEMBERS} files")
            stem, suffix = os.path.splitext(member.name)
            if member.isfile() and suffix in (META, DATA):
                found.setdefault(stem, {})[suffix] = member
                if len(found[stem]) == 2:
                    return found[stem]
    return next((members for members in found.values() if DATA in members), {})


@contextlib.contextmanager
def open_archive(path: str) -> Iterator[Recording]:
    with open(path, "rb") as raw:
        file = _Guarded(compression.seekable(raw))
        members, size = _first_recording(file), os.path.getsize(path)
        if DATA not in members:
            raise ReceiverError("the archive holds no SigMF recording")
        data = Reader(_member(file, members[DATA]))
        data.progress = lambda: 1.0 if raw.closed else raw.tell() / size
        if META in members:
            text = Reader(_member(file, members[META])).read_whole(LONGEST_METADATA + 1)
            yield _recording(_parse(text), data)
        else:
            yield Recording("SigMF", data)
            raise ReceiverError("the archive has no metadata")


def zipped_pair(members: list[zips.Member]) -> tuple[zips.Member, zips.Member] | None:
    by_name = {member.name: member for member in members}
    metas = (member for member in members if member.name.endswith(META))
    pairs = ((meta, by_name.get(stem_of(meta.name) + DATA)) for meta in metas)
    return next(((meta, data) for meta, data in pairs if data), None)


@contextlib.contextmanager
def open_zipped(path: str, meta: zips.Member, data: zips.Member) -> Iterator[Recording]:
    with zips.open_member(path, meta) as reader:
        metadata = _parse(reader.read_whole(LONGEST_METADATA + 1))
    with zips.open_member(path, data) as reader:
        yield _recording(metadata, reader)
