"""Batches of frames in, updates out, and all that is known in between."""

import logging
import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from decode import Event, Message, Monitor, Thresholds
from decode.bds62 import STANDARD
from decode.earth import Point
from decode.message import INTENT_BDS
from decode.tracking.aircraft import Aircraft
from decode.tracking.locator import Site
from decode.tracking.sky import Sky
from receiver.formats.registry import Registry
from receiver.pipeline.health import Health, Occasional
from receiver.stream import FROM_MLAT, MODE_AC_BYTES, VOUCHED, Batch, Reception

log = logging.getLogger(__name__)

RECENT_EVENTS = 200
HIDDEN, BLURRED, EXACT = range(3)


@dataclass(frozen=True)
class Settings:
    layout: str = STANDARD
    antenna: Point | None = None
    thresholds: Thresholds = field(default_factory=Thresholds)
    max_range_nm: float | None = None
    trust_replies: bool = False
    only: tuple[str, ...] = ()  # addresses and callsigns; none is all
    location_accuracy: int = EXACT
    registry: Registry | None = None

    @property
    def shown_antenna(self) -> Point | None:
        """All that is served goes by this, since a few distances would give the place away."""
        if self.antenna is None or self.location_accuracy == HIDDEN:
            return None
        if self.location_accuracy == BLURRED:
            return round(self.antenna[0], 2), round(self.antenna[1], 2)
        return self.antenna


class Update(NamedTuple):
    """What one batch came to. Messages are left out if nothing wants them."""

    frames: list[Reception]
    messages: list[Message]  # one for each Mode S frame, in the same order
    events: list[Event]

    def pairs(self) -> Iterator[tuple[Reception, Message]]:
        mode_s = (frame for frame in self.frames if len(frame.data) > MODE_AC_BYTES)
        return zip(mode_s, self.messages, strict=True)


class Station:
    """All that is known now. Other threads hold `lock` while they read it."""

    def __init__(self, health: Health, settings: Settings | None = None) -> None:
        self.health, self.settings = health, settings or Settings()
        self.layout = self.settings.layout
        self.sky = Sky(self.layout, Site(self.settings.antenna, self.settings.max_range_nm))
        self.monitor = Monitor(self.settings.thresholds)
        self.events: deque[Event] = deque(maxlen=RECENT_EVENTS)
        self.event_count = 0
        self.lock = threading.Lock()
        self._only = {each.strip().upper() for each in self.settings.only}
        self._sharing_warning = Occasional(600)

    def listed(self) -> list[Aircraft]:
        return [each for each in self.sky.listed() if not self._only or self._is_chosen(each.icao)]

    def take(self, batch: Batch, *, messages: bool, events: bool) -> Update:
        with self.lock:
            if batch.after_break:
                self.sky.clear()
                self.monitor = Monitor(self.settings.thresholds)
                self.health.breaks += 1
            if batch.checked and not (messages or events or self._only):
                update = Update(batch.frames, [], [])
            else:
                update = self._decode(batch)
            if events:
                watch = self.monitor.update
                update.events.extend([event for each in update.messages for event in watch(each)])
            self.health.count(update.frames, self.sky.advance(batch.time or 0.0))
            if self._only:
                update = self._chosen(update)
            self.events.extend(update.events)
            self.event_count += len(update.events)
        return update

    def _decode(self, batch: Batch) -> Update:
        sky, health, trusting = self.sky, self.health, self.settings.trust_replies
        frames, messages, take = [], [], sky.take
        for frame in batch.frames:
            data, time, timestamp, rssi, corrected, _, marks = frame
            if len(data) == MODE_AC_BYTES:
                if health.mode_ac:
                    frames.append(frame)
                else:
                    health.skipped_lines += 1
                continue
            vouched, is_mlat = trusting or marks & VOUCHED != 0, marks & FROM_MLAT != 0
            if message := take(data, time, timestamp, rssi, corrected, vouched, is_mlat):
                frames.append(frame)
                messages.append(message)
        health.damaged, health.unconfirmed = sky.damaged, sky.unconfirmed
        health.intent_replies += len([each for each in messages if each.bds == INTENT_BDS])
        if sky.shared_address and self._sharing_warning.is_due():
            log.warning("Two aircraft seem to share the address %s.", sky.shared_address)
        sky.shared_address = None
        return Update(frames, messages, [])

    def _is_chosen(self, icao: str, callsign: str | None = None) -> bool:
        if callsign is None and (aircraft := self.sky.find(icao)):
            callsign = aircraft.callsign.get(self.sky.now)
        return icao.upper() in self._only or callsign in self._only

    def _chosen(self, update: Update) -> Update:
        pairs = [pair for pair in update.pairs() if self._is_chosen(pair[1].icao)]
        events = [each for each in update.events if self._is_chosen(each.icao, each.callsign)]
        return Update([frame for frame, _ in pairs], [message for _, message in pairs], events)
