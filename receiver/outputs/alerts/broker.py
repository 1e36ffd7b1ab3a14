"""An MQTT broker's URL, and a test of whether it takes our messages."""

import os
import re
import ssl
import time
from typing import Any, NamedTuple
from urllib.parse import parse_qs, unquote, urlsplit

from paho.mqtt.client import Client, MQTTv5, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

from receiver.errors import ReceiverError
from receiver.system.address import Address

PORTS = {"mqtt": 1883, "mqtts": 8883}
PASSWORD_VARIABLE = "INTENT1090_MQTT_PASSWORD"
TRY_SECONDS = 5.0
SILENT = "it does not answer"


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

    def client(self, name: str = "", protocol: MQTTProtocolVersion = MQTTv311) -> Client:
        client = Client(CallbackAPIVersion.VERSION2, name, protocol=protocol)
        if self.login:
            client.username_pw_set(*self.login)
        if self.tls:
            client.tls_set_context(self.tls)
        return client


def _try(broker: Broker, protocol: MQTTProtocolVersion) -> str | None:
    """MQTT 5 says when a message is denied. In 3.1.1 the only proof is to get it back."""
    client, topic = broker.client(protocol=protocol), f"{broker.prefix}/test"
    verdicts: list[str | None] = []
    acknowledged: list[bool] = []

    def connected(_client: Client, _data: Any, _flags: Any, reason: Any, _more: Any) -> None:
        if reason.is_failure:
            verdicts.append(str(reason).lower())
            return
        if protocol != MQTTv5:
            client.subscribe(topic)
        client.publish(topic, "test", 1)

    def published(_client: Client, _data: Any, _id: int, reason: Any, _more: Any) -> None:
        acknowledged.append(True)
        if protocol == MQTTv5:
            denial = f"it denies publishing to {topic} ({str(reason).lower()})"
            verdicts.append(denial if reason.is_failure else None)

    client.on_connect, client.on_publish = connected, published
    client.on_message = lambda *_: verdicts.append(None)
    try:
        client.connect(*broker.address)
    except OSError as error:
        return str(error.strerror or error).lower()
    deadline = time.monotonic() + TRY_SECONDS
    while not verdicts and time.monotonic() < deadline and not client.loop(0.1):
        pass
    client.disconnect()
    if verdicts:
        return verdicts[0]
    return f"it may deny publishing: nothing came back on {topic}" if acknowledged else SILENT


def try_broker(broker: Broker) -> str | None:
    """Publishes to PREFIX/test. Returns why that failed, if it did."""
    cause = _try(broker, MQTTv5)
    return _try(broker, MQTTv311) if cause in (SILENT, "unsupported protocol version") else cause
