"""The store as an output. A thread of its own writes it, so that no fault delays reception."""

import contextlib
import errno
import logging
import sqlite3
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from decode.events.event import ALERTS, ENDED
from receiver.errors import ReceiverError, cause_of
from receiver.outputs.documents.coverage import Coverage
from receiver.outputs.ledger import Ledger
from receiver.outputs.output import Output
from receiver.outputs.store import database, writing
from receiver.outputs.store.ageing import Keeping
from receiver.outputs.store.changes import Changes
from receiver.outputs.store.journal import Journal
from receiver.outputs.store.marks import Marker
from receiver.outputs.store.reading import Reader
from receiver.outputs.store.schema import HOUR
from receiver.station.health import Health
from receiver.station.station import Station
from receiver.station.update import Update
from receiver.stream import Batch

if TYPE_CHECKING:
    from receiver.outputs.store.placing import Placing

log = logging.getLogger(__name__)

# A live station commits as each minute ends, when its tracks are complete, to spare an SD card.
COMMIT_SECONDS = 62.0  # the longest wait, if no aircraft marks that minute
RETRY_SECONDS = 20.0  # after a fault, and between the commits of a replay
COVERAGE_SECONDS = 600.0  # between two writings of the range outline
LOOK_SECONDS = 1.0
NOTE_SECONDS = 60.0  # of the source's time, which runs faster in a replay
BATCH_ROWS = 20_000  # a replay waits while this many are written
MOST_ROWS = 200_000  # held while the store cannot be written
CLOSE_SECONDS = 6.0
PRUNE_SECONDS = 1.0  # of each commit
LOCKED_SECONDS = 2.0  # for which the first and the last commit wait for another program
FAULTS = (sqlite3.Error, OSError, ReceiverError, *database.BAD_VALUE)


