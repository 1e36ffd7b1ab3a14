"""What a cell or a value of a log may hold, and what its column or key may be called."""

import base64
import binascii
import math
import re
from typing import Final

from decode.frames.header import format_of, is_overlaid
from decode.frames.parity import overlay_of
from receiver.formats import avr, beast
from receiver.reception import Reception

HEX_RUN: Final = re.compile(
    r"(?<![0-9a-f])(?:[0-9a-f]{14}(?:[0-9a-f]{12,14}){0,2}|1a3[23][0-9a-f]{18,84})(?![0-9a-f])",
    re.IGNORECASE,
)
_FRAME: Final = re.compile(r"(?:[*']|0x)?([0-9a-f]{28}|[0-9a-f]{14});?", re.IGNORECASE)
_BEAST_BYTES: Final = {b"\x1a2": 16, b"\x1a3": 23}
BASE64_BEAST: Final = re.compile(r"(?<![\w+/])G[ju][A-Za-z0-9+/]{18,}={0,2}")  # 0x1a and a type
ADDRESS: Final = re.compile("[0-9a-fA-F]{6}")
FRAME_NAME: Final = re.compile("hex|frame|msg|message|raw|data|avr|squitter|beast|payload|reply")
TIME_NAME: Final = re.compile(
    r"time|date|unix|epoch|utc|zeit|^sec|^now$|_at$|tick|clock|stamp|^(?:milli|micro|nano)s"
    r"|^t?s?[-_.(\[]*[mun]s[)\]]?$|^t$|(?:^|[-_.])ts(?:$|[-_.(\[])|^t_(?:s|sec)$"
)
PER_SECOND: Final = {"s": 1.0, "ms": 1e3, "us": 1e6, "µs": 1e6, "ns": 1e9}
_UNIT_IN_NAME: Final = re.compile(r"(?:[^a-z]|^t?s?|time|stamp)([mun]s)\W*$|(milli|micro|nano)s")
_UNIT_WORDS: Final = {"milli": "ms", "micro": "us", "nano": "ns"}
_BASE64_FRAME: Final = re.compile("[A-Za-z0-9+/]{19}=|[A-Za-z0-9+/]{10}==")


def per_second_in(name: str) -> float:
    """Of the unit that a column or key is named for, as in `ts_ms`."""
    found = _UNIT_IN_NAME.search(name.lower())
    return PER_SECOND[found[1] or _UNIT_WORDS[found[2]]] if found else 1.0


def frame_in(text: str) -> Reception | None:
    """Hex, an AVR line, or one Beast record in hex or base64."""
    try:
        data = bytes.fromhex(text)
    except ValueError:
        if found := _FRAME.fullmatch(text):
            return frame_in(found[1])
        if BASE64_BEAST.fullmatch(text):
            return frame_in(from_base64(text).hex())
        frames = avr.parse(text) if text[:1] in "@%<" else []
        return frames[0] if frames else None
    size = len(data)
    if size > 14:
        wanted = _BEAST_BYTES.get(data[:2], 0)
        if size != wanted:
            data = data[:2] + data[2:].replace(beast.ESCAPE + beast.ESCAPE, beast.ESCAPE)
        return beast.frame_in(data, 2, wanted, None) if len(data) == wanted else None
    if size not in (7, 14) or 2 * size != len(text):
        return None
    is_padded = size == 14 and format_of(data) in (0, 4, 5, 11)  # to the length of a long one
    return Reception(data[:7] if is_padded else data)


def frame_under(key: str, text: str) -> Reception | None:
    """Under a frame's name, its bare bytes may be in base64 too."""
    if text.endswith("=") and _BASE64_FRAME.fullmatch(text) and FRAME_NAME.search(key.lower()):
        return frame_in(from_base64(text).hex())
    return frame_in(text)


def from_base64(text: str) -> bytes:
    try:
        return base64.b64decode(text + "==")
    except binascii.Error:
        return b""


def names_sender(address: str, data: bytes) -> bool:
    """Whether this is the address that a reply's parity gives, which vouches for the reply."""
    is_reply = len(data) >= 7 and is_overlaid(format_of(data))
    return is_reply and address.lower() == f"{overlay_of(data):06x}"


def number_in(value: object, limit: float) -> float | None:
    if value is None or isinstance(value, bool):
        return None
    try:
        number = float(str(value).replace(",", ".").replace("\u2212", "-"))
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) and abs(number) <= limit else None
