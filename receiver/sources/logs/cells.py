"""What a cell or a value of a log may hold, and what its column or key may be called."""

import functools
import math
import re

from decode.frames.header import OVERLAID, format_of
from decode.frames.parity import overlay_of
from receiver.formats import avr, beast
from receiver.stream import Reception

HEX_RUN = re.compile(
    r"(?<![0-9a-f])(?:[0-9a-f]{14}(?:[0-9a-f]{12,14}){0,2}|1a3[123][0-9a-f]{18,84})(?![0-9a-f])",
    re.IGNORECASE,
)
_FRAME = re.compile(r"(?:[*']|0x)?([0-9a-f]{28}|[0-9a-f]{14});?", re.IGNORECASE)
_BEAST_BODY_BYTES = {"1a31": 9, "1a32": 14, "1a33": 21}
ADDRESS = re.compile("[0-9a-fA-F]{6}")
FRAME_NAME = re.compile("hex|frame|msg|message|raw|data|avr|squitter|beast|payload")
TIME_NAME = re.compile("time|date|unix|epoch|utc|zeit|^ts?$|^sec|^now$|_at$|tick|clock|stamp")


def frame_in(text: str) -> Reception | None:
    """Hex, an AVR line, or a Beast record in hex."""
    if len(text) > 28 and (size := _BEAST_BODY_BYTES.get(text[:4].lower())):
        try:
            body = bytes.fromhex(text[4:])
        except ValueError:
            return None
        if len(body) != size:
            body = body.replace(2 * beast.ESCAPE, beast.ESCAPE)
        return beast.frame_in(body) if len(body) == size else None
    if found := _FRAME.fullmatch(text):
        data = bytes.fromhex(found[1])
        # Some programs pad a short frame to the length of a long one.
        is_padded = len(data) == 14 and data[0] >> 3 in (0, 4, 5, 11)
        return Reception(data[:7] if is_padded else data)
    if text[:1] in "@%<" and (frames := avr.parse(text)):
        return frames[0]
    return None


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
