"""The members of a zip file, each as a reader."""

import contextlib
import functools
import os
from collections.abc import Iterator
from typing import NamedTuple

from receiver.errors import ReceiverError
from receiver.sources.files.compression import PIECE, ZIP, unzip_member
from receiver.sources.files.reader import Reader, unpacked

MOST_MEMBERS = 10_000


class Member(NamedTuple):
    name: str
    offset: int


def members_of(path: str) -> list[Member]:
    """In the order of their names. Empty unless it is a zip with its directory whole."""
    if not os.path.isfile(path):
        return []
    with open(path, "rb") as file:
        if file.read(len(ZIP)) != ZIP:
            return []
        import zipfile

        try:
            listed = zipfile.ZipFile(file).infolist()
        except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
            return []
    if len(listed) > MOST_MEMBERS:
        raise ReceiverError(f"the zip is past the limit of {MOST_MEMBERS:,} files")
    return sorted(
        Member(each.filename, each.header_offset)
        for each in listed
        if each.file_size
        and each.header_offset >= 0
        and not os.path.basename(each.filename).startswith(".")
    )


@contextlib.contextmanager
def open_member(path: str, member: Member) -> Iterator[Reader]:
    with open(path, "rb") as file:
        file.seek(member.offset)
        reader = Reader(unzip_member(iter(functools.partial(file.read, PIECE), b"")))
        size = os.path.getsize(path)
        reader.progress = lambda: 1.0 if file.closed else file.tell() / size
        yield unpacked(reader)
