"""gzip, zstd, xz, bzip2 and zip, undone as a stream.

Each step gives a bounded piece, however well the data was compressed, and damage loses only
what follows it.
"""

import contextlib
import itertools
import struct
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from typing import IO, Protocol, cast

from receiver.errors import DamagedError

Pieces = Iterator[bytes]

PIECE = 1 << 20
MAGIC_BYTES = 6
GZIP, ZSTD, XZ, BZIP2, ZIP = b"\x1f\x8b\x08", b"\x28\xb5\x2f\xfd", b"\xfd7zXZ\0", b"BZh", b"PK\3\4"
STEP = 512  # bytes put in at a time: a library drops the output of the step that fails
MOST_XZ_MEMORY = 256 << 20  # zstd's own limit is 128 MiB

if sys.version_info >= (3, 14):
    ZSTD_MODULE = "compression.zstd"
else:
    ZSTD_MODULE = "backports.zstd"


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


def _inflate(pieces: Pieces, name: str = "gzip", window: int = 31) -> Pieces:
    inflater = zlib.decompressobj(window)
    for piece in pieces:
        data, more = piece, True
        while data or more:
            if inflater.eof:
                if name == "zip":
                    return
                if not (data := data.lstrip(b"\0")):
                    break
                inflater = zlib.decompressobj(window)
            saved = inflater.copy()
            try:
                plain = inflater.decompress(data, PIECE)
            except zlib.error:
                yield from _salvage(saved, data)
                raise DamagedError(f"the {name} data is damaged") from None
            data = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
            more = len(plain) == PIECE
            if plain:
                yield plain
    if not inflater.eof:
        raise DamagedError(f"the {name} data is cut short")


def _salvage(inflater: "zlib._Decompress", data: bytes) -> Pieces:
    """Go over the step that failed in small ones."""
    with contextlib.suppress(zlib.error):
        for start in range(0, len(data), 64):
            if plain := inflater.decompress(data[start : start + 64]):
                yield plain


def _steps(
    data: bytes, decompressor: _Decompressor, begin: Callable[[], _Decompressor]
) -> Generator[bytes, None, _Decompressor]:
    while data or not (decompressor.eof or decompressor.needs_input):
        if decompressor.eof:
            if not (data := data.lstrip(b"\0")):
                break
            decompressor = begin()
        yield decompressor.decompress(data, PIECE)
        data = decompressor.unused_data if decompressor.eof else b""
    return decompressor


def _expand(
    pieces: Pieces, name: str, begin: Callable[[], _Decompressor], error: type[Exception]
) -> Pieces:
    decompressor, gathered = begin(), bytearray()
    try:
        for piece in pieces:
            for start in range(0, len(piece), STEP):
                steps = _steps(piece[start : start + STEP], decompressor, begin)
                while True:
                    try:
                        gathered += next(steps)
                    except StopIteration as stop:
                        decompressor = stop.value
                        break
                    if len(gathered) >= PIECE:
                        yield bytes(gathered)
                        gathered.clear()
            if gathered:
                yield bytes(gathered)
                gathered.clear()
    except error as cause:
        if gathered:
            yield bytes(gathered)
        fault = (
            "needs more memory than its limit" if "memory" in str(cause).lower() else "is damaged"
        )
        raise DamagedError(f"the {name} data {fault}") from None
    if not decompressor.eof:
        raise DamagedError(f"the {name} data is cut short")


def _unzstd(pieces: Pieces) -> Pieces:
    zstd = __import__(ZSTD_MODULE, fromlist=["ZstdError"])
    return _expand(pieces, "zstd", zstd.ZstdDecompressor, zstd.ZstdError)


def _unxz(pieces: Pieces) -> Pieces:
    import lzma

    return _expand(
        pieces, "xz", lambda: lzma.LZMADecompressor(memlimit=MOST_XZ_MEMORY), lzma.LZMAError
    )


def _unbzip2(pieces: Pieces) -> Pieces:
    import bz2

    return _expand(pieces, "bzip2", bz2.BZ2Decompressor, OSError)


def unzip_member(pieces: Pieces) -> Pieces:
    """The member whose header comes next. This needs no directory, which a cut zip lacks."""
    head = b""
    while len(head) < 30 or len(head) < 30 + sum(struct.unpack_from("<HH", head, 26)):
        if not (piece := next(pieces, b"")):
            raise DamagedError("the zip data is cut short")
        head += piece
    flags, method, size, name_length, extra_length = struct.unpack_from("<6xHH8xI4xHH", head)
    if flags & 1 or method not in (0, 8):
        raise DamagedError("a member of the zip is encrypted, or compressed in an unusual way")
    rest = itertools.chain([head[30 + name_length + extra_length :]], pieces)
    if method == 8:
        yield from _inflate(rest, "zip", -15)
        return
    left = size if 0 < size < 0xFFFFFFFF else sys.maxsize
    for piece in filter(None, rest):
        yield piece[:left]
        if (left := left - len(piece)) <= 0:
            return
    if left < 0xFFFFFFFF:
        raise DamagedError("the zip data is cut short")


_UNPACKERS: dict[bytes, Callable[[Pieces], Pieces]] = {
    GZIP: _inflate,
    ZSTD: _unzstd,
    b"\x50\x2a\x4d\x18": _unzstd,  # a skippable frame, with which pzstd begins
    XZ: _unxz,
    **{BZIP2 + str(level).encode(): _unbzip2 for level in range(1, 10)},
    ZIP: unzip_member,
}


def is_decided(head: bytes) -> bool:
    """Whether so few bytes of a pipe already rule out all of them."""
    return bool(head) and not any(magic.startswith(head) for magic in _UNPACKERS)


def unpacker_for(head: bytes) -> Callable[[Pieces], Pieces] | None:
    return next((unpack for magic, unpack in _UNPACKERS.items() if head.startswith(magic)), None)


def seekable(file: IO[bytes]) -> IO[bytes]:
    """The same file undone, for an archive whose parts are read out of order."""
    head = file.read(MAGIC_BYTES)
    file.seek(0)
    modules = {GZIP: "gzip", XZ: "lzma", ZSTD: ZSTD_MODULE, BZIP2: "bz2"}
    module = next((name for magic, name in modules.items() if head.startswith(magic)), None)
    return cast(IO[bytes], __import__(module, fromlist=["open"]).open(file)) if module else file
