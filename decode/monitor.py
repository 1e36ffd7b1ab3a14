"""Messages in, events out, for a program that has the messages and not the receiver."""

import dataclasses
import typing
import zlib
from typing import Any

from decode.bds62.layouts import STANDARD
from decode.contents.reading import read_frame
from decode.events.event import Event, Thresholds
from decode.events.watcher import Watcher
from decode.frame import plain_value
from decode.frames.origin import ADSB, REPLY
from decode.message import RECORD_KEYS, TARGET_KEYS, Message
from decode.record import ANONYMOUS, TARGET_TYPE_CODE, Record
from decode.tracking.site import Site
from decode.tracking.sky import UNTIMED_STEP_SECONDS, Sky, address_of

_TYPES = {
    key: next(iter(typing.get_args(hint)), hint)
    for key, hint in typing.get_type_hints(Message).items()
    if key in RECORD_KEYS and key not in ("icao", "df", "hex", "origin", "doubtful")
}
_OF_ANY_FRAME = {key: _TYPES[key] for key in ("time", "timestamp", "corrected_bits", "squawk")}


def _record_of(message: Message) -> Record:
    """The frame gives what a message has no key for. Where they differ, the message is right."""
    try:
        record = read_frame(bytes.fromhex(message.hex), STANDARD)
    except (TypeError, ValueError):
        record = None
    if record is None or record.df != message.df:
        record = Record(b"", int(message.df), 0)
    elif record.type_code == TARGET_TYPE_CODE and message.layout != record.layout:
        for key in TARGET_KEYS:
            setattr(record, key, None)
    # A reply's record may have been given its aircraft's values, which are no evidence.
    is_reply = bool(record.data) and record.type_code < 0 and message.tc is None
    for key, kind in (_OF_ANY_FRAME if is_reply else _TYPES).items():
        value: Any = getattr(message, key)
        if value is not None and value == value:  # a table's NaN is no value
            setattr(record, key, value if type(value) is kind else kind(plain_value(value)))
    if record.tc is not None or record.layout is not None:
        record.type_code = TARGET_TYPE_CODE if record.tc is None else record.tc
    record.set_origin(message.origin or (REPLY if record.type_code < 0 else ADSB))
    address = address_of(message.icao)
    record.address = (
        2 * ANONYMOUS + zlib.crc32(message.icao.encode()) if address is None else address
    )
    return record


class Monitor:
    """Works out events from every message of a stream, by the messages' own times.

    Messages with no time give only emergencies and advisories.
    """

    def __init__(self, thresholds: Thresholds | None = None) -> None:
        limits = thresholds or Thresholds()
        self._sky = Sky(STANDARD, Site(None, None, float(limits.transition_altitude_ft)))
        self._watcher = Watcher(plain_thresholds(limits))

    def update(self, message: Message) -> list[Event]:
        record, sky, events = _record_of(message), self._sky, list[Event]()
        sky.advance(sky.now + UNTIMED_STEP_SECONDS if record.time is None else record.time)
        if (aircraft := sky.take(record, True)) and not message.doubtful:
            self._watcher.update(aircraft, record, events)
        own = {"time": message.time, "timestamp": message.timestamp, "icao": message.icao}
        return [dataclasses.replace(event, origin=message.origin, **own) for event in events]  # type: ignore[arg-type]

    def local_pressure_hpa(self) -> float | None:
        """The median baro setting of all low aircraft, if there are three or more."""
        return self._watcher.pressure.overall(self._sky.now)


def plain_thresholds(limits: Thresholds) -> Thresholds:
    return Thresholds(
        **{f.name: float(getattr(limits, f.name)) for f in dataclasses.fields(Thresholds)}
    )