class Store(Output):
    """A live source's frames are all new. Any other's may be in the store already."""

    def __init__(
        self,
        folder: str,
        keep_days: float | None,
        health: Health,
        *,
        is_live: bool,
    ) -> None:
        """Open it, and read what an earlier run left. Nothing is written until `start`."""
        self._path, self._keep_days = Path(folder, database.FILE_NAME), keep_days
        self._health, self._is_live = health, is_live
        self.reader = Reader(self._path)
        self.unfinished: dict[str, dict[str, Any]] = {}  # the flights that may go on, by address
        self._epoch = round(time.time(), 3)  # of the frames that have no date
        self._unwritten = Changes()
        self._writer_lock = database.Claim(Path(folder))
        self._open_file: tuple[sqlite3.Connection, Keeping, tuple[int, int] | None] | None = None
        self._placing: Placing | None = None
        self._cause: str | None = None  # why it cannot be written just now
        self._has_stopped = self._is_closing = self._is_minute_over = False
        self._has_all = False  # its source has ended
        self._coverage_due = 0.0
        self._noted_at, self._repeated = 0.0, 0
        self._writing, self._hurry = threading.Lock(), threading.Event()
        self._noting = threading.Lock()  # for the journal
        self.ledger = Ledger(self._hurry.set)
        self._begin(folder)

    def start(self, station: Station, coverage: Coverage) -> None:
        self._journal = Journal(station, coverage, self.unfinished, self.ledger.announced)
        if self._placing:
            self._journal.stored = self.reader.stretches
        with contextlib.suppress(ReceiverError, *database.BAD_VALUE):
            for hour, lat, lon, feet in self.reader.coverage(time.time()):
                coverage.recall(time.time() - hour - HOUR, (float(lat), float(lon)), int(feet))
        self._thread = threading.Thread(target=self._keep_writing, name="store", daemon=True)
        self._thread.start()

    def _begin(self, folder: str) -> None:
        try:
            self._writer_lock.take()
        except OSError as error:
            if error.errno != errno.ENOSPC:
                cause = cause_of(error)
                raise ReceiverError(f"cannot keep a store in {folder}: {cause}") from None
        try:
            self._patiently_open()
            if not self._is_live:
                from receiver.outputs.store import placing  # a live station needs no numpy

                self._placing = placing.Placing(self.reader, self._epoch)
        except FAULTS as error:
            if isinstance(error, ReceiverError) and not self._open_file:
                self._writer_lock.release()
                raise
            self._fail(error)
            if not self._is_live:  # which of its frames are new could not be told
                self._stop(self._cause)
        # Failing these, flights in progress and messages begin afresh.
        with contextlib.suppress(ReceiverError):
            self.unfinished = self.reader.unfinished()
        self.ledger.announced.update(
            {each["flight_id"]: each["announced"] for each in self.unfinished.values()}
        )
        with contextlib.suppress(ReceiverError):
            self.ledger.recall(self.reader.outbox())
        self._hurry.set()  # so that it remembers --keep-days

    def expect(self, paths: list[str], ahead: Iterable[tuple[str, Batch]]) -> None:
        """A replay's files, and a first reading of them, which is only made if it is needed."""
        self._journal.marker = Marker(paths)
        if self._placing and self._placing.inputs:
            try:
                self._placing.look_through(ahead)
            except ReceiverError as error:
                self._stop(str(error))

    def dated(self, batch: Batch) -> Batch:
        """A batch with the epoch that dates its frames, if they have no dates of their own."""
        if self._placing and not self._has_stopped:
            marker, epoch = self._journal.marker, self._placing.epoch_for(batch)
            if marker and epoch != self._epoch:
                marker.begin_again()
            self._epoch = epoch
            try:
                if marker and (warning := self._placing.check()):
                    log.warning("%s", warning)
            except ReceiverError as error:
                self._stop(str(error))
        return batch._replace(epoch=self._epoch)

    def write(self, update: Update) -> None:
        journal, now = self._journal, update.time
        with self._noting:
            if len(journal.changes) > MOST_ROWS:
                journal.changes = Changes()
                self._lose("the disk is too slow")
            is_pressing = self.ledger.hand_over(journal.changes.outbox)  # with their events
            try:
                journal.add(update)
            except ReceiverError as error:
                journal.stored = None
                self._stop(str(error))
            if abs(now - self._noted_at) >= NOTE_SECONDS:
                self._noted_at = now
                if not self._is_live:
                    journal.note_all()
                journal.forget_strays()
        if self._is_live and update.completes_tracks:
            self._is_minute_over = True
            self._hurry.set()
        if not self._is_live and len(journal.changes) >= BATCH_ROWS:
            self._commit()
        elif is_pressing or any(event.event in (*ALERTS, ENDED) for event in update.events):
            self._hurry.set()  # so that a restart does not send it again

    def settle(self) -> None:
        self._has_all = True
        if not self._is_live:  # a live station must not wait for a disk that hangs
            self._commit()

    def close(self) -> None:
        self.reader.close()  # first, so that the last connection is one that can tidy up
        self._is_closing = True
        self._hurry.set()
        self._thread.join(CLOSE_SECONDS if self._is_live else None)
        if self._thread.is_alive() or self._cause:
            self._lose(self._cause or "the disk is too slow")
        elif self._repeated and not self.failure:
            count = f"{self._repeated:,} frames"
            log.info("The times of %s were in the store already, for their aircraft.", count)

    def _lose(self, cause: str | None) -> None:
        self.failure = self.failure or f"not all of this run is in {self._path}: {cause}"
        # After a hole, what a replay went on to write would pass for all that it had.
        self._has_stopped |= not self._is_live

    def _stop(self, cause: str | None) -> None:
        if not self._has_stopped and not self._cause:
            log.warning("Nothing more is written to the store.")
        self._lose(cause)

    def _keep_writing(self) -> None:
        committed, state = time.monotonic(), self._health.state
        while not self._is_closing:
            is_urgent = self._hurry.wait(LOOK_SECONDS) and not self._cause
            self._hurry.clear()
            state, was = self._health.state, state
            is_sparing = self._is_live and not self._cause
            longest = COMMIT_SECONDS if is_sparing else RETRY_SECONDS
            if self._is_minute_over or state != was or time.monotonic() - committed >= longest:
                self._is_minute_over = False
                committed = time.monotonic()
                self._commit()
            elif is_urgent:
                self._commit(is_whole=not self._is_live)
        deadline = time.monotonic() + LOCKED_SECONDS
        while (error := self._commit()) and database.is_busy(error) and time.monotonic() < deadline:
            pass
        if self._open_file:
            self._close_file()
            database.leave_readable(self._path)
        self._writer_lock.release()

    def _patiently_open(self) -> None:
        deadline = time.monotonic() + LOCKED_SECONDS
        while not self._open_file:
            try:
                self._open()
            except sqlite3.Error as error:
                if not database.is_busy(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.05)

    def _open(self) -> tuple[sqlite3.Connection, Keeping]:
        if self._open_file and self._open_file[2] != database.identity_of(self._path):
            log.warning("The store %s was deleted or replaced while in use.", self._path)
            self._begin_afresh("it was deleted or replaced")
        if self._open_file is None:
            self._writer_lock.take()
            try:
                db = database.for_writing(self._path, is_durable=self._is_live)
            except sqlite3.Error as error:
                if not database.is_damage(error):
                    raise
                database.set_aside(self._path, error)
                db = database.for_writing(self._path, is_durable=self._is_live)
            keeping = Keeping(db, self._keep_days, is_live=self._is_live)
            self._open_file = db, keeping, database.identity_of(self._path)
        return self._open_file[:2]

    def _close_file(self) -> None:
        if self._open_file:
            self._open_file[0].close()
            self._open_file = None

    def _begin_afresh(self, cause: str) -> None:
        if self._open_file:
            self._keep_days = self._open_file[1].keep_days
        self._close_file()
        if not self._is_live:
            self._lose(f"{cause}. Replay it again")

    def _commit(self, *, is_whole: bool = True) -> Exception | None:
        """Write what has changed. If not all of it, then the messages, events and their flights."""
        with self._writing:
            is_last = self._is_closing or self._has_all
            with self._noting:
                if is_whole or is_last:
                    self._journal.note_all(is_last=is_last)
                else:
                    self._journal.note_the_news()
                if is_last or time.monotonic() >= self._coverage_due or not self._is_live:
                    self._coverage_due = time.monotonic() + COVERAGE_SECONDS
                    self._journal.note_coverage()
                if self._is_closing:
                    self.ledger.hand_over(self._journal.changes.outbox)
                self.ledger.before_commit(self._journal.changes.outbox)
                changes, self._journal.changes = self._journal.changes, Changes()
            if len(self._unwritten) >= MOST_ROWS:
                self._lose(self._cause)
            elif not self._has_stopped:
                self._unwritten.add(changes)
            try:
                self._write_unwritten()
            except FAULTS as error:
                self._fail(error)
                return error
        return None

    def _write_unwritten(self) -> None:
        if damage := self.reader.damage:
            self.reader.damage = None
            raise damage
        if self._has_stopped:
            return
        db, keeping = self._open()
        if (self._unwritten or keeping.is_unsaved()) and not self._has_stopped:
            with db:
                db.execute("BEGIN IMMEDIATE")
                is_due = keeping.is_unsaved() or self._is_closing or not self._is_live
                run, age_s = self._journal.run or 0, keeping.age_s
                repeated = writing.write(db, self._unwritten, run, age_s, renews_ages=is_due)
                if is_due:
                    keeping.save(db)
            self._unwritten, self._repeated = Changes(), self._repeated + repeated
        if self._cause:
            self._cause = None
            log.info("The store is being written again.")
        deadline = time.monotonic() + PRUNE_SECONDS
        with contextlib.suppress(sqlite3.OperationalError):  # locked or full: that can wait
            while keeping.prune(db) and time.monotonic() < deadline:
                pass

    def _fail(self, error: Exception) -> None:
        if database.is_damage(error) and self._open_file:
            self._begin_afresh("it was found to be damaged")
            with contextlib.suppress(OSError):
                database.set_aside(self._path, error)
                return
        cause = cause_of(error) if isinstance(error, OSError) else str(error)
        if isinstance(error, database.BAD_VALUE):
            cause = f"a value in it is damaged ({cause})"
        if not self._cause:
            log.warning("Cannot write the store %s: %s.", self._path, cause)
        self._cause = cause
