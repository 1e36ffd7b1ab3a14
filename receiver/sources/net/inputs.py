"""Frames that come in beside a source: on ports that we listen on, and from feeds that we dial.

Nothing is queued here. Each client is read only as far as its share allows, and the rest waits
in the kernel's buffer, which holds the sender back. So a flood delays nobody but its sender.
"""

import contextlib
import logging
import queue
import selectors
import socket
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from receiver.errors import cause_of
from receiver.formats.sbs_lines import SbsLines
from receiver.formats.uat import UatLines
from receiver.reception import Reception
from receiver.sources.clock.duplicates import Duplicates
from receiver.sources.net.arrivals import EitherParser, LineParser, arrived
from receiver.sources.net.keepalive import keep_alive
from receiver.station.health import Health, Occasional
from receiver.station.receivers import Receiver
from receiver.stream import Batch, Items, Source
from receiver.system.address import Address, back_off, cannot_listen

log = logging.getLogger(__name__)

MOST_CLIENTS = 64
# Bytes a second, shared among the clients that have any: 5,000 frames a second, or 100,000.
BESIDE_A_RADIO, ALONE = 115_000, 2_300_000
BURST_SECONDS, MOST_AT_ONCE = 2.0, 64 << 10
RUBBISH_BYTES = 64 << 10  # with no frame among them
PUZZLING_BYTES = 2000  # the same, from the start
SILENCE_SECONDS = 150.0  # for a feed that we dialled: more than two of readsb's heartbeats
TICK_SECONDS = 0.02
LABEL = "in"
UAT, SBS, MLAT_SBS = "UAT", "SBS", "MLAT results as SBS"
SATELLITE_SBS = "satellite reports as SBS"
SPARSE_FORMS = (UAT, SBS, MLAT_SBS, SATELLITE_SBS)


def _parser_of(form: str) -> EitherParser | LineParser:
    if form == UAT:
        return LineParser(UatLines())
    if form == SATELLITE_SBS:
        return LineParser(SbsLines(is_satellite=True))
    return LineParser(SbsLines(is_mlat=form != SBS)) if form in (SBS, MLAT_SBS) else EitherParser()


class _Port(NamedTuple):
    connection: socket.socket
    form: str


@dataclass(eq=False)
class _Client:
    connection: socket.socket
    name: str
    receiver: Receiver  # which stays the same when it connects again
    parser: EitherParser | LineParser
    gone: threading.Event | None = None  # for the thread that dialled it
    is_puzzling: bool = False  # it sends no feed, so it does not count as connected
    heard: float = field(default_factory=time.monotonic)


