"""Publish events, the alerts that stand and the station's counts to an MQTT broker."""

import hashlib
import logging
import math
import re
import socket
import threading
import time
from collections.abc import Iterator
from typing import Any

import orjson
from paho.mqtt.client import MQTT_ERR_SUCCESS, MQTTMessage, MQTTMessageInfo

from decode.events.event import KINDS
from receiver.outputs.alerts.broker import Broker
from receiver.outputs.alerts.facts import ARRIVAL
from receiver.outputs.alerts.outbox import DAY_SECONDS, Note, Outbox, Outcome, key_of, recall
from receiver.outputs.ledger import Ledger
from receiver.outputs.output import Output
from receiver.station.station import Station
from receiver.station.update import Update

log = logging.getLogger(__name__)

COUNTS_SECONDS = 10.0
ANSWER_SECONDS = 3.0
AT_ONCE = 20  # paho's own limit of messages in flight
_SENSORS = {
    "aircraft": ("Aircraft", None),
    "aircraft_with_position": ("Aircraft with a position", None),
    "frames_per_second": ("Frames", "frames/s"),
    "signal_dbfs": ("Signal", "dBFS"),
    "noise_dbfs": ("Noise", "dBFS"),
    "gain_db": ("Gain", "dB"),
}


def _discovery(prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """What Home Assistant needs to show the station as a device."""
    node = re.sub(r"[^a-zA-Z0-9_-]", "_", prefix)
    device = {"identifiers": [node], "name": prefix, "model": "intent1090"}
    shared = {"device": device, "availability_topic": f"{prefix}/status"}
    for key, (name, unit) in _SENSORS.items():
        sensor = {"name": name, "unique_id": f"{node}_{key}", "state_topic": f"{prefix}/stats"}
        sensor |= {"value_template": f"{{{{ value_json.{key} }}}}", "state_class": "measurement"}
        sensor |= {"unit_of_measurement": unit} if unit else {}
        yield f"homeassistant/sensor/{node}/{key}/config", shared | sensor
    event = {"name": "Event", "unique_id": f"{node}_event", "state_topic": f"{prefix}/events"}
    event["value_template"] = "{{ dict(value_json, event_type=value_json.event) | to_json }}"
    yield (
        f"homeassistant/event/{node}/event/config",
        shared | event | {"event_types": [*KINDS, ARRIVAL]},
    )


class Mqtt(Output):
    """paho connects, and connects again, on a thread of its own."""

    most_waiting = 10_000

    def __init__(self, broker: Broker, station: Station, ledger: Ledger, source: str) -> None:
        self._address, self._prefix, self._station = broker.address, broker.prefix, station
        self.name, self._status = f"MQTT at {broker.address}", f"{broker.prefix}/status"
        self._counted_at = -math.inf
        self._active: bytes | None = None
        self._in_flight: dict[str, MQTTMessageInfo] = {}  # paho sends these again by itself
        self._is_failing = self._is_closing = False
        self._tried = threading.Event()
        # With the same id, a new connection ends the old one, and its will comes first.
        identity = hashlib.sha256(ascii((socket.gethostname(), broker.prefix, source)).encode())
        client = self._client = broker.client(f"intent1090{identity.hexdigest()[:12]}")
        client.will_set(self._status, "offline", 1, retain=True)
        client.reconnect_delay_set(1, 10)
        client.on_connect = lambda _c, _u, _f, reason, _p: self._answered(reason)
        client.on_connect_fail = lambda *_: self._fail("it cannot be reached, or is not trusted")
        client.on_disconnect = lambda *_: self._fail("the connection closed")
        client.on_message = lambda _c, _u, message: self._correct_status(message)
        key = key_of("mqtt", f"{broker.address}/{broker.prefix}")
        self.outbox = Outbox(self, key, ledger, recall(ledger, key))
        client.connect_async(*broker.address, keepalive=30)
        client.loop_start()

    def _answered(self, reason: Any) -> None:
        if reason.is_failure:
            self._fail(str(reason).lower())
            return
        log.info("Publishing to the MQTT broker at %s, under %s/", self._address, self._prefix)
        self._is_failing, self._counted_at, self._active = False, -math.inf, None
        for topic, config in _discovery(self._prefix):
            self._client.publish(topic, orjson.dumps(config), retain=True)
        self._client.publish(self._status, "online", retain=True)
        self._client.subscribe(self._status)
        self._tried.set()
        self.outbox.try_now()

    def _correct_status(self, message: MQTTMessage) -> None:
        """The will of a connection that was cut, under another id."""
        if message.payload == b"offline" and not self._is_closing:
            self._client.publish(self._status, "online", retain=True)

    def _fail(self, cause: str) -> None:
        if not self._is_failing and not self._is_closing:
            log.warning("Cannot publish to %s: %s. Trying again.", self.name, cause)
        self._is_failing = True
        self._tried.set()

    def lifetime(self, _note: Note) -> float:
        return DAY_SECONDS

    def pause(self, _oldest: Note) -> float:
        return 0.0

    def carry(self, notes: list[Note]) -> Iterator[tuple[list[Note], Outcome]]:
        self._tried.wait(ANSWER_SECONDS)
        for start in range(0, len(notes), AT_ONCE):
            some = notes[start : start + AT_ONCE]
            for note in some:
                if note.id not in self._in_flight and self._client.is_connected():
                    self._in_flight[note.id] = self._publish(note)
            for note in some:
                if sent := self._in_flight.get(note.id):
                    sent.wait_for_publish(ANSWER_SECONDS * self._client.is_connected())
                if sent and sent.is_published():
                    del self._in_flight[note.id]
                    yield [note], Outcome.SENT
                else:
                    yield [note], Outcome.NOT_SENT

    def _publish(self, note: Note) -> MQTTMessageInfo:
        payload = orjson.dumps(note.facts | {"late_s": round(note.age)})
        sent = self._client.publish(f"{self._prefix}/events", payload, 1)
        sent.rc = MQTT_ERR_SUCCESS  # if the connection has just gone, paho keeps it for the next
        return sent

    def write(self, update: Update) -> None:
        is_due = time.monotonic() - self._counted_at >= COUNTS_SECONDS
        if (is_due or update.events or update.ended) and self._client.is_connected():
            self._publish_active()
            if is_due:
                self._publish_receivers()
                self._counted_at = time.monotonic()
                self._publish_counts()

    def _publish_active(self) -> None:
        active = orjson.dumps([event.to_record() for event in self._station.active_alerts()])
        if active != self._active:
            self._active = active
            self._client.publish(f"{self._prefix}/alerts", active, 1, retain=True)

    def _publish_receivers(self) -> None:
        states = {each.name: each.state for each in self._station.health.receivers.listed()}
        self._client.publish(f"{self._prefix}/receivers", orjson.dumps(states), retain=True)

    def _publish_counts(self) -> None:
        station, health = self._station, self._station.health
        listed = station.sky().snapshots
        placed = sum(each.value("position") is not None for each in listed)
        levels = health.frame_rate, health.signal_dbfs, health.noise_dbfs, health.gain_db
        values = len(listed), placed, *(each and round(each, 1) for each in levels)
        counts = dict(zip(_SENSORS, values, strict=True)) | {"frames": health.frames}
        self._client.publish(f"{self._prefix}/stats", orjson.dumps(counts))

    def close(self) -> None:
        """After its outbox."""
        self._is_closing = True
        if self._tried.wait(ANSWER_SECONDS) and self._client.is_connected():
            self._publish_active()
            self._publish_counts()
            last = self._client.publish(self._status, "offline", 1, retain=True)
            if not last.rc:
                last.wait_for_publish(ANSWER_SECONDS)
        self._client.disconnect()
