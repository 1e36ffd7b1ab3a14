"""WAV and RF64, with I and Q as the two channels, or with real samples as the only one.

Sound-file libraries need to seek, which rules out gzip and pipes, and they hide the chunk that
holds the tuning. So the few chunks that matter are read here.
"""

import re
import struct
from collections.abc import Iterator

from receiver.errors import ReceiverError
from receiver.sources.clock.dates import unix_time
from receiver.sources.files.reader import Reader
from receiver.sources.samples.recording import Capture, Recording
from receiver.sources.samples.sampletypes import CF32, CS16, CS24, CS32, CU8, SampleType

LONGEST_HEADER = 4 << 20
LOWEST_REAL_RATE = 4e6
PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {(PCM, 8): CU8, (PCM, 16): CS16, (PCM, 24): CS24, (PCM, 32): CS32, (FLOAT, 32): CF32}
# What recorders leave in the header until they are stopped properly.
_UNKNOWN_LENGTHS = (0, 0x7FFFFFFF, 0x7FFFF000, 0x80000000, 0xFFFFFFFF)


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def _sample_format(chunk: bytes) -> tuple[SampleType, float, bool]:
    if len(chunk) < 16:
        raise ReceiverError("the WAV header has no sample format")
    coding, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if coding == EXTENSIBLE:
        coding = int.from_bytes(chunk[24:26], "little")
    if channels != 2 and not (channels == 1 and rate >= LOWEST_REAL_RATE):
        raise ReceiverError(f"a WAV of IQ samples has 2 channels, and this has {channels}")
    if (coding, bits) not in _TYPES:
        raise ReceiverError(f"{bits}-bit WAV samples of coding {coding} are not supported")
    return _TYPES[coding, bits], rate * channels / 2, channels == 1


def _capture(auxi: bytes) -> Capture:
    """Two Windows SYSTEMTIMEs and the centre frequency, or else SDR Console's XML."""
    if (text := auxi.replace(b"\0", b"").lstrip(b"\xff\xfe\xef\xbb\xbf")).startswith(b"<"):
        hertz, started = (
            float(found[1]) or None
            if (found := re.search(rb'%b\s*=\s*"(\d{1,10}(\.\d*)?)"' % key, text))
            else None
            for key in (b"RadioCenterFreq", b"UTCSeconds")
        )
        return Capture(0, hertz, started)
    if len(auxi) < 36:
        return Capture()
    year, month, _, day, hour, minute, second, millis, hertz = struct.unpack_from("<8H16xI", auxi)
    when = f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{millis:03}"
    return Capture(0, hertz or None, unix_time(when) if 1990 < year < 2200 else None)


def _data(reader: Reader, length: int) -> Iterator[bytes]:
    if length not in _UNKNOWN_LENGTHS:
        left = length
        for piece in reader.pieces(length):
            left -= len(piece)
            yield piece
        if left:
            raise ReceiverError(f"cut short: its header promises {left:,} more bytes of samples")
        if re.match(rb"[A-Za-z][A-Za-z0-9 ]{3}...\0", reader.peek(8), re.DOTALL):
            return  # another chunk, and not samples written after the header was last updated
    yield from reader.pieces()


def open_wav(reader: Reader) -> Recording:
    if not is_wav(reader.read_whole(12)):
        raise ReceiverError("not a WAV file")
    chunks: dict[bytes, bytes] = {}
    read = 0
    while len(head := reader.read_whole(8)) == 8:
        name, length = struct.unpack("<4sI", head)
        if name == b"data":
            if length == 0xFFFFFFFF and b"ds64" in chunks:
                length = int.from_bytes(chunks[b"ds64"][8:16], "little")
            sample_type, rate, is_real = _sample_format(chunks.get(b"fmt ", b""))
            capture = _capture(chunks.get(b"auxi", b""))
            return Recording(
                "WAV", reader.wrap(_data(reader, length)), sample_type, rate, [capture], is_real
            )
        read += max(length, LONGEST_HEADER // 256)
        if read > LONGEST_HEADER:
            raise ReceiverError(
                f"the WAV header is past the limit of {LONGEST_HEADER >> 20} MiB or 256 chunks"
            )
        chunks[name] = reader.read_whole(length + length % 2)
    raise ReceiverError("the WAV file ends before its samples begin")
