"""Feeds: the same bytes to every client, whether it called us or we called it."""

import asyncio
import itertools
import logging
import socket
import threading
import time
from collections.abc import Sequence
from typing import cast

from receiver.errors import cause_of
from receiver.formats.aggregator import LONGEST_REQUEST
from receiver.outputs.net.loop import NetworkThread, address_of
from receiver.outputs.net.protocols import FeedProtocol
from receiver.outputs.output import Output
from receiver.station.health import Health, Occasional
from receiver.station.update import Update
from receiver.system.address import CONNECT_SECONDS, Address, back_off

log = logging.getLogger(__name__)

MOST_CLIENTS = 256  # of one feed
BACKLOG_BYTES = 512 << 10  # of one client, on top of the kernel's buffer
KERNEL_BUFFER_BYTES = 128 << 10
HEARTBEAT_SECONDS = 10.0
FLUSH_SECONDS = 0.3
NEXT_ADDRESS_SECONDS = 0.25  # a name's first address may be silent, as with broken IPv6
LISTEN_SECONDS = 0.05  # between readings of what a client says, which bounds what it can cost


class _Client(asyncio.Protocol):
    def __init__(self, feed: "Feed") -> None:
        self._feed = feed
        self._unanswered = b""
        self.gone = asyncio.Event()

    def data_received(self, data: bytes) -> None:
        said = self._unanswered + data[-4096:]
        answer = self._feed.protocol.answer(said)
        self._unanswered = b"" if answer else said[-LONGEST_REQUEST:]
        if answer:
            self._feed.send_to(self._transport, answer)
        self._transport.pause_reading()
        asyncio.get_running_loop().call_later(LISTEN_SECONDS, self._transport.resume_reading)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._feed.admit(self._transport)

    def eof_received(self) -> bool:
        return True  # `nc host port < /dev/null` has stopped talking, not listening

    def connection_lost(self, _error: Exception | None) -> None:
        self._feed.forget(self._transport)
        self.gone.set()


class Feed(Output):
    def __init__(
        self, label: str, protocol: FeedProtocol, network: NetworkThread, health: Health
    ) -> None:
        self.protocol = protocol
        self._label, self._network, self._health = label, network, health
        self._clients: set[asyncio.WriteTransport] = set()
        self._tasks: list[asyncio.Task[None]] = []
        self._servers: list[asyncio.Server] = []
        self._last_sent = time.monotonic()
        self._warning = Occasional()
        health.clients.setdefault(label, 0)
        network.run(self._start())

    def serve(self, address: Address, option: str) -> None:
        server = self._network.listen(lambda: _Client(self), address, option)
        self._servers.append(server)
        log.info("Serving %s on %s", self.protocol.name, address_of(server))

    def push(self, addresses: Sequence[Address], *, quietly: bool) -> threading.Event:
        """To the first of these that answers. The event is set once one has been tried."""
        tried, self._health.pushes[addresses[0]] = threading.Event(), None
        self._network.run(self._start_pushing(addresses, tried, quietly))
        return tried

    def write(self, update: Update) -> None:
        if self._clients and (data := self.protocol.encode(update)):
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
        self._health.clients[self._label] += 1
        self.send_to(transport, self.protocol.greeting)

    def forget(self, transport: asyncio.WriteTransport) -> None:
        self._health.clients[self._label] -= transport in self._clients
        self._clients.discard(transport)

    def send_to(self, transport: asyncio.WriteTransport, data: bytes) -> None:
        if transport.get_write_buffer_size() > BACKLOG_BYTES:
            self._drop(transport, "it stopped reading")
        elif not transport.is_closing():
            transport.write(data)
            self._health.bytes_out += len(data)

    def _drop(self, transport: asyncio.WriteTransport, reason: str) -> None:
        self._health.dropped_clients += 1
        if self._warning.is_due():
            log.warning("Dropped a %s client: %s.", self.protocol.name, reason)
        self.forget(transport)
        transport.abort()

    async def _start(self) -> None:
        self._tasks.append(asyncio.create_task(self._beat()))

    async def _send(self, data: bytes) -> None:
        self._last_sent = time.monotonic()
        for transport in list(self._clients):
            self.send_to(transport, data)

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(self._last_sent + HEARTBEAT_SECONDS - time.monotonic())
            if time.monotonic() - self._last_sent >= HEARTBEAT_SECONDS:
                await self._send(self.protocol.heartbeat)

    async def _start_pushing(
        self, addresses: Sequence[Address], tried: threading.Event, quietly: bool
    ) -> None:
        self._tasks.append(asyncio.create_task(self._keep_pushing(addresses, tried, quietly)))

    async def _keep_pushing(
        self, addresses: Sequence[Address], tried: threading.Event, quietly: bool
    ) -> None:
        loop, waits, warning = asyncio.get_running_loop(), back_off(), Occasional(600)
        for address in itertools.cycle(addresses):
            try:
                connecting = loop.create_connection(
                    lambda: _Pusher(self), *address, happy_eyeballs_delay=NEXT_ADDRESS_SECONDS
                )
                _, client = await asyncio.wait_for(connecting, CONNECT_SECONDS)
                tried.set()
                since, cause = time.monotonic(), "the connection closed"
                self._health.pushes[addresses[0]] = since
                await client.gone.wait()
                self._health.pushes[addresses[0]] = None
                if time.monotonic() - since > HEARTBEAT_SECONDS:
                    waits = back_off()
            except OSError as error:
                tried.set()
                cause = cause_of(error)
            if not quietly and warning.is_due():
                log.warning("Cannot push to %s: %s. Trying again.", address, cause)
            await asyncio.sleep(next(waits))

    async def _close(self) -> None:
        for task in self._tasks:
            task.cancel()
        for server in self._servers:
            server.close()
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
