"""Publish events and the station's counts to an MQTT broker."""

import logging
import math
import os
import re
import ssl
import threading
import time
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import parse_qs, unquote, urlsplit

import orjson
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from decode.events.event import KINDS
from receiver.errors import ReceiverError
from receiver.outputs.output import Output
from receiver.pipeline.station import Station, Update
from receiver.system.address import Address

log = logging.getLogger(__name__)

PORTS = {"mqtt": 1883, "mqtts": 8883}
PASSWORD_VARIABLE = "INTENT1090_MQTT_PASSWORD"
COUNTS_SECONDS = 10.0
MOST_WAITING = 10_000  # events, while the broker is away
CLOSE_SECONDS = 3.0
_SENSORS = {
    "aircraft": ("Aircraft", None),
    "aircraft_with_position": ("Aircraft with a position", None),
    "frames_per_second": ("Frames", "frames/s"),
    "signal_dbfs": ("Signal", "dBFS"),
    "noise_dbfs": ("Noise", "dBFS"),
    "gain_db": ("Gain", "dB"),
}


class Broker(NamedTuple):
    address: Address
    prefix: str
    tls: ssl.SSLContext | None
    login: tuple[str, str | None] | None

    @classmethod
    def of(cls, url: str) -> "Broker":
        form = "--mqtt: expected mqtt[s]://[USER:PASSWORD@]HOST[:PORT][/PREFIX]"
        try:
            parts = urlsplit(url)
            host = f"[{parts.hostname}]" if ":" in (parts.hostname or "") else parts.hostname or ""
            address = Address.parse(f"{host}:{parts.port or PORTS[parts.scheme]}")
        except (ValueError, KeyError):
            raise ReceiverError(f"{form}, with any / ? # or @ in a password as %XX") from None
        prefix = unquote(parts.path).strip("/") or "intent1090"
        if parts.scheme not in PORTS or parts.fragment or re.search(r"[+#@\0]", prefix):
            raise ReceiverError(f"{form}, with no + # or @ in the prefix")
        password = unquote(parts.password) if parts.password else os.getenv(PASSWORD_VARIABLE)
        login = (unquote(parts.username), password) if parts.username else None
        try:
            authority = parse_qs(parts.query).get("cafile", [None])[0]
            tls = ssl.create_default_context(cafile=authority) if parts.scheme == "mqtts" else None
        except OSError:
            raise ReceiverError("--mqtt: its cafile cannot be read as PEM certificates") from None
        return cls(address, prefix, tls, login)

    def client(self) -> Client:
        client = Client(CallbackAPIVersion.VERSION2)
        if self.login:
            client.username_pw_set(*self.login)
        if self.tls:
            client.tls_set_context(self.tls)
        return client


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
    yield f"homeassistant/event/{node}/event/config", shared | event | {"event_types": KINDS}


class Mqtt(Output):
    """paho connects, and connects again, on a thread of its own."""

    wants_messages = wants_events = True

    def __init__(self, broker: Broker, station: Station) -> None:
        self._address, self._prefix, self._station = broker.address, broker.prefix, station
        self._counted_at = -math.inf
        self._is_failing = self._is_closing = False
        self._tried = threading.Event()
        client = self._client = broker.client()
        client.will_set(f"{self._prefix}/status", "offline", 1, retain=True)
        client.max_queued_messages_set(MOST_WAITING)
        client.reconnect_delay_set(1, 10)
        client.on_connect = lambda _c, _u, _f, reason, _p: self._answered(reason)
        client.on_connect_fail = lambda *_: self._fail("it cannot be reached, or is not trusted")
        client.on_disconnect = lambda *_: self._fail("the connection closed")
        client.connect_async(*broker.address, keepalive=30)
        client.loop_start()

    def _answered(self, reason: Any) -> None:
        if reason.is_failure:
            self._fail(str(reason).lower())
            return
        log.info("Publishing to the MQTT broker at %s, under %s/", self._address, self._prefix)
        self._is_failing, self._counted_at = False, -math.inf
        for topic, config in _discovery(self._prefix):
            self._client.publish(topic, orjson.dumps(config), retain=True)
        self._client.publish(f"{self._prefix}/status", "online", retain=True)
        self._tried.set()

    def _fail(self, cause: str) -> None:
        if not self._is_failing and not self._is_closing:
            log.warning("Cannot publish to MQTT at %s: %s. Trying again.", self._address, cause)
        self._is_failing = True
        self._tried.set()

    def write(self, update: Update) -> None:
        for event in update.events:
            self._client.publish(f"{self._prefix}/events", orjson.dumps(event.to_record()), 1)
        if time.monotonic() - self._counted_at >= COUNTS_SECONDS and self._client.is_connected():
            self._counted_at = time.monotonic()
            self._publish_counts()

    def _publish_counts(self) -> None:
        station, health = self._station, self._station.health
        with station.lock:
            listed = station.states()
        placed = sum(state.point is not None for _, state in listed)
        levels = health.frame_rate, health.signal_dbfs, health.noise_dbfs, health.gain_db
        values = len(listed), placed, *(each and round(each, 1) for each in levels)
        counts = dict(zip(_SENSORS, values, strict=True)) | {"frames": health.frames}
        self._client.publish(f"{self._prefix}/stats", orjson.dumps(counts))

    def close(self) -> None:
        """Messages go in order, so once the last is acknowledged, all have arrived."""
        if self._tried.wait(CLOSE_SECONDS) and self._client.is_connected():
            self._publish_counts()
            last = self._client.publish(f"{self._prefix}/status", "offline", 1, retain=True)
            if not last.rc:
                last.wait_for_publish(CLOSE_SECONDS)
        self._is_closing = True
        self._client.disconnect()


def try_broker(broker: Broker) -> str | None:
    """Publishes to PREFIX/test. Returns why that failed, if it did."""
    client, answers = broker.client(), []
    client.on_connect = lambda _c, _u, _f, reason, _p: answers.append(reason)
    try:
        client.connect(*broker.address)
    except OSError as error:
        return str(error.strerror or error).lower()
    sent, deadline = client.publish(f"{broker.prefix}/test", "test", 1), time.monotonic() + 5
    while not client.loop(0.1) and not sent.is_published() and time.monotonic() < deadline:
        pass
    client.disconnect()
    if answers and answers[0].is_failure:
        return str(answers[0]).lower()
    return None if answers and sent.is_published() else "it does not answer"
