"""Keep a dongle streaming into a bounded queue, and reopen it whenever it fails."""

import logging
import threading
import time
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from receiver.errors import ReceiverError
from receiver.sources.live.clock import StreamClock
from receiver.sources.live.tuner import Connection, Opener, Tuning, nearest_gain
from receiver.station.health import Health
from receiver.stream import Block
from receiver.system.address import back_off

log = logging.getLogger(__name__)

QUEUE_SECONDS = 4.0
SILENCE_SECONDS = 1.5  # a hung dongle reports nothing, so this watchdog is all that notices
WATCH_SECONDS = 0.05
CANCEL_SECONDS = 1.5  # librtlsdr looks for a cancellation once a second
STOP_SECONDS = 0.5
MOST_STUCK = 4  # reads that ignored cancellation; no more are started while this many remain


class _Reading:
    """One connection, and the thread that reads it."""

    def __init__(self, connection: Connection, capture: "Capture") -> None:
        self.connection = connection
        self.cause = "it stopped sending"
        self.heard = time.monotonic()
        self._capture: Capture | None = capture
        self.thread = threading.Thread(target=self._run, name="capture", daemon=True)
        self.thread.start()

    def _run(self) -> None:
        try:
            self.connection.stream(self._deliver)
        except ReceiverError as error:
            self.cause = str(error)

    def _deliver(self, values: NDArray[Any]) -> None:
        self.heard = time.monotonic()
        if capture := self._capture:
            capture.deliver(values, self.heard)

    def end(self, seconds: float) -> bool:
        """Cancel, join and close, in that order: closing while streaming blocks."""
        self._capture, deadline = None, time.monotonic() + seconds
        while True:
            self.connection.cancel()  # over again, as it does nothing before the read has begun
            self.thread.join(WATCH_SECONDS)
            if not self.thread.is_alive():
                self.connection.close()
                return True
            if time.monotonic() > deadline:
                return False


class Capture:
    """Opening it opens the dongle, and raises ReceiverError if that fails."""

    def __init__(self, opener: Opener, tuning: Tuning, health: Health) -> None:
        self._opener, self._tuning, self._health = opener, tuning, health
        self._queue: deque[Block] = deque()
        self._queued, self._wanted = 0, 1.0  # samples
        self._changed = threading.Condition()
        self._stopping = threading.Event()
        self._stuck: list[_Reading] = []
        self.wanted_gain = tuning.gain
        connection = self._open()
        self.name, self.model = connection.name, connection.model
        self.rate, self.gains_db = connection.rate, connection.gains_db
        self._clock = StreamClock(self.rate)
        self._supervisor = threading.Thread(
            target=self._supervise, args=[connection], name="supervise", daemon=True
        )
        self._supervisor.start()

    @property
    def backlog_seconds(self) -> float:
        return self._queued / self.rate

    def take(self, seconds: float, gathered_seconds: float = 0.0) -> Block | None:
        """Waits up to `seconds` for that much to be gathered, and gives it as one block."""
        with self._changed:
            wanted = self._wanted = max(gathered_seconds * self.rate, 1)
            self._changed.wait_for(lambda: self._queued >= wanted, seconds)
            blocks, samples = list[Block](), 0
            while (
                self._queue
                and samples < wanted
                and (not blocks or blocks[-1].runs_on_to(self._queue[0]))
            ):
                blocks.append(self._queue.popleft())
                samples += len(blocks[-1].values) // 2
            self._queued -= samples
        if len(blocks) < 2:
            return blocks[0] if blocks else None
        return blocks[0]._replace(values=np.concatenate([each.values for each in blocks]))

    def time_while_away(self) -> float | None:
        """The stream's time, if the dongle is lost and all that it gave has been taken."""
        with self._changed:
            if self._health.state == "receiving" or self._queue or self._clock.epoch is None:
                return None
            return self._clock.time_at(time.monotonic())

    def close(self) -> None:
        self._stopping.set()
        self._supervisor.join(STOP_SECONDS + 2 * WATCH_SECONDS)

    def deliver(self, values: NDArray[Any], arrived: float) -> None:
        health, rate, samples = self._health, self.rate, len(values) // 2
        with self._changed:
            if health.state != "receiving":
                health.state = "receiving"
                health.reopenings += 1
                log.info("Hearing %s again.", self.name)
            first, lost = self._clock.place(samples, arrived)
            health.lost_samples += lost
            if self._queued + samples > QUEUE_SECONDS * rate:
                health.dropped_samples += samples
                return
            epoch, uncounted = self._clock.epoch, self._clock.uncounted / rate
            self._queue.append(Block(values, rate, first / rate, epoch, True, uncounted))
            self._queued += samples
            if self._queued >= self._wanted:
                self._changed.notify()

    def _open(self) -> Connection:
        connection = self._opener(self._tuning)
        try:
            self._apply_gain(connection)
        except ReceiverError:
            connection.close()
            raise
        return connection

    def _apply_gain(self, connection: Connection) -> None:
        gain = nearest_gain(connection.gains_db, self.wanted_gain)
        self._health.gain_db, self._asked_db = connection.set_gain(gain), gain

    def _supervise(self, connection: Connection | None) -> None:
        waits = back_off()
        while connection:
            reading = _Reading(connection, self)
            cause = self._watch(reading)
            if cause and self._health.state == "receiving":
                log.warning("Lost %s: %s. Trying to open it again.", self.name, cause)
                waits = back_off()
            if not reading.end(CANCEL_SECONDS if cause else STOP_SECONDS):
                self._stuck.append(reading)
            if cause is None:
                return
            with self._changed:
                self._health.state = "reconnecting"
                self._clock.break_stream()
            connection = None
            while connection is None and not self._stopping.wait(next(waits)):
                connection = self._try_to_open()

    def _watch(self, reading: _Reading) -> str | None:
        """Wait for a fault, and say what it was. None if told to stop."""
        while not self._stopping.wait(2 * WATCH_SECONDS):
            if not reading.thread.is_alive():
                return reading.cause
            if time.monotonic() - reading.heard > SILENCE_SECONDS:
                return "it went silent"
            if nearest_gain(self.gains_db, self.wanted_gain) != self._asked_db:
                try:
                    self._apply_gain(reading.connection)
                except ReceiverError as error:
                    return str(error)
        return None

    def _try_to_open(self) -> Connection | None:
        self._stuck = [reading for reading in self._stuck if not reading.end(0)]
        try:
            return self._open() if len(self._stuck) < MOST_STUCK else None
        except ReceiverError:
            return None
