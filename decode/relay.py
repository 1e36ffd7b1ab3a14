"""From frames to messages, and from messages to events, for `Tracker` and `Monitor`.

A monitor that is given each message of one tracker as it comes, unchanged, shares that tracker's
aircraft. At the first that is left out, late or changed, it takes a copy of them, and from then on
follows the messages by itself.
"""

import copy
import dataclasses
import typing
import zlib
from typing import Any, Final

from mypy_extensions import mypyc_attr

from decode.bds62.layouts import STANDARD
from decode.contents.reading import read_frame
from decode.events.event import Event, Thresholds
from decode.events.watcher import Watcher
from decode.frame import plain_value
from decode.frames.errors import FrameError
from decode.frames.header import frame_bytes
from decode.frames.origin import ADSB, REPLY
from decode.message import RECORD_KEYS, TARGET_KEYS, Message
from decode.record import ANONYMOUS, TARGET_TYPE_CODE, Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.site import Site
from decode.tracking.sky import UNTIMED_STEP_SECONDS, Sky, address_of

_TYPES: Final[dict[str, Any]] = {
    key: next(iter(typing.get_args(hint)), hint)
    for key, hint in typing.get_type_hints(Message).items()
    if key in RECORD_KEYS and key not in ("icao", "df", "hex", "origin", "doubtful")
}
_OF_ANY_FRAME: Final = {k: _TYPES[k] for k in ("time", "timestamp", "corrected_bits", "squawk")}


def _plain(number: Any) -> float | None:
    return None if number is None else float(number)


def _record_of(message: Any) -> Record:
    """The frame gives what a message has no key for. Where they differ, the message is right."""
    record: Record | None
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
        value = getattr(message, key)
        if value is not None and value == value:  # a table's NaN is no value
            setattr(record, key, value if type(value) is kind else kind(plain_value(value)))
    if record.tc is not None or record.layout is not None:
        record.type_code = TARGET_TYPE_CODE if record.tc is None else record.tc
    record.set_origin(str(message.origin or (REPLY if record.type_code < 0 else ADSB)))  # type: ignore[arg-type]
    address = address_of(str(message.icao))
    own = 2 * ANONYMOUS + zlib.crc32(message.icao.encode()) if address is None else address
    record.address = own
    return record


@mypyc_attr(serializable=True)
class Teller:
    def __init__(self, sky: Sky) -> None:
        self.sky = sky
        self.epoch: float | None = None  # the Unix time at which the sky's was 0
        self.listener: Listener | None = None
        self.told = 0
        # The latest message until a listener has had it, with its values as they were given.
        self.message: Message | None = None
        self.values: dict[str, Any] = {}
        self.taken: tuple[Record, Aircraft | None] | None = None

    def update(
        self, frame: Any, time: Any, timestamp: Any, level: Any, bits: Any
    ) -> Message | None:
        if self.message is not None and self.listener is not None:
            self.listener.part()
        try:
            data = frame_bytes(frame)
        except FrameError:
            data = b""
        if (record := self.sky.read(data, _plain(time), False)) is None:
            return None
        record.timestamp, record.rssi_dbfs = _plain(timestamp), _plain(level)
        record.corrected_bits = None if bits is None else int(bits)
        aircraft, values = self.sky.take(record, False), record.to_record()
        if record.timestamp is not None:
            self.epoch = record.timestamp - (record.now if record.time is None else record.time)
        values["time"], values["timestamp"], values["rssi_dbfs"] = time, timestamp, level
        message: Message = object.__new__(Message)
        message.__dict__, self.message, self.told = values, None, self.told + 1
        if self.listener is not None or self.told == 1:
            self.message, self.values, self.taken = message, values.copy(), (record, aircraft)
            if self.told == 1:
                message._teller = self  # type: ignore[attr-defined]
        return message


@mypyc_attr(serializable=True)
class Listener:
    def __init__(self, limits: Thresholds) -> None:
        self.sky = Sky(STANDARD, Site(None, None, limits.transition_altitude_ft))
        self.watcher = Watcher(limits)
        self._teller: Teller | None = None  # a tracker's, or after parting a copy of it
        self._is_new = True

    def _join(self, teller: Teller | None) -> None:
        if teller is None or teller.told != 1 or teller.listener is not None:
            return
        if teller.sky.site.transition_altitude_ft == self.sky.site.transition_altitude_ft:
            self.sky, self._teller, teller.listener = teller.sky, teller, self

    def part(self) -> None:
        if (teller := self._teller) is not None and teller.listener is self:
            sky, taken = copy.deepcopy((teller.sky, teller.taken))
            own = self._teller = Teller(sky)
            own.message, own.values, own.taken = teller.message, teller.values, taken
            self.sky, teller.listener = sky, None

    def update(self, message: Any) -> list[Event]:
        if self._is_new:
            self._is_new = False
            self._join(getattr(message, "_teller", None))
        teller, events = self._teller, list[Event]()
        is_shared = teller is not None and teller.message is message
        if is_shared and teller is not None and teller.taken and teller.values == message.__dict__:
            (record, aircraft), teller.message = teller.taken, None
        else:
            self.part()
            self._teller, record, sky = None, _record_of(message), self.sky
            sky.advance(sky.now + UNTIMED_STEP_SECONDS if record.time is None else record.time)
            aircraft = None if (heard := sky.take(record, True)) and message.doubtful else heard
        conflicts, of_pairs = self.watcher.conflicts, list[Event]()
        if record.now >= conflicts.due:
            of_pairs = [event for event, _ in conflicts.judge()]
        if aircraft is not None:
            self.watcher.update(aircraft, record, events)
        if not events:
            return of_pairs
        own = {key: getattr(message, key) for key in ("time", "timestamp", "icao", "origin")}
        return of_pairs + [dataclasses.replace(event, **own) for event in events]
