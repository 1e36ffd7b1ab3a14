"""One frame on its own: check it, decode it, or build it."""

import re
from typing import Any, NamedTuple

import pyModeS

from decode import bds62
from decode.bds62.codings import EMERGENCIES
from decode.message import TARGET_TYPE_CODE, Message, TargetState, message_of

SQUITTERS, ALL_CALL = (17, 18), 11
OVERLAID = (0, 4, 5, 16, 20, 21)  # the parity is XORed with the sender's address
INTERROGATORS = 80

# DF18 control fields whose ME field is in ADS-B format.
_ADSB_CONTROLS = (0, 1, 2, 5, 6)
# TIS-B and ADS-R flag a non-ICAO address in an ME bit that depends on the type code.
_FLAGGED_CONTROLS, _COARSE_TIS_B = (2, 6), 3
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


def me_field(data: bytes) -> int:
    return int.from_bytes(data[4:11])


def type_code(data: bytes) -> int | None:
    """None unless the frame carries an ADS-B message."""
    df, control = divmod(data[0], 8)
    return data[4] >> 3 if df == 17 or (df == 18 and control in _ADSB_CONTROLS) else None


def _check(data: bytes) -> pyModeS.Message:
    if len(data) not in (7, 14):
        raise FrameError(f"a frame has 7 or 14 bytes, not {len(data)}")
    df = data[0] >> 3
    if df != ALL_CALL and df not in SQUITTERS and df not in OVERLAID:
        raise FrameError(f"DF{df} is not a format that carries aircraft data")
    if (df >= 16) != (len(data) == 14):
        raise FrameError(f"a DF{df} frame has {112 if df >= 16 else 56} bits, not {8 * len(data)}")
    parsed = pyModeS.Message(data)
    if (df in SQUITTERS and parsed.crc) or (df == ALL_CALL and parsed.crc >= INTERROGATORS):
        raise FrameError("the parity does not check, so at least one bit is wrong")
    return parsed


def _is_anonymous(data: bytes, tc: int | None) -> bool:
    control = data[0] & 7
    if control in _FLAGGED_CONTROLS and tc in _ADDRESS_FLAG_BIT:
        return bool(me_field(data) >> 56 - _ADDRESS_FLAG_BIT[tc] & 1)
    if control == _COARSE_TIS_B:
        return bool(data[4] >> 7)
    return control not in (0, *_FLAGGED_CONTROLS)


def _on_ground(data: bytes, df: int, tc: int | None) -> bool | None:
    if tc is not None and 5 <= tc <= 22:
        return tc <= 8
    if df in (0, 16):
        return bool(data[0] & 4)
    if df in (ALL_CALL, 17):
        return _GROUND_BY_CAPABILITY.get(data[0] & 7)
    return None if df == 18 else _GROUND_BY_FLIGHT_STATUS.get(data[0] & 7)


def _from_pymodes(found: dict[str, Any], tc: int | None) -> dict[str, Any]:
    """pyModeS's fields under our names."""
    values: dict[str, Any] = {"_details": found, "squawk": found.get("squawk")}
    if tc not in (20, 21, 22):  # these give height by GNSS, not pressure altitude
        values["altitude_ft"] = found.get("altitude")
    if (callsign := found.get("callsign")) and "#" not in callsign:
        values["callsign"] = callsign
    if "bds_candidates" in found:  # a Comm-B register that could be one of several
        return values
    if tc is not None:
        values["ground_speed_kt"] = found.get("groundspeed")
        values["vertical_rate_fpm"] = found.get("vertical_rate")
        if (track := found.get("track")) is not None:
            values["track_deg"] = round(track, 4)
    if "emergency_state" in found:
        values["emergency"] = EMERGENCIES[found["emergency_state"]]
    elif tc is not None and "issued_ra" in found:
        issued = found["issued_ra"] or found["multiple_threat"]
        values["tcas_ra_active"] = issued and not found["ra_terminated"]
    elif found.get("bds") == "4,0":
        values.update(_from_selected_intention(found))
    return values


def _from_selected_intention(found: dict[str, Any]) -> dict[str, Any]:
    values = {mode: found.get(f"{mode}_mode") for mode in ("vnav", "altitude_hold", "approach")}
    for source in ("fms", "mcp"):
        if (altitude := found.get(f"selected_altitude_{source}")) is not None:
            values.update(selected_altitude_ft=altitude, altitude_source=source)
    if (baro := found.get("baro_pressure_setting")) is not None:
        values["baro_setting_hpa"] = round(baro, 1)
    return values


class Reading(NamedTuple):
    overlay: int  # what the parity leaves: an address, an interrogator's code, or 0
    fields: dict[str, Any]  # of a Message


def read_frame(data: bytes, reading: str) -> Reading:
    """Raises FrameError."""
    parsed = _check(data)
    df, tc = parsed.df, type_code(data)
    values: dict[str, Any] = {"_details": {}}
    if tc == TARGET_TYPE_CODE:  # never through pyModeS, which misreads subtype 0
        me = me_field(data)
        if layout := bds62.layout_of(me, reading):
            values |= layout.decode(me)
    elif tc is not None or df not in (ALL_CALL, 18):
        values = _from_pymodes(dict(parsed.decode()), tc)
    icao = ("~" if df == 18 and _is_anonymous(data, tc) else "") + parsed.icao.lower()
    values["icao"], values["df"], values["tc"], values["hex"] = icao, df, tc, data.hex().upper()
    values["on_ground"] = _on_ground(data, df, tc)
    return Reading(parsed.crc, values)


def decode_frame(frame: str | bytes, *, layout: str = bds62.STANDARD) -> Message:
    """Decode one frame, given as hex or bytes. Raises FrameError if it is not intact."""
    return message_of(read_frame(frame_bytes(frame), bds62.check_reading(layout)).fields)


def seal(payload: bytes, overlay: int = 0) -> bytes:
    """Append the parity."""
    return payload + (pyModeS.Message(payload + bytes(3)).crc ^ overlay).to_bytes(3)


def squitter(address: int, me: int) -> bytes:
    """A DF17 frame from an airborne transponder."""
    return seal(b"\x8d" + address.to_bytes(3) + me.to_bytes(7))


def encode_frame(icao: str, state: TargetState) -> str:
    """The DF17 frame, in hex, that carries this state in its layout (DO-260B if it names none)."""
    if not re.fullmatch("[0-9a-fA-F]{6}", icao):
        raise ValueError(f"an address is six hex digits, not {icao!r}")
    layout = bds62.LAYOUTS.get(state.layout or "do260b")
    if layout is None:
        raise ValueError(
            f"the layout must be one of {', '.join(bds62.LAYOUTS)}, not {state.layout!r}"
        )
    return squitter(int(icao, 16), layout.encode(state)).hex().upper()
