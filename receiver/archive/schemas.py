"""The columns of each table. A new column goes at the end, and no version changes for it."""

import typing
from types import NoneType

import pyarrow as pa

from decode import Message
from decode.events.event import EVENT_KEYS
from decode.message import RECORD_KEYS
from decode.state import STATE_KEYS, State
from decode.traffic.outcomes import ENCOUNTER_KEYS
from receiver.archive.rows import TRAFFIC_KEYS, WEATHER_KEYS
from receiver.station.flights import FLIGHT_KEYS
from receiver.station.journey import APPROACH_KEYS
from receiver.station.selections import SELECTION_KEYS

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


_HINTS = typing.get_type_hints(State) | typing.get_type_hints(Message)
_TYPES = {key: _arrow_type(hint) for key, hint in _HINTS.items()}
_TYPES |= dict.fromkeys(
    ("timestamp", "start", "end", "takeoff", "landing"), pa.timestamp("us", tz="UTC")
)
_TYPES |= dict.fromkeys(("from", "to", "start_time", "end_time"), pa.float64())
_TYPES |= {key: pa.float64() for key in FLIGHT_KEYS if key.endswith("itude")}
_TYPES |= dict.fromkeys(("highest_altitude_ft", "frames", "events", "alerts"), pa.int32())
_TYPES |= dict.fromkeys(("event", "from_text", "to_text", "station"), pa.string())
_TYPES |= dict.fromkeys(("departure", "departure_runway", "arrival", "arrival_runway"), pa.string())
_TYPES |= dict.fromkeys(("departure_runway_side", "arrival_runway_side"), pa.string())
_TYPES |= dict.fromkeys(("airport", "runway", "runway_side", "outcome"), pa.string())
_TYPES |= dict.fromkeys(("delay_s", "response_s", "reached_s"), pa.float64())
_TYPES |= dict.fromkeys(("from_ft", "to_ft", "overshoot_ft", "height_ft"), pa.int32())
_TYPES |= dict.fromkeys(("other_icao", "other_flight_id", "other_callsign"), pa.string())
_TYPES |= dict.fromkeys(("distance_nm", "predicted_distance_nm"), pa.float64())
_TYPES |= dict.fromkeys(("vertical_ft", "predicted_vertical_ft"), pa.int32())
_TYPES["lost_separation"] = pa.bool_()
_TYPES |= {  # it interpolates, so it wants no integers
    theirs: pa.float64() if _TYPES[ours] == pa.int32() else _TYPES[ours]
    for theirs, ours in TRAFFIC_KEYS.items()
}
_COLUMNS = {
    "states": STATE_KEYS,
    "events": (*EVENT_KEYS[:8], "from_text", "to_text", "flight_id", *EVENT_KEYS[8:]),
    "messages": (*RECORD_KEYS, "station"),
    "flights": FLIGHT_KEYS,
    "selections": SELECTION_KEYS,
    "encounters": ENCOUNTER_KEYS,
    "weather": WEATHER_KEYS,
    "traffic": tuple(TRAFFIC_KEYS),
    "approaches": APPROACH_KEYS,
}
SCHEMAS = {
    kind: pa.schema(
        [(key, _TYPES[key]) for key in keys],
        {"intent1090.format_version": FORMAT_VERSION, "intent1090.table": kind},
    )
    for kind, keys in _COLUMNS.items()
}
