"""What any frame says of itself: its format, its sender, and whether it is intact."""

import re
from typing import Final

from decode.fields.codings import RESERVED, Choice, Coding, Flag, Number, Opaque
from decode.fields.common import TYPE_CODE, Altitude, Squawk
from decode.fields.field import Field, Fields
from decode.frames.errors import FrameError
from decode.frames.origin import ADSB, ADSR, REPLY, TISB, Origin
from decode.frames.parity import number_in, overlay_of

ALL_CALL: Final = 11
MILITARY: Final = 19
COMM_D: Final = 24
INTERROGATORS: Final = 80
HEAD_BITS: Final = 32
BAD_PARITY: Final = "the parity does not check, so at least one bit is wrong"
FORMATS: Final = {
    0: "short air-to-air reply",
    4: "altitude reply",
    5: "identity reply",
    11: "all-call reply",
    16: "long air-to-air reply",
    17: "extended squitter",
    18: "extended squitter, not from a transponder",
    19: "military extended squitter",
    20: "Comm-B altitude reply",
    21: "Comm-B identity reply",
    24: "Comm-D reply",
}


def _field(first: int, last: int, label: str, coding: Coding) -> Field:
    return Field(first, last, label, coding, size=HEAD_BITS)


_CAPABILITY: Final = _field(6, 8, "Capability", Number(
    "level 1", RESERVED, RESERVED, RESERVED, "level 2 or more, on the ground",
    "level 2 or more, airborne", "level 2 or more, airborne or on the ground",
    "has a downlink request, an alert or ident",
))  # fmt: skip
_CONTROL: Final = _CAPABILITY.read_as(Number(
    "ADS-B", "ADS-B, with no ICAO address", "fine TIS-B", "coarse TIS-B", "TIS-B management",
    "fine TIS-B, with no ICAO address", "ADS-R",
), "Control field")  # fmt: skip
_FLIGHT_STATUS: Final = _CAPABILITY.read_as(Number(
    "airborne", "on the ground", "alert, airborne", "alert, on the ground", "alert and ident",
    "ident",
), "Flight status")  # fmt: skip
_VERTICAL_STATUS: Final = _field(6, 6, "Vertical status", Choice("airborne", "on the ground"))
_AIR_TO_AIR: Final[Fields] = (
    _VERTICAL_STATUS,
    _field(9, 11, "Sensitivity level", Number("TCAS off", *[f"level {n}" for n in range(1, 8)])),
    _field(14, 17, "Reply information", Number(
        "no TCAS", RESERVED, "TCAS, with advisories inhibited", "TCAS, with vertical advisories",
        "TCAS, with vertical and horizontal advisories", RESERVED, RESERVED, RESERVED,
        "top speed unknown", *[f"top speed up to {75 << n} kt" for n in range(5)],
        "top speed over 1200 kt",
    )),
)  # fmt: skip
_SURVEILLANCE: Final[Fields] = (
    _FLIGHT_STATUS,
    _field(9, 13, "Downlink request", Number(
        "none", "Comm-B", "TCAS", "TCAS and Comm-B", "broadcast 1", "broadcast 2",
        "TCAS and broadcast 1", "TCAS and broadcast 2", *[RESERVED] * 8,
        *[f"Comm-D, of {n} segments" for n in range(1, 17)],
    )),
    _field(14, 17, "Reserving interrogator", Number("none", *[f"II {n}" for n in range(1, 16)])),
    _field(18, 19, "Reservation", Number("none", "Comm-B", "Comm-C", "Comm-D")),
)  # fmt: skip
ADDRESS: Final = _field(9, 32, "Address", Coding())
ALTITUDE: Final = _field(20, 32, "Altitude code", Altitude(has_metric_bit=True))
IDENTITY: Final = ALTITUDE.read_as(Squawk(), "Identity code")

_ORIGIN_BY_CONTROL: Final[list[Origin]] = [ADSB, ADSB, TISB, TISB, TISB, TISB, ADSR, ADSB]
_COARSE_TIS_B: Final = 3
# TIS-B and ADS-R flag a non-ICAO address in an ME bit that depends on the type code.
_ADDRESS_FLAG_BIT: Final = {
    **dict.fromkeys(range(5, 9), 21),
    **dict.fromkeys([*range(9, 19), 20, 21, 22], 8),
    **{19: 9, 28: 56, 29: 51, 31: 56},  # noqa: PIE800
}


def head_fields(df: int) -> Fields:
    """Those of the first 32 bits, after the format."""
    if df == COMM_D:
        return (_field(3, 32, "Control, and data", Opaque("not decoded")),)
    if df == 0:
        return (*_AIR_TO_AIR, _field(7, 7, "Cross-link capability", Flag()), ALTITUDE)
    if df == 16:
        return (*_AIR_TO_AIR, ALTITUDE)
    if is_overlaid(df):
        return (*_SURVEILLANCE, IDENTITY if df in (5, 21) else ALTITUDE)
    if df == MILITARY:
        return _CAPABILITY.read_as(Opaque("not decoded"), "Application"), ADDRESS
    return _CONTROL if df == 18 else _CAPABILITY, ADDRESS