class Inputs:
    def __init__(self, health: Health, bytes_a_second: int, duplicates: Duplicates) -> None:
        self._health, self._rate, self._duplicates = health, bytes_a_second, duplicates
        self._selector = selectors.DefaultSelector()
        self._clients: set[_Client] = set()
        self._dialled: queue.SimpleQueue[_Client] = queue.SimpleQueue()  # one for each dialler
        self._closing, self._warning = threading.Event(), Occasional()
        self._complaint = Occasional(600)
        self._now = 0.0
        self._credit, self._credited = BURST_SECONDS * bytes_a_second, time.monotonic()
        health.clients[LABEL] = 0

    def listen(self, address: Address, form: str, option: str) -> None:
        try:
            server = address.listen(MOST_CLIENTS)
        except (OSError, UnicodeError) as error:
            raise cannot_listen(address, error, option) from None
        server.setblocking(False)
        self._selector.register(server, selectors.EVENT_READ, _Port(server, form))
        log.info("Taking %s in on %s", form, Address(*server.getsockname()[:2]))

    def dial(
        self, addresses: Sequence[Address], form: str, name: str | None, *, quietly: bool
    ) -> None:
        """The first of these that answers, and again whenever it is lost."""
        receiver = self._health.receivers.dialled(addresses[0], name)
        receiver.is_optional = quietly
        receiver.is_sparse |= form in SPARSE_FORMS
        threading.Thread(
            target=self._keep_dialling, args=(addresses, form, receiver), name="dial", daemon=True
        ).start()

    def close(self) -> None:
        self._closing.set()
        for key in list(self._selector.get_map().values()):
            key.data.connection.close()
        self._selector.close()

    def network_frames(self, batch: Batch) -> Batch:
        """What has come since the last call. The source's own frames are never the duplicates."""
        now, timestamp = batch.time or self._health.time, round(time.time(), 6)
        self._now = now
        ready = self._ready_clients()
        if batch.checked and batch.frames and self._clients:
            self._duplicates.remember(batch.frames, now, self._health.radio)
        wall = time.monotonic()
        self._credit = min(
            self._credit + (wall - self._credited) * self._rate, BURST_SECONDS * self._rate
        )
        self._credited, frames = wall, []
        share = min(int(self._credit) // max(len(ready), 1), MOST_AT_ONCE)
        for client in ready if share > 0 else ():
            if not (heard := self._read(client, share)):
                continue
            self._health.receivers.count(client.receiver, heard, now)
            fresh = self._duplicates.fresh(heard, now, client, client.receiver)
            self._health.duplicates += len(heard) - len(fresh)
            frames += arrived(fresh, now, timestamp, client.name)
        return Batch(frames, now)

    def _ready_clients(self) -> list[_Client]:
        while not self._dialled.empty():
            self._admit(self._dialled.get())
        ready = []
        for key, _ in self._selector.select(0):
            if isinstance(key.data, _Client):
                ready.append(key.data)
                continue
            with contextlib.suppress(OSError):
                for _ in range(MOST_CLIENTS):
                    self._accept(key.data)
        for client in [each for each in self._clients if each.gone and each not in ready]:
            if time.monotonic() - client.heard > SILENCE_SECONDS:
                self._forget(client)
        return ready

    def _accept(self, port: _Port) -> None:
        connection, peer = port.connection.accept()
        if sum(not each.gone for each in self._clients) >= MOST_CLIENTS:
            self._count_drop(f"it is past the limit of {MOST_CLIENTS}")
            connection.close()
            return
        where = f"(on port {connection.getsockname()[1]})"
        receiver = self._health.receivers.named(f"{peer[0]} {where}")
        receiver.is_sparse = port.form in SPARSE_FORMS
        name = f"{Address(*peer[:2])} {where}"
        self._admit(_Client(connection, name, receiver, _parser_of(port.form)))

    def _read(self, client: _Client, size: int) -> list[Reception]:
        fault = "it closed the connection"
        try:
            data = client.connection.recv(size)
        except BlockingIOError:
            return []
        except OSError as error:
            data, fault = b"", cause_of(error)
        self._health.bytes_in += len(data)
        self._credit -= len(data)
        known, skipped = client.parser.kind, client.parser.skipped
        client.heard, frames = time.monotonic(), client.parser.feed(data)
        self._health.skipped_lines += client.parser.skipped - skipped
        if client.gone and client.parser.kind != known:
            log.info("Reading %s from %s", client.parser.kind, client.name)
        if client.parser.unread > PUZZLING_BYTES and not client.parser.kind:
            self._complain_of(client)
        elif client.is_puzzling:
            client.is_puzzling = False
            client.receiver.open(self._now)
        if client.parser.unread > RUBBISH_BYTES:
            fault = client.parser.complaint
            self._count_drop(f"{client.name}: {fault}")
        if not data or client.parser.unread > RUBBISH_BYTES:
            self._forget(client, fault)
        return frames

    def _complain_of(self, client: _Client) -> None:
        if not client.is_puzzling:
            client.is_puzzling = True
            client.receiver.close(self._now, client.parser.complaint)
        is_in_the_log = client.receiver.is_expected and not client.receiver.is_optional
        if not is_in_the_log and self._complaint.is_due():
            log.warning("Nothing is read from %s: %s.", client.name, client.parser.complaint)

    def _admit(self, client: _Client) -> None:
        client.connection.setblocking(False)
        keep_alive(client.connection)
        client.receiver.open(self._now)
        self._selector.register(client.connection, selectors.EVENT_READ, client)
        self._clients.add(client)
        self._health.clients[LABEL] = len(self._clients)

    def _forget(self, client: _Client, fault: str = "") -> None:
        if not client.is_puzzling:
            # A host that connects to us may do so for each few frames, which is no fault.
            client.receiver.close(self._now, fault if client.gone else "")
        self._selector.unregister(client.connection)
        client.connection.close()
        self._clients.remove(client)
        self._health.clients[LABEL] = len(self._clients)
        if client.gone:
            client.gone.set()

    def _count_drop(self, reason: str) -> None:
        self._health.dropped_clients += 1
        if self._warning.is_due():
            log.warning("Dropped an input: %s.", reason)

    def _keep_dialling(self, addresses: Sequence[Address], form: str, receiver: Receiver) -> None:
        waits = back_off()
        while not self._closing.is_set():
            for address in addresses:
                try:
                    connection = address.connect()
                except OSError as error:
                    receiver.fault = cause_of(error)
                    continue
                gone = threading.Event()
                name = receiver.name if address == addresses[0] else str(address)
                client = _Client(connection, name, receiver, _parser_of(form), gone)
                self._dialled.put(client)
                gone.wait()
                if client.parser.kind:
                    waits = back_off()
                break
            self._closing.wait(next(waits))


class Idle(Source):
    """Only the passing of time, for a station whose frames all come in on its inputs."""

    paced = live = True

    def __init__(
        self, health: Health, seconds: float | None = None, feeds: Sequence[Receiver] = ()
    ) -> None:
        """It is not receiving while all of `feeds` are away."""
        super().__init__()
        self._seconds = seconds
        health.feeds = list(feeds)
        health.source = ", ".join(each.name for each in feeds) or "network inputs"

    def read(self) -> Items:
        began = time.monotonic()
        while not self.stopping.wait(TICK_SECONDS):
            now = round(time.monotonic() - began, 6)
            yield Batch([], now)
            if self._seconds is not None and now >= self._seconds:
                return
