"""Batches of frames in, updates out, and all that is known in between."""

import threading
from collections import deque
from typing import NamedTuple

from decode import Event, Message, Monitor, Thresholds, Tracker
from decode.bds62 import STANDARD
from decode.position import Point
from decode.tracker import sky_of
from receiver.pipeline.health import Health
from receiver.stream import Batch, Reception

RECENT_EVENTS = 200


class Update(NamedTuple):
    """What one batch came to. Messages are left out if nothing wants them."""

    frames: list[Reception]
    messages: list[Message]
    events: list[Event]


class Station:
    """All that is known now. Other threads hold `lock` while they read it."""

    def __init__(
        self,
        health: Health,
        layout: str = STANDARD,
        antenna: Point | None = None,
        thresholds: Thresholds | None = None,
    ) -> None:
        self.health, self.layout, self.antenna = health, layout, antenna
        self.tracker = Tracker(layout=layout, antenna=antenna)
        self.sky = sky_of(self.tracker)
        self.monitor = Monitor(thresholds)
        self.events: deque[Event] = deque(maxlen=RECENT_EVENTS)
        self.event_count = 0
        self.lock = threading.Lock()

    def take(self, batch: Batch, *, messages: bool, events: bool) -> Update:
        update = Update([], [], [])
        with self.lock:
            if batch.checked and not messages and not events:
                update.frames.extend(batch.frames)
            else:
                self._decode(batch, update)
            if events:
                for message in update.messages:
                    update.events.extend(self.monitor.update(message))
                self.events.extend(update.events)
                self.event_count += len(update.events)
            self.health.count(update.frames, self.sky.advance(batch.time or 0.0))
        return update

    def _decode(self, batch: Batch, update: Update) -> None:
        tracker = self.tracker
        for frame in batch.frames:
            message = tracker.update(
                frame.data,
                frame.time,
                timestamp=frame.timestamp,
                rssi_dbfs=frame.rssi_dbfs,
                corrected_bits=frame.corrected_bits,
            )
            if message:
                update.frames.append(frame)
                update.messages.append(message)
        self.health.damaged, self.health.unconfirmed = tracker.damaged, tracker.unconfirmed
