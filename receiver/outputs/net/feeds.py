"""Feeds: the same bytes to every client, whether it called us or we called it."""

import asyncio
import logging
import socket
import time
from collections.abc import Callable
from typing import NamedTuple, cast

from receiver.errors import cause_of
from receiver.formats import avr, beast, sbs
from receiver.outputs.net.loop import NetworkThread, address_of
from receiver.outputs.output import Output
from receiver.pipeline.health import Occasional
from receiver.pipeline.station import Station, Update
from receiver.system.address import CONNECT_SECONDS, Address, back_off

log = logging.getLogger(__name__)

MOST_CLIENTS = 256  # of one feed
BACKLOG_BYTES = 512 << 10  # of one client, on top of the kernel's buffer
KERNEL_BUFFER_BYTES = 128 << 10
HEARTBEAT_SECONDS = 10.0
FLUSH_SECONDS = 0.3


def _sbs_lines(update: Update, station: Station) -> bytes:
    now = time.time()
    return b"".join(sbs.encode(m, now) for m in update.messages if station.sky.find(m.icao))


class FeedFormat(NamedTuple):
    name: str
    encode: Callable[[Update, Station], bytes]
    heartbeat: bytes
    wants_messages: bool = False


FEED_FORMATS = {
    "beast": FeedFormat(
        "Beast", lambda u, _: b"".join(map(beast.encode, u.frames)), beast.HEARTBEAT
    ),
    "avr": FeedFormat("AVR", lambda u, _: b"".join(map(avr.plain, u.frames)), avr.HEARTBEAT),
    "sbs": FeedFormat("SBS", _sbs_lines, sbs.HEARTBEAT, wants_messages=True),
}


class _Client(asyncio.Protocol):
    """Whatever a client sends is ignored."""

    def __init__(self, feed: "Feed") -> None:
        self._feed = feed
        self.gone = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.WriteTransport, transport)
        self._feed.admit(self._transport)

    def eof_received(self) -> bool:
        return True  # `nc host port < /dev/null` has stopped talking, not listening

    def connection_lost(self, _error: Exception | None) -> None:
        self._feed.forget(self._transport)
        self.gone.set()


class Feed(Output):
    def __init__(
        self, label: str, form: FeedFormat, network: NetworkThread, station: Station
    ) -> None:
        self.wants_messages = form.wants_messages
        self._label, self._form, self._network, self._station = label, form, network, station
        self._clients: set[asyncio.WriteTransport] = set()
        self._tasks: list[asyncio.Task[None]] = []
        self._server: asyncio.Server | None = None
        self._last_sent = time.monotonic()
        self._warning = Occasional()
        station.health.clients[label] = 0
        network.run(self._start())

    def serve(self, address: Address) -> None:
        self._server = self._network.listen(lambda: _Client(self), address, f"--{self._label}-port")
        log.info("Serving %s on %s", self._form.name, address_of(self._server))

    def push(self, addresses: list[Address]) -> None:
        """Returns once each has been tried, so that a replay does not begin without them."""
        self._network.run(self._start_pushing(addresses))

    def write(self, update: Update) -> None:
        if self._clients and (data := self._form.encode(update, self._station)):
            self._network.run(self._send(data))

    def close(self) -> None:
        self._network.run(self._close())

    def admit(self, transport: asyncio.WriteTransport) -> None:
        if len(self._clients) >= MOST_CLIENTS:
            self._drop(transport, f"it is past the limit of {MOST_CLIENTS}")
            return
        transport.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_SNDBUF, KERNEL_BUFFER_BYTES
        )
        self._clients.add(transport)
        self._station.health.clients[self._label] = len(self._clients)

    def forget(self, transport: asyncio.WriteTransport) -> None:
        self._clients.discard(transport)
        self._station.health.clients[self._label] = len(self._clients)

    def _drop(self, transport: asyncio.WriteTransport, reason: str) -> None:
        self._station.health.dropped_clients += 1
        if self._warning.is_due():
            log.warning("Dropped a %s client: %s.", self._form.name, reason)
        self.forget(transport)
        transport.abort()

    async def _start(self) -> None:
        self._tasks.append(asyncio.create_task(self._beat()))

    async def _send(self, data: bytes) -> None:
        self._last_sent = time.monotonic()
        for transport in list(self._clients):
            if transport.get_write_buffer_size() > BACKLOG_BYTES:
                self._drop(transport, "it stopped reading")
            elif not transport.is_closing():
                transport.write(data)

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(self._last_sent + HEARTBEAT_SECONDS - time.monotonic())
            if time.monotonic() - self._last_sent >= HEARTBEAT_SECONDS:
                await self._send(self._form.heartbeat)

    async def _start_pushing(self, addresses: list[Address]) -> None:
        tried = {address: asyncio.Event() for address in addresses}
        self._tasks += [asyncio.create_task(self._keep_pushing(*each)) for each in tried.items()]
        for event in tried.values():
            await event.wait()

    async def _keep_pushing(self, address: Address, tried: asyncio.Event) -> None:
        loop, waits, warning = asyncio.get_running_loop(), back_off(), Occasional(600)
        while True:
            try:
                connecting = loop.create_connection(lambda: _Pusher(self), *address)
                _, client = await asyncio.wait_for(connecting, CONNECT_SECONDS)
                tried.set()
                since, cause = time.monotonic(), "the connection closed"
                await client.gone.wait()
                if time.monotonic() - since > HEARTBEAT_SECONDS:
                    waits = back_off()
            except OSError as error:
                tried.set()
                cause = cause_of(error)
            if warning.is_due():
                log.warning("Cannot push to %s: %s. Trying again.", address, cause)
            await asyncio.sleep(next(waits))

    async def _close(self) -> None:
        for task in self._tasks:
            task.cancel()
        if self._server:
            self._server.close()
        deadline = time.monotonic() + FLUSH_SECONDS
        for transport in list(self._clients):
            transport.close()
        while self._clients and time.monotonic() < deadline:
            await asyncio.sleep(0.005)
        for transport in list(self._clients):
            transport.abort()


class _Pusher(_Client):
    def eof_received(self) -> bool:
        return False  # an aggregator that has hung up must be called again at once