def is_squitter(df: int) -> bool:
    return 17 <= df <= MILITARY


def is_overlaid(df: int) -> bool:
    """Whether its parity is XORed with the sender's address."""
    return df in (0, 4, 5, 16, 20, 21, COMM_D)


def frame_bytes(frame: object) -> bytes:
    """Bytes as they are, or hex with or without the marks and time of an AVR line."""
    if isinstance(frame, bytes):
        return bytes(frame)
    if not isinstance(frame, str):
        if not (hasattr(frame, "__iter__") or hasattr(frame, "__bytes__")):
            raise TypeError(f"a frame is hex or bytes, not {frame!r}")
        return bytes(frame)  # type: ignore[call-overload, no-any-return]
    if len(frame) in (14, 28):  # nearly all are plain hex, and this is several times as fast
        try:
            data = bytes.fromhex(frame)
        except ValueError:
            data = b""
        if 2 * len(data) == len(frame):
            return data
    digits = re.sub(r"^(\*|@[0-9a-f]{12}|0x)|;$", "", frame.strip(), flags=re.IGNORECASE)
    if stray := re.search("[^0-9a-fA-F]", digits):
        raise FrameError(f"{stray[0]!a} is not a hex digit")
    if len(digits) not in (14, 28):
        raise FrameError(f"a frame has 14 or 28 hex digits, not {len(digits)}")
    return bytes.fromhex(digits)


def format_of(data: bytes) -> int:
    """DF24 is named by its first two bits alone."""
    return min(data[0] >> 3, COMM_D)


def head_of(data: bytes) -> int:
    return number_in(data, 0, 4)


def me_field(data: bytes) -> int:
    return number_in(data, 4, 11) if len(data) == 14 else 0


def type_code(data: bytes) -> int:
    """-1 unless the frame carries an ADS-B message."""
    df = format_of(data)
    is_adsb = df == 17 or (df == 18 and _CONTROL.code(head_of(data)) in (0, 1, 2, 5, 6))
    return TYPE_CODE.code(me_field(data)) if is_adsb else -1


def misshapen(data: bytes) -> str | None:
    """Why this is no frame, whatever its parity."""
    if len(data) not in (7, 14):
        return f"a frame has 7 or 14 bytes, not {len(data)}"
    df = format_of(data)
    if not (is_squitter(df) or is_overlaid(df) or df == ALL_CALL):
        return f"DF{df} is not a format that carries aircraft data"
    if (df >= 16) != (len(data) == 14):
        return f"a DF{df} frame has {112 if df >= 16 else 56} bits, not {8 * len(data)}"
    return None


def parity_checks(df: int, overlay: int) -> bool:
    return overlay == 0 or is_overlaid(df) or (df == ALL_CALL and overlay < INTERROGATORS)


def sender_of(data: bytes) -> int:
    """The 24 bits that name it. A frame that is too short has none."""
    if len(data) < 7:
        return 0
    return overlay_of(data) if is_overlaid(format_of(data)) else ADDRESS.code(head_of(data))


def is_anonymous(head: int, me: int, tc: int) -> bool:
    """Whether a DF18 frame's address is not an ICAO one."""
    control = _CONTROL.code(head)
    if control in (2, 6):
        return tc in _ADDRESS_FLAG_BIT and me >> 56 - _ADDRESS_FLAG_BIT[tc] & 1 == 1
    return me >> 55 == 1 if control == _COARSE_TIS_B else control != 0


def origin_of(head: int, df: int) -> Origin:
    """Only a feed's stamp tells an MLAT result from TIS-B."""
    if df == 18:
        return _ORIGIN_BY_CONTROL[_CONTROL.code(head)]
    return ADSB if is_squitter(df) else REPLY


def is_on_ground(head: int, df: int, tc: int) -> bool | None:
    if 5 <= tc <= 22:
        return tc <= 8
    if df in (0, 16):
        return _VERTICAL_STATUS.is_set(head)
    if df in (ALL_CALL, 17):
        capability = _CAPABILITY.code(head)
        return capability == 4 if capability in (4, 5) else None
    status = _FLIGHT_STATUS.code(head)
    return status % 2 == 1 if df in (4, 5, 20, 21) and status < 4 else None


def flight_status_of(data: bytes) -> tuple[bool, bool]:
    """Whether a DF4, 5, 20 or 21 reply has its alert set, and its ident."""
    status = _FLIGHT_STATUS.code(head_of(data))
    return status in (2, 3, 4), status in (4, 5)
