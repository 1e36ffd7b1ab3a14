"""The store as an output. A thread of its own writes it, so that no fault delays reception."""

import contextlib
import logging
import sqlite3
import threading
import time
from pathlib import Path

from decode.events.event import ALERTS
from receiver.errors import ReceiverError, cause_of
from receiver.outputs.documents.coverage import Coverage
from receiver.outputs.output import Output
from receiver.outputs.store import database, writing
from receiver.outputs.store.journal import Journal
from receiver.outputs.store.reading import Reader
from receiver.pipeline.flights import Flights
from receiver.pipeline.station import Station, Update

log = logging.getLogger(__name__)

COMMIT_SECONDS = 20.0
LOOK_SECONDS = 1.0
NOTE_SECONDS = 60.0  # of the source's time, which runs faster in a replay
BATCH_ROWS = 20_000  # a replay waits while this many are written
MOST_ROWS = 200_000  # held while the store cannot be written
CLOSE_SECONDS = 5.0


class Store(Output):
    wants_messages = wants_events = wants_flights = True

    def __init__(
        self, folder: str, keep_days: float, station: Station, coverage: Coverage, *, is_live: bool
    ) -> None:
        self._path, self._keep_days = Path(folder, database.FILE_NAME), keep_days
        self._station, self._is_live = station, is_live
        self.reader = Reader(self._path)
        self._flights = station.flights = Flights()
        self._flights.keeps_tracks, self._flights.epoch = True, round(time.time(), 3)
        self._journal, self._unwritten = (
            Journal(station, self._flights, coverage),
            writing.Changes(),
        )
        self._db: sqlite3.Connection | None = None
        self._is_failing = self._is_closing = False
        self._noted_at, self._pruned_in = 0.0, -1
        self._writing, self._hurry = threading.Lock(), threading.Event()
        self._begin(folder, coverage)
        self._thread = threading.Thread(target=self._keep_writing, name="store", daemon=True)
        self._thread.start()

    def _begin(self, folder: str, coverage: Coverage) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            database.check_header(self._path)
        except OSError as error:
            if "space" not in (cause := cause_of(error)):
                raise ReceiverError(f"cannot keep a store in {folder}: {cause}") from None
        try:
            self._open()
        except (sqlite3.Error, OSError) as error:
            self._fail(error)
        with contextlib.suppress(ReceiverError):  # then flights in progress begin afresh
            self._flights.earlier, self._station.standing = self.reader.unfinished()
            for hour, lat, lon, feet in self.reader.coverage(time.time()):
                coverage.recall(time.time() - hour - writing.HOUR, (lat, lon), feet)

    def write(self, update: Update) -> None:
        journal, now = self._journal, self._station.sky.now
        with self._station.lock:
            if len(journal.changes) > MOST_ROWS:  # the disk has hung
                journal.changes = writing.Changes()
            journal.add(update)
            if abs(now - self._noted_at) >= NOTE_SECONDS:
                self._noted_at = now
                journal.note_all()
        if not self._is_live and len(journal.changes) >= BATCH_ROWS:
            self._commit()
        elif update.was_announced or any(event.event in ALERTS for event in update.events):
            self._hurry.set()  # so that a restart does not send it again

    def close(self) -> None:
        self._is_closing = True
        self._hurry.set()
        self._thread.join(CLOSE_SECONDS if self._is_live else None)

    def _keep_writing(self) -> None:
        committed, state = time.monotonic(), self._station.health.state
        while not self._is_closing:
            is_urgent = self._hurry.wait(LOOK_SECONDS) and not self._is_failing
            self._hurry.clear()
            state, was = self._station.health.state, state
            if is_urgent or state != was or time.monotonic() - committed >= COMMIT_SECONDS:
                committed = time.monotonic()
                self._commit()
        self._commit()
        if self._db:
            self._db.close()

    def _open(self) -> sqlite3.Connection:
        if self._db is None:
            try:
                self._db = database.for_writing(self._path, is_durable=self._is_live)
            except sqlite3.Error as error:
                if not database.is_damage(error):
                    raise
                database.set_aside(self._path, error)
                self._db = database.for_writing(self._path, is_durable=self._is_live)
        return self._db

    def _commit(self) -> None:
        with self._writing:
            is_last = self._is_closing or self._station.health.state == "finished"
            with self._station.lock:
                self._journal.note_all(is_last=is_last)
                changes, self._journal.changes = self._journal.changes, writing.Changes()
            if len(self._unwritten) < MOST_ROWS:
                self._unwritten.add(changes)
            try:
                self._write_unwritten()
            except (sqlite3.Error, OSError, ReceiverError) as error:
                self._fail(error)

    def _write_unwritten(self) -> None:
        if damage := self.reader.damage:
            self.reader.damage = None
            raise damage
        if self._db and not self._path.exists():  # it was deleted, to start afresh
            self._db.close()
            self._db = None
        db, hour = self._open(), self._journal.hour
        if self._unwritten:
            writing.write(db, self._unwritten)
            self._unwritten = writing.Changes()
            if self._is_failing:
                self._is_failing = False
                log.info("The store is being written again.")
        deadline = time.monotonic() + CLOSE_SECONDS / 2
        while hour is not None and hour != self._pruned_in and time.monotonic() < deadline:
            if not writing.prune(db, hour, self._keep_days):
                self._pruned_in = hour

    def _fail(self, error: Exception) -> None:
        if database.is_damage(error) and self._db:
            self._db.close()
            self._db = None
            with contextlib.suppress(OSError):
                database.set_aside(self._path, error)
                return
        if not self._is_failing:
            cause = cause_of(error) if isinstance(error, OSError) else error
            log.warning("Cannot write the store %s: %s. Trying again.", self._path, cause)
        self._is_failing = True
