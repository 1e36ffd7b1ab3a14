"""Another receiver's feed: Beast, AVR, SBS or dump978's lines."""

import logging
import select
import socket
import time
from collections.abc import Generator, Iterator

from receiver.errors import ReceiverError, cause_of
from receiver.reception import Reception
from receiver.sources.clock.duplicates import Duplicates
from receiver.sources.net.arrivals import EitherParser, arrived
from receiver.station.health import Health
from receiver.stream import Batch, Items, Source
from receiver.system.address import Address, back_off

log = logging.getLogger(__name__)

PIECE = 64 << 10
TICK_SECONDS = 0.1
SILENCE_SECONDS = 150.0  # more than two of dump1090's heartbeats
UNDERSTOOD_WITHIN = 16 << 10  # bytes


class Feed(Source):
    """Time is that of arrival, because a merged feed's stamps come from many clocks."""

    paced = live = True

    def __init__(self, address: Address, health: Health, seconds: float | None = None) -> None:
        super().__init__()
        self._address, self._health, self._seconds = address, health, seconds
        self.duplicates = Duplicates()
        self._began = time.monotonic()
        health.source = str(address)

    def _now(self) -> float:
        return time.monotonic() - self._began

    def _is_over(self) -> bool:
        return self.stopping.is_set() or (
            self._seconds is not None and self._now() >= self._seconds
        )

    def _batch(self, frames: list[Reception]) -> Batch:
        now, timestamp = round(self._now(), 6), round(time.time(), 6)
        if not frames:
            return Batch([], now)
        name, receivers = str(self._address), self._health.receivers
        receivers.count(name, frames, now)
        fresh = self.duplicates.fresh(frames, now, self, receivers.named(name))
        self._health.duplicates += len(frames) - len(fresh)
        return Batch(arrived(fresh, now, timestamp, name), now)

    def read(self) -> Items:
        try:
            connection: socket.socket | None = self._address.connect()
        except OSError as error:
            remedy = "Is a receiver serving Beast or AVR there?"
            raise ReceiverError(
                f"cannot connect to {self._address}: {cause_of(error)}. {remedy}"
            ) from None
        self._began, waits = time.monotonic(), back_off()
        while connection:
            with connection:
                cause = yield from self._receive(connection)
            if self._is_over():
                return
            if self._health.state == "receiving":
                log.warning("Lost %s: %s. Reconnecting.", self._address, cause)
                self._health.state, waits = "reconnecting", back_off()
            connection = yield from self._reconnect(waits)

    def _receive(self, connection: socket.socket) -> Generator[Batch, None, str]:
        """Returns why the connection ended."""
        parser, heard = EitherParser(), self._now()
        while not self._is_over() and self._now() - heard < SILENCE_SECONDS:
            if not select.select([connection], [], [], TICK_SECONDS)[0]:
                yield self._batch([])
                continue
            try:
                data = connection.recv(PIECE)
            except OSError as error:
                return cause_of(error)
            skipped = parser.skipped
            heard, known, frames = self._now(), parser.kind, parser.feed(data)
            self._health.skipped_lines += parser.skipped - skipped
            if not data:
                yield self._batch(frames)  # a last line may lack its newline
                return "it closed the connection"
            if not parser.kind and parser.unread > UNDERSTOOD_WITHIN:
                raise ReceiverError(f"{self._address} {parser.complaint.removeprefix('it ')}")
            if parser.kind != known:
                log.info("Reading %s from %s", parser.kind, self._address)
            if self._health.state != "receiving":
                self._health.state = "receiving"
                self._health.reopenings += 1
            yield self._batch(frames)
        return "it went silent"

    def _reconnect(self, waits: Iterator[float]) -> Generator[Batch, None, socket.socket | None]:
        while not self.stopping.wait(next(waits)) and not self._is_over():
            yield self._batch([])
            try:
                return self._address.connect()
            except OSError:
                continue
        return None
