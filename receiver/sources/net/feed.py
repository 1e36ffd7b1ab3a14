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
from receiver.sources.net.keepalive import keep_alive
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

    def __init__(
        self,
        address: Address,
        health: Health,
        seconds: float | None = None,
        *,
        name: str | None = None,
        is_patient: bool = False,
    ) -> None:
        """One that `is_patient` waits for a feed that is not up yet, where another would fail."""
        super().__init__()
        self._address, self._health, self._seconds = address, health, seconds
        self._is_patient = is_patient
        self._receiver = health.receivers.dialled(address, name)
        self.duplicates = Duplicates()
        self._began = time.monotonic()
        health.source = self._receiver.name
        health.feeds = [self._receiver]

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
        self._health.receivers.count(self._receiver, frames, now)
        fresh = self.duplicates.fresh(frames, now, self, self._receiver)
        self._health.duplicates += len(frames) - len(fresh)
        return Batch(arrived(fresh, now, timestamp, self._receiver.name), now)

    def read(self) -> Items:
        connection = self._dial()
        if connection is None and not self._is_patient:
            remedy = "Is a receiver serving Beast or AVR there?"
            raise ReceiverError(
                f"cannot connect to {self._address}: {self._receiver.fault}. {remedy}"
            )
        self._began, waits = time.monotonic(), back_off()
        while connection := connection or (yield from self._redial(waits)):
            frames_before = self._receiver.frames
            self._receiver.open(round(self._now(), 6))
            with connection:
                fault = yield from self._receive(connection)
            if self._is_over():
                return
            self._receiver.close(self._now(), fault)
            if self._receiver.frames > frames_before:
                waits = back_off()
            connection = None

    def _dial(self) -> socket.socket | None:
        try:
            connection = self._address.connect()
        except OSError as error:
            self._receiver.fault = cause_of(error)
            return None
        keep_alive(connection)
        return connection

    def _receive(self, connection: socket.socket) -> Generator[Batch, None, str]:
        """Returns the fault that ended the connection. Silence is none: it is only dialled anew."""
        parser, heard = EitherParser(), self._now()
        while not self._is_over() and self._now() - heard < SILENCE_SECONDS:
            if not select.select([connection], [], [], TICK_SECONDS)[0]:
                yield self._batch([])
                continue
            try:
                data = connection.recv(PIECE)
            except OSError as error:
                return cause_of(error)
            self._health.bytes_in += len(data)
            skipped = parser.skipped
            heard, known, frames = self._now(), parser.kind, parser.feed(data)
            self._health.skipped_lines += parser.skipped - skipped
            if not data:
                yield self._batch(frames)  # a last line may lack its newline
                return "it closed the connection"
            if not parser.kind and parser.unread > UNDERSTOOD_WITHIN:
                raise ReceiverError(f"{self._address} {parser.complaint.removeprefix('it ')}")
            if parser.kind != known:
                log.info("Reading %s from %s", parser.kind, self._receiver.name)
            yield self._batch(frames)
        return ""

    def _redial(self, waits: Iterator[float]) -> Generator[Batch, None, socket.socket | None]:
        yield self._batch([])
        while not self.stopping.wait(next(waits)) and not self._is_over():
            if connection := self._dial():
                return connection
            yield self._batch([])
        return None
