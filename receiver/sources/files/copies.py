"""Files that hold the same bytes, however they are compressed.

Undated files of one run are played as they are read, so there are no frames yet for `overlap`.
"""

import os

from receiver.errors import ReceiverError
from receiver.formats.sigmf_names import is_named_sigmf
from receiver.sources.files import zips
from receiver.sources.files.names import grouped
from receiver.sources.files.reader import open_reader

HEAD_BYTES = 65_536


def _digest(path: str, limit: int | None = None) -> str:
    """Of its first `limit` bytes. A pipe or a set of files gets its path, and so has no copy."""
    import hashlib

    try:
        if not os.path.isfile(path) or is_named_sigmf(path) or len(zips.members_of(path)) > 1:
            return path
        digest = hashlib.sha256()
        with open_reader(path) as reader:
            for piece in reader.pieces(limit):
                digest.update(piece)
    except (OSError, ReceiverError):
        return path
    return digest.hexdigest()


def originals_of(paths: list[str]) -> dict[str, str]:
    """For each copy, the first file that it is the same as."""
    alike = grouped(paths, lambda path: _digest(path, HEAD_BYTES)) if len(paths) > 1 else {}
    return {
        copy: original
        for some in alike.values()
        if len(some) > 1
        for original, *copies in grouped(some, _digest).values()
        for copy in copies
        if copy != original
    }
