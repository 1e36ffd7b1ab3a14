"""Files that say what they are, and are neither samples nor a log of frames."""

import re

PARQUET = b"PAR1"
DECODED = (
    "it holds decoded values, and no frames. To log frames, save a Beast or AVR feed "
    "(port 30005 or 30002), or run `intent1090 connect HOST:30005 --log-dir DIR`"
)
_CAPTURE = "a packet capture ({}). Save the feed's TCP stream from it, and play that"
_KINDS = {
    **dict.fromkeys(
        (b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\xc3\xd4", b"\x4d\x3c\xb2\xa1", b"\xa1\xb2\x3c\x4d"),
        _CAPTURE.format("pcap"),
    ),
    b"\x0a\x0d\x0d\x0a": _CAPTURE.format("pcapng"),
    b"SQLite format 3\0": "an SQLite database",
    b"\x89HDF\r\n": "an HDF5 file",
    b"ARROW1": "an Arrow file. Save it as Parquet",
    b"\x93NUMPY": "a NumPy array. Save its samples with `tofile`",
    b"\xd0\xcf\x11\xe0\xa1\xb1": "an Office document. Save it as CSV",
    b"7z\xbc\xaf\x27\x1c": "a 7z archive. Unpack it first",
    b"Rar!\x1a\x07": "a RAR archive. Unpack it first",
    b"\x04\x22\x4d\x18": "an LZ4 file. Unpack it first",
    b"%PDF-": "a PDF document",
    b"\x89PNG\r\n": "a PNG image",
    b"\xff\xd8\xff\xe0\x00\x10JFIF": "a JPEG image",
    b"GIF89a": "a GIF image",
    b"\x7fELF\x02": "a program",
    b"fLaC\0\0\0": "a FLAC file. Convert it to WAV",
}
_DECODED_FORMS = {
    "a trace, as readsb writes them": re.compile(rb'"trace"\s*:\s*\['),
    "an aircraft.json": re.compile(rb'"aircraft"\s*:\s*\['),
}


def refusal_by_signature(head: bytes) -> str | None:
    return next((f"it is {kind}" for mark, kind in _KINDS.items() if head.startswith(mark)), None)


def refusal_of_text(head: bytes) -> str | None:
    """For text with no frame at its start."""
    forms = (name for name, form in _DECODED_FORMS.items() if form.search(head))
    return next((f"it is {name}: {DECODED}" for name in forms), None)
