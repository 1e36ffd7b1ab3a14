"""The columns of each table. A new column goes at the end, and no version changes for it."""

import typing
from types import NoneType

import pyarrow as pa

from decode import Message
from decode.events.event import EVENT_KEYS
from decode.message import RECORD_KEYS
from receiver.archive.states import INTENT_KEYS
from receiver.pipeline.flights import FLIGHT_KEYS

FORMAT_VERSION = "1"
_BY_PYTHON_TYPE: dict[type, pa.DataType] = {
    bool: pa.bool_(),
    int: pa.int32(),
    float: pa.float64(),
    str: pa.string(),
}


def _arrow_type(hint: object) -> pa.DataType:
    kind = next((each for each in typing.get_args(hint) if each is not NoneType), hint)
    return _BY_PYTHON_TYPE[kind] if isinstance(kind, type) else pa.string()  # a Literal of words


_TYPES = {key: _arrow_type(hint) for key, hint in typing.get_type_hints(Message).items()}
_TYPES |= dict.fromkeys(("timestamp", "start", "end"), pa.timestamp("us", tz="UTC"))
_TYPES |= dict.fromkeys(("position_age_s", "from", "to", "start_time", "end_time"), pa.float64())
_TYPES |= {key: pa.float64() for key in FLIGHT_KEYS if key.endswith("itude")}
_TYPES |= dict.fromkeys(("highest_altitude_ft", "frames", "events", "alerts"), pa.int32())
_TYPES |= dict.fromkeys(
    ("intent_origin", "event", "from_text", "to_text", "flight_id", "station"), pa.string()
)
_COLUMNS = {
    "states": (
        *("time", "timestamp", "icao", "callsign", "squawk", "category", "latitude", "longitude"),
        *("origin", "position_age_s", "nic", "on_ground", "altitude_ft", "gnss_altitude_ft"),
        *("ground_speed_kt", "track_deg", "vertical_rate_fpm", *INTENT_KEYS, "intent_origin"),
        *("fms_altitude_ft", "level_off_s", "ias_kt", "tas_kt", "mach", "magnetic_heading_deg"),
        *("true_heading_deg", "roll_deg", "track_rate_dps", "wind_speed_kt", "wind_from_deg"),
        *("temperature_c", "emergency", "advisory", "adsb_version"),
        *("flight_id", "nac_p", "sil", "gnss"),
    ),
    "events": (*EVENT_KEYS, "from_text", "to_text", "flight_id"),
    "messages": (*RECORD_KEYS, "station"),
    "flights": FLIGHT_KEYS,
}
SCHEMAS = {
    kind: pa.schema(
        [(key, _TYPES[key]) for key in keys],
        {"intent1090.format_version": FORMAT_VERSION, "intent1090.table": kind},
    )
    for kind, keys in _COLUMNS.items()
}
