"""What a cell or a value of a log may hold, and what its column or key may be called."""

import functools
import math
import re

from decode.frames.header import OVERLAID, format_of
from decode.frames.parity import overlay_of
from receiver.formats import avr, beast
from receiver.stream import Reception

HEX_RUN = re.compile(
    r"(?<![0-9a-f])(?:[0-9a-f]{14}(?:[0-9a-f]{12,14}){0,2}|1a3[23][0-9a-f]{18,84})(?![0-9a-f])",
    re.IGNORECASE,
)
_FRAME = re.compile(r"(?:[*']|0x)?([0-9a-f]{28}|[0-9a-f]{14});?", re.IGNORECASE)
_BEAST_BYTES = {b"\x1a2": 16, b"\x1a3": 23}
_SHORT_FORMATS = (0, 4, 5, 11)
ADDRESS = re.compile("[0-9a-fA-F]{6}")
FRAME_NAME = re.compile("hex|frame|msg|message|raw|data|avr|squitter|beast|payload")
TIME_NAME = re.compile("time|date|unix|epoch|utc|zeit|^ts?$|^sec|^now$|_at$|tick|clock|stamp")


def frame_in(
    text: str, time: float | None = None, timestamp: float | None = None
) -> Reception | None:
    """Hex, an AVR line, or a Beast record in hex."""
    try:
        data = bytes.fromhex(text)
    except ValueError:
        if found := _FRAME.fullmatch(text):
            return frame_in(found[1], time, timestamp)
        frames = avr.parse(text) if text[:1] in "@%<" else []
        return frames[0]._replace(time=time, timestamp=timestamp) if frames else None
    size = len(data)
    if size > 14:
        wanted = _BEAST_BYTES.get(data[:2], 0)
        if size != wanted:
            data = data[:2] + data[2:].replace(2 * beast.ESCAPE, beast.ESCAPE)
        return beast.frame_in(data[2:], time, timestamp) if len(data) == wanted else None
    if size not in (7, 14) or 2 * size != len(text):
        return None
    if data[0] >> 3 in _SHORT_FORMATS:  # some programs pad these to the length of a long one
        data = data[:7]
    return tuple.__new__(Reception, (data, time, timestamp, None, None, None, 0))


@functools.lru_cache(4096)
def names_sender(address: str, data: bytes) -> bool:
    """Whether this is the address that a reply's parity gives, which vouches for the reply."""
    is_reply = len(data) >= 7 and format_of(data) in OVERLAID
    return is_reply and address.lower() == f"{overlay_of(data):06x}"


def number_in(value: object, limit: float) -> float | None:
    if isinstance(value, str):
        value = value.replace(",", ".").replace("\u2212", "-")
    elif isinstance(value, bool) or not isinstance(value, int | float):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) and abs(number) <= limit else None
