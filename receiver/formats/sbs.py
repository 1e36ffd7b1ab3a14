"""SBS, or BaseStation: 22 fields a line, filled in as dump1090 fills them."""

import functools
import time
from typing import Final

from decode.bds62.layouts import STANDARD
from decode.conditions import EMERGENCY_SQUAWKS
from decode.contents.position import IDENT, SURVEILLANCE_STATUS
from decode.frame import read_alone
from decode.frames.header import flight_status_of
from decode.record import INTENT_BDS, Record

HEARTBEAT: Final = b"\r\n"
_TYPE_BY_FORMAT: Final = {4: 5, 20: 5, 5: 6, 21: 6, 0: 7, 16: 7, 11: 8}
_TYPE_BY_CODE: Final = {
    **dict.fromkeys(range(1, 5), 1),
    **dict.fromkeys(range(5, 9), 2),
    **dict.fromkeys((*range(9, 19), 20, 21, 22), 3),
    19: 4,
}


def _flag(value: bool | None) -> str:
    return "" if value is None else "-1" if value else "0"


def _number(value: float | None, decimals: int = 0) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


@functools.lru_cache(8)
def _second(unix: int, in_utc: bool) -> str:
    return time.strftime("%Y/%m/%d,%H:%M:%S", time.gmtime(unix) if in_utc else time.localtime(unix))


def _time(unix: float, in_utc: bool) -> str:
    micros = round(unix * 1e6)
    return f"{_second(micros // 1_000_000, in_utc)}.{micros // 1000 % 1000:03}"


def _alert_and_ident(message: Record) -> tuple[bool | None, bool | None]:
    if message.df in (4, 5, 20, 21):
        return flight_status_of(message.data)
    if _TYPE_BY_CODE.get(message.tc or 0) != 3:
        return None, None
    status = SURVEILLANCE_STATUS.code(message.me)
    return status in (1, 2), status == IDENT


def encode(message: Record, now: float, in_utc: bool) -> bytes:
    """Empty for what the format has no line for, which includes the target state."""
    kind = _TYPE_BY_FORMAT.get(message.df) or _TYPE_BY_CODE.get(message.tc or 0)
    timestamp = message.timestamp
    if kind is None or message.icao.startswith("~"):
        return b""
    if message.doubtful:
        return b""
    if message.bds == INTENT_BDS:  # the rest of its record is the aircraft's, not the frame's
        message = read_alone(message.data, STANDARD)
    alert, ident = _alert_and_ident(message)
    fields = (
        f"MSG,{kind},1,1,{message.icao.upper()},1",
        _time(timestamp or now, in_utc),
        _time(now, in_utc),
        f"{message.callsign:8}" if message.callsign else "",
        _number(message.altitude_ft),
        _number(message.ground_speed_kt),
        _number(None if message.track_deg is None else round(message.track_deg) % 360),
        _number(message.latitude, 5),
        _number(message.longitude, 5),
        _number(message.vertical_rate_fpm),
        message.squawk or "",
        _flag(alert),
        _flag(message.squawk in EMERGENCY_SQUAWKS if message.squawk else None),
        _flag(ident),
        _flag(message.on_ground),
    )
    return (",".join(fields) + "\r\n").encode()
