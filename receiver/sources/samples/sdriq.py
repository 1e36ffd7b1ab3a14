"""SDRangel's .sdriq: 32 bytes of header, and then the samples."""

import struct
import zlib

from receiver.errors import ReceiverError
from receiver.sources.files.reader import Reader
from receiver.sources.samples.recording import Capture, Recording
from receiver.sources.samples.sampletypes import CS16, SampleType

_HEADER = struct.Struct("<IQQIII")  # rate, tuning, Unix time, bits, filler, CRC-32
_TYPES = {16: CS16, 24: SampleType("cs24", "<i4", bits=24)}


def is_sdriq(head: bytes) -> bool:
    return len(head) >= _HEADER.size and zlib.crc32(head[:28]) == _HEADER.unpack_from(head)[5]


def open_sdriq(reader: Reader) -> Recording:
    head = reader.read_whole(_HEADER.size)
    if not is_sdriq(head):
        raise ReceiverError("the header of the .sdriq is damaged")
    rate, hertz, time, bits, _, _ = _HEADER.unpack(head)
    if bits not in _TYPES:
        raise ReceiverError(f"{bits}-bit .sdriq samples are not supported")
    seconds = time / 1000 if time > 1e10 else time  # early versions wrote seconds
    started = seconds if 0 < seconds < 1e10 else None
    return Recording("SDRangel", reader, _TYPES[bits], rate, [Capture(0, hertz or None, started)])
