"""What a feeder and an aggregator say to each other within a Beast feed, as readsb has it."""

import re

from receiver.formats.beast import ESCAPE

UUID_LENGTH = 36
PING = re.compile(rb"\x1aP(?:[^\x1a]|\x1a\x1a){3}")
SEND_LESS = ESCAPE + b"WS"
WANTS_MODE_AC = ESCAPE + b"1J"
LONGEST_REQUEST = 8
_ANSWERS_PINGS = ESCAPE + b"WO"


def check_uuid(text: str) -> str:
    """Aggregators go by its first 16 hex digits."""
    if not re.fullmatch(r"[0-9a-fA-F-]{16,36}", text) or len(text.replace("-", "")) < 16:
        raise ValueError(f"expected a UUID of 32 hex digits with dashes, not {text[:40]!r}")
    return text


def greeting(uuid: str) -> bytes:
    return ESCAPE + b"\xe4" + uuid.ljust(UUID_LENGTH, "f").encode() + _ANSWERS_PINGS
