"""What any frame says of itself: its format, its sender, and whether it is intact."""

import re

from decode.frames.origin import ADSB, ADSR, REPLY, TISB, Origin
from decode.frames.parity import overlay_of

ALL_CALL, MILITARY, COMM_D = 11, 19, 24
SQUITTERS = (17, 18, MILITARY)
OVERLAID = (0, 4, 5, 16, 20, 21, COMM_D)  # the parity is XORed with the sender's address
INTERROGATORS = 80

# DF18's control field.
_ORIGIN_BY_CONTROL: tuple[Origin, ...] = (ADSB, ADSB, TISB, TISB, TISB, TISB, ADSR, ADSB)
_IN_ADSB_FORMAT, _FLAGGED, _COARSE_TIS_B = (0, 1, 2, 5, 6), (2, 6), 3
# TIS-B and ADS-R flag a non-ICAO address in an ME bit that depends on the type code.
_ADDRESS_FLAG_BIT = {
    **dict.fromkeys(range(5, 9), 21),
    **dict.fromkeys((*range(9, 19), 20, 21, 22), 8),
    19: 9,
    28: 56,
    29: 51,
    31: 56,
}
_GROUND_BY_CAPABILITY = {4: True, 5: False}
_GROUND_BY_FLIGHT_STATUS = {0: False, 1: True, 2: False, 3: True}


class FrameError(ValueError):
    """The input is not a whole, intact Mode S frame."""


def frame_bytes(frame: str | bytes) -> bytes:
    """Bytes as they are, or hex with or without the marks and time of an AVR line."""
    if not isinstance(frame, str):
        return bytes(frame)
    digits = re.sub(r"^(\*|@[0-9a-f]{12}|0x)|;$", "", frame.strip(), flags=re.IGNORECASE)
    if stray := re.search("[^0-9a-fA-F]", digits):
        raise FrameError(f"{stray[0]!a} is not a hex digit")
    if len(digits) not in (14, 28):
        raise FrameError(f"a frame has 14 or 28 hex digits, not {len(digits)}")
    return bytes.fromhex(digits)


def format_of(data: bytes) -> int:
    """DF24 is named by its first two bits alone."""
    return df if (df := data[0] >> 3) < COMM_D else COMM_D


def me_field(data: bytes) -> int:
    return int.from_bytes(data[4:11])


def type_code(data: bytes) -> int | None:
    """None unless the frame carries an ADS-B message."""
    df = data[0] >> 3
    return data[4] >> 3 if df == 17 or (df == 18 and data[0] & 7 in _IN_ADSB_FORMAT) else None


def check(data: bytes) -> tuple[int, int]:
    """The downlink format, and what the parity leaves. Raises FrameError."""
    if len(data) not in (7, 14):
        raise FrameError(f"a frame has 7 or 14 bytes, not {len(data)}")
    df = format_of(data)
    if df not in SQUITTERS and df not in OVERLAID and df != ALL_CALL:
        raise FrameError(f"DF{df} is not a format that carries aircraft data")
    if (df >= 16) != (len(data) == 14):
        raise FrameError(f"a DF{df} frame has {112 if df >= 16 else 56} bits, not {8 * len(data)}")
    overlay = overlay_of(data)
    if (df in SQUITTERS and overlay) or (df == ALL_CALL and overlay >= INTERROGATORS):
        raise FrameError("the parity does not check, so at least one bit is wrong")
    return df, overlay


def _is_anonymous(data: bytes, tc: int | None) -> bool:
    control = data[0] & 7
    if control in _FLAGGED and tc in _ADDRESS_FLAG_BIT:
        return bool(me_field(data) >> 56 - _ADDRESS_FLAG_BIT[tc] & 1)
    if control == _COARSE_TIS_B:
        return bool(data[4] >> 7)
    return control not in (0, *_FLAGGED)


def address_of(data: bytes, df: int, tc: int | None, overlay: int) -> str:
    """With `~` in front if it is not an ICAO address."""
    if df in OVERLAID:
        return f"{overlay:06x}"
    return "~" + data[1:4].hex() if df == 18 and _is_anonymous(data, tc) else data[1:4].hex()


def origin_of(data: bytes, df: int) -> Origin:
    """Only a feed's stamp tells an MLAT result from TIS-B."""
    if df == 18:
        return _ORIGIN_BY_CONTROL[data[0] & 7]
    return ADSB if df in SQUITTERS else REPLY


def is_on_ground(data: bytes, df: int, tc: int | None) -> bool | None:
    if tc is not None and 5 <= tc <= 22:
        return tc <= 8
    if df in (0, 16):
        return bool(data[0] & 4)
    if df in (ALL_CALL, 17):
        return _GROUND_BY_CAPABILITY.get(data[0] & 7)
    return _GROUND_BY_FLIGHT_STATUS.get(data[0] & 7) if df in (4, 5, 20, 21) else None


def flight_status_of(data: bytes) -> tuple[bool, bool]:
    """Whether a DF4, 5, 20 or 21 reply has its alert set, and its ident."""
    return data[0] & 7 in (2, 3, 4), data[0] & 7 in (4, 5)
