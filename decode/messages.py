"""The compiled work of Tracker and Monitor: from frames to messages, and from those to events."""

import dataclasses
import typing
import zlib
from typing import Any, Final

from decode.bds62.layouts import STANDARD
from decode.contents.reading import read_frame
from decode.events.event import Event
from decode.events.watcher import Watcher
from decode.frame import plain_value
from decode.frames.errors import FrameError
from decode.frames.header import frame_bytes
from decode.frames.origin import ADSB, REPLY
from decode.freshness import UNTIMED_STEP_SECONDS
from decode.message import RECORD_KEYS, TARGET_KEYS, Message
from decode.record import ANONYMOUS, TARGET_TYPE_CODE, Record, address_of
from decode.tracking.sky import Sky

# The type of each value that a message may give to its record.
_TYPES: Final[dict[str, Any]] = {
    key: next(iter(typing.get_args(hint)), hint)
    for key, hint in typing.get_type_hints(Message).items()
    if key in RECORD_KEYS and key not in ("icao", "df", "hex", "origin", "doubtful")
}
_OF_ANY_FRAME: Final = {k: _TYPES[k] for k in ("time", "timestamp", "corrected_bits", "squawk")}


def _plain(number: Any) -> float | None:
    return None if number is None else float(number)


def message_of(
    sky: Sky, frame: Any, time: Any, timestamp: Any, level: Any, bits: Any, vouched: bool
) -> Message | None:
    """Give a frame to the sky, and return what it says. None if it is rejected."""
    is_missing = frame is None or isinstance(frame, float) or type(frame).__name__ == "NAType"
    try:
        data = b"" if is_missing else frame_bytes(frame)
    except FrameError:
        data = b""
    if (record := sky.read(data, _plain(time), vouched)) is None:
        return None
    record.timestamp = _plain(timestamp)
    record.rssi_dbfs = _plain(level)
    record.corrected_bits = None if bits is None or bits != bits else int(bits)
    sky.take(record, vouched)
    values = record.to_record()
    values["time"] = time  # as they were given
    values["timestamp"] = timestamp
    values["rssi_dbfs"] = level
    message: Message = object.__new__(Message)
    message.__dict__ = values
    return message


def _record_of(values: dict[str, Any]) -> Record:
    """The record of a message's frame. Where the two differ, the message is right."""
    record: Record | None
    try:
        record = read_frame(bytes.fromhex(values["hex"]), STANDARD)
    except (TypeError, ValueError):
        record = None
    if record is None or record.df != values["df"]:
        record = Record(b"", int(values["df"]), 0)
    elif record.type_code == TARGET_TYPE_CODE and values.get("layout") != record.layout:
        for key in TARGET_KEYS:
            setattr(record, key, None)
    # A reply's record may have been given its aircraft's values, which are no evidence.
    is_reply = bool(record.data) and record.type_code < 0 and values.get("tc") is None
    types = _OF_ANY_FRAME if is_reply else _TYPES
    for key, value in values.items():
        if value is None or (kind := types.get(key)) is None:
            continue
        if value == value:  # a table's NaN is no value
            setattr(record, key, value if type(value) is kind else kind(plain_value(value)))
    if record.tc is not None or record.layout is not None:
        record.type_code = TARGET_TYPE_CODE if record.tc is None else record.tc
    origin: Any = str(values.get("origin") or (REPLY if record.type_code < 0 else ADSB))
    record.set_origin(origin)
    icao = str(values["icao"])
    if (address := address_of(icao)) is not None:
        record.address = address
    else:
        record.address = 2 * ANONYMOUS + zlib.crc32(icao.encode())
    return record


def events_of(sky: Sky, watcher: Watcher, message: Any) -> list[Event]:
    """Give a message to the sky and to the rules, and return the events that it causes."""
    if type(message) is Message:
        values: dict[str, Any] = message.__dict__
    else:
        values = {key: getattr(message, key) for key in RECORD_KEYS}
    record = _record_of(values)
    if record.time is None:
        record.time = record.timestamp
    record.now = sky.advance(sky.now + UNTIMED_STEP_SECONDS if record.time is None else record.time)
    of_pairs = [event for event, _ in sky.traffic.conflicts_until(record.clock())]
    aircraft = sky.take(record, sky.is_unconfirmed(record))
    if aircraft is None or values.get("doubtful"):
        return of_pairs
    events: list[Event] = []
    watcher.update(aircraft, record, "", events)
    if not events:
        return of_pairs
    own = {key: values.get(key) for key in ("time", "timestamp", "icao", "origin")}
    return of_pairs + [dataclasses.replace(event, **own) for event in events]  # type: ignore[arg-type]
