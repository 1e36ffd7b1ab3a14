"""The bytes of a file or a pipe, with a look ahead and with compression undone."""

import contextlib
import os
import select
import stat
import sys
import time
from collections.abc import Callable, Iterator

from receiver.errors import ReceiverError
from receiver.sources.files import compression

PIECE = 1 << 20
GATHER_SECONDS = 0.02  # a pipe is read for this long before its bytes are passed on
SAMPLES_SECONDS, SAMPLES_BYTES = 0.12, 32_768  # and for longer if they come as fast as samples do
STANDARD_INPUT = "-"


class Reader:
    """Reads from an iterator of pieces, none of them empty."""

    def __init__(self, pieces: Iterator[bytes], *, is_pipe: bool = False) -> None:
        self.is_pipe = is_pipe
        self.progress: Callable[[], float | None] = lambda: None
        self._pieces = pieces
        self._ahead = b""
        self._taken = 0  # of those bytes, so that small reads do not copy the rest each time
        self._failure: ReceiverError | None = None

    def peek(self, size: int, enough: Callable[[bytes], bool] | None = None) -> bytes:
        """The next `size` bytes, or fewer at the end or once `enough` says so."""
        self._ahead = self._ahead[self._taken :]
        self._taken = 0
        try:
            while len(self._ahead) < size and not (enough and enough(self._ahead)):
                if not (piece := next(self._pieces, b"")):
                    break
                self._ahead += piece
        except ReceiverError as error:
            if not self._ahead:
                raise
            self._failure = error  # raised once what came before it has been read
        return self._ahead[:size]

    def read(self, size: int = PIECE) -> bytes:
        """Whatever comes next, up to `size` bytes. Empty at the end."""
        if self._taken == len(self._ahead):
            if self._failure:
                raise self._failure
            self._ahead = next(self._pieces, b"")
            self._taken = 0
        data = self._ahead[self._taken : self._taken + size]
        self._taken += len(data)
        return data

    def read_whole(self, size: int) -> bytes:
        self.peek(size)
        return self.read(size) if size else b""

    def pieces(self, limit: int | None = None) -> Iterator[bytes]:
        """The rest, or the next `limit` bytes."""
        left = sys.maxsize if limit is None else limit
        while left > 0 and (piece := self.read(min(left, PIECE))):
            left -= len(piece)
            yield piece

    def wrap(self, pieces: Iterator[bytes]) -> "Reader":
        """A reader of something made from this one."""
        inner = Reader(pieces, is_pipe=self.is_pipe)
        inner.progress = self.progress
        return inner


def _pieces(descriptor: int, is_pipe: bool) -> Iterator[bytes]:
    while data := os.read(descriptor, PIECE):
        parts, size = [data], len(data)
        deadline = time.monotonic() + (SAMPLES_SECONDS if size >= SAMPLES_BYTES else GATHER_SECONDS)
        while is_pipe and size < PIECE and parts[-1] and (wait := deadline - time.monotonic()) > 0:
            if select.select([descriptor], [], [], wait)[0]:
                parts.append(os.read(descriptor, PIECE - size))
                size += len(parts[-1])
        yield b"".join(parts)


def unpacked(reader: Reader) -> Reader:
    """Once only: a file that holds itself must not be followed."""
    head = reader.peek(compression.MAGIC_BYTES, compression.is_decided)
    unpack = compression.unpacker_for(head)
    return reader.wrap(unpack(reader.pieces())) if unpack else reader


@contextlib.contextmanager
def open_reader(path: str) -> Iterator[Reader]:
    with open(
        0 if path == STANDARD_INPUT else path, "rb", buffering=0, closefd=path != STANDARD_INPUT
    ) as file:
        status = os.fstat(file.fileno())
        is_pipe = not stat.S_ISREG(status.st_mode)
        reader = Reader(_pieces(file.fileno(), is_pipe), is_pipe=is_pipe)
        if not is_pipe and status.st_size:
            reader.progress = lambda: 1.0 if file.closed else file.tell() / status.st_size
        yield unpacked(reader)
