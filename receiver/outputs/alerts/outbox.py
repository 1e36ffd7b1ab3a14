"""The notes that one destination has not had yet, and the thread that keeps trying to send them."""

import enum
import hashlib
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import orjson

from decode.events.event import ALERTS
from receiver.outputs.alerts.facts import ARRIVAL, HEARING, SILENCE, Facts
from receiver.outputs.ledger import Ledger

log = logging.getLogger(__name__)

URGENT = ("emergency", "tcas_ra")
RANKED = (*ALERTS, SILENCE, HEARING)
DAY_SECONDS, ALERT_SECONDS, NEWS_SECONDS = 86_400.0, 3600.0, 900.0  # how long each still matters
LATE_SECONDS = 30.0
SHORTEST_WAIT, LONGEST_WAIT, WAITS_IN_OUTAGE = 1.0, 300.0, 8
LONGEST_REPEAT_WAIT = 3600.0  # each repeat may ring a phone, so these waits double
LOOK_SECONDS = 0.25
CLOSE_SECONDS = 6.0  # with nothing getting through
MOST_NAMED = 5


class Outcome(enum.Enum):
    SENT = enum.auto()
    NOT_SENT = enum.auto()  # surely
    UNSURE = enum.auto()
    REFUSED = enum.auto()  # this message, and not any other


@dataclass(eq=False)
class Note:
    id: str
    facts: Facts
    raised: float  # on the wall clock, for another run
    born: float  # on the monotonic one
    audience: list[str]  # the keys of all the destinations that it was given to
    ready_at: float = -math.inf
    repeat_wait: float = 0.0  # the latest, if it has been sent and not answered, or refused
    was_refused: bool = False

    @classmethod
    def of(cls, key: str, facts: Facts, audience: list[str], hold_seconds: float) -> "Note":
        now = time.monotonic()
        return cls(key, facts, time.time(), now, audience, now + hold_seconds)

    @classmethod
    def recalled(cls, key: str, text: str) -> "Note | None":
        try:
            raised, facts, audience = orjson.loads(text)
            if all(isinstance(facts[name], str) for name in ("event", "title", "text")):
                born = time.monotonic() - max(time.time() - raised, 0)
                return cls(key, facts, raised, born, list(audience))
        except (ValueError, TypeError, KeyError):
            pass
        return None

    @property
    def kind(self) -> str:
        return str(self.facts["event"])

    @property
    def rank(self) -> int:
        return RANKED.index(self.kind) if self.kind in RANKED else len(RANKED)

    @property
    def age(self) -> float:
        return time.monotonic() - self.born

    @property
    def lifetime(self) -> float:
        if self.kind in (*URGENT, SILENCE, HEARING):
            return DAY_SECONDS
        return ALERT_SECONDS if self.kind in ALERTS else NEWS_SECONDS


class Carrier(Protocol):
    name: str
    most_waiting: int

    def lifetime(self, note: Note, /) -> float: ...

    def pause(self, oldest: Note, /) -> float:
        """How long to gather more."""

    def carry(self, notes: list[Note], /) -> Iterator[tuple[list[Note], Outcome]]: ...


def key_of(kind: str, url: str) -> str:
    """For the store, which others may read: slow to undo, since the URL may hold a password."""
    digest = hashlib.pbkdf2_hmac("sha256", url.encode(errors="replace"), b"outbox", 20_000)
    return f"{kind}:{digest.hex()[:16]}"


def named(notes: list[Note]) -> str:
    titles = [note.facts["title"] for note in sorted(notes, key=lambda note: note.rank)]
    if len(titles) > MOST_NAMED:
        titles[MOST_NAMED:] = [f"and {len(titles) - MOST_NAMED:,} more"]
    return "; ".join(titles)


def recall(ledger: Ledger, key: str) -> list[Note]:
    notes = {name: Note.recalled(name, text) for name, text in ledger.take(key).items()}
    for name in [name for name, note in notes.items() if note is None]:
        log.warning("A message that was waiting in the store is damaged, and cannot be sent.")
        ledger.drop((key, name))
    return sorted(filter(None, notes.values()), key=lambda note: note.raised)


class Outbox:
    def __init__(self, carrier: Carrier, key: str, ledger: Ledger, earlier: list[Note]) -> None:
        self._carrier, self.key, self._ledger = carrier, key, ledger
        self._waiting = {note.id: note for note in earlier}
        self._opened_at = time.monotonic()
        self._failing_since: float | None = None
        self._retry_at = self._moved_at = -math.inf
        self._is_closing = self._has_overflowed = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._keep_sending, name="outbox", daemon=True)
        self._thread.start()

    def add(self, note: Note) -> None:
        with self._changed:
            self._waiting[note.id] = note
            self._keep(note)
            if note.kind in URGENT:
                self._retry_at = -math.inf
            if len(self._waiting) > self._carrier.most_waiting:
                self._make_room()
            self._changed.notify()

    def amend(self, news_of: Callable[[Note], Facts | None]) -> None:
        """Add facts to the waiting notes that have news, which then need be held no longer."""
        with self._changed:
            for note in self._waiting.values():
                if news := news_of(note):
                    note.facts = note.facts | news
                    note.ready_at = -math.inf
                    self._keep(note)
            self._changed.notify()

    def try_now(self) -> None:
        with self._changed:
            self._retry_at = -math.inf
            self._changed.notify()

    def hang_up(self) -> None:
        self._is_closing, self._moved_at = True, time.perf_counter()
        self.try_now()

    def await_end(self, seconds: float) -> None:
        """After `hang_up`, wait at most this long for its last notes to go."""
        self._thread.join(max(seconds, 0.0))

    def close(self) -> None:
        while self._thread.is_alive() and time.perf_counter() - self._moved_at < CLOSE_SECONDS:
            self._thread.join(0.05)
        with self._changed:
            notes = list(self._waiting.values())
        if notes:
            fate = "The store keeps that for the next run" if self._ledger.is_lasting else ""
            fate = fate or "With --state-dir, the next run would send that"
            log.warning("Not sent to %s: %s. %s.", self._carrier.name, named(notes), fate)

    def _keep(self, note: Note) -> None:
        text = orjson.dumps([note.raised, note.facts, note.audience]).decode()
        is_pressing = note.kind in (*RANKED, ARRIVAL)
        self._ledger.put((self.key, note.id), text, is_pressing=is_pressing)

    def _forget(self, notes: list[Note]) -> None:
        with self._changed:
            for note in notes:
                self._waiting.pop(note.id, None)
                self._ledger.drop((self.key, note.id))

    def _make_room(self) -> None:
        least_urgent = sorted(self._waiting.values(), key=lambda note: -note.rank)
        self._forget(least_urgent[: self._carrier.most_waiting // 10])
        if not self._has_overflowed:
            self._has_overflowed, limit = True, f"{self._carrier.most_waiting:,}"
            text = "More than %s messages wait for %s, so the least urgent are dropped."
            log.warning(text, limit, self._carrier.name)

    def _due(self) -> list[Note]:
        """Waits for some. There are none once it has been closed and emptied."""
        with self._changed:
            while self._waiting or not self._is_closing:
                now, notes = time.monotonic(), list(self._waiting.values())
                ready = [note for note in notes if note.ready_at <= now or self._is_closing]
                wait = self._retry_at - now if ready else math.inf
                if ready and not self._is_closing:
                    wait = max(wait, self._carrier.pause(ready[0]))
                if wait <= 0 or (ready and self._is_closing):
                    return ready
                self._changed.wait(min(wait, LOOK_SECONDS) if notes else None)
        return []

    def _is_too_old(self, note: Note) -> bool:
        """An urgent note ages only in this run, because the clock may be wrong at a start."""
        age = note.age
        if note.kind in URGENT:
            age = min(age, time.monotonic() - self._opened_at)
        return age > self._carrier.lifetime(note)

    def _keep_sending(self) -> None:
        while notes := self._due():
            name, is_last = self._carrier.name, self._is_closing
            if stale := [note for note in notes if self._is_too_old(note)]:
                log.warning("Never sent to %s, and too old now: %s.", name, named(stale))
                self._forget(stale)
                continue
            for some, outcome in self._carrier.carry(notes):
                if outcome is Outcome.NOT_SENT:
                    if is_last:
                        return
                    self._wait_to_retry()
                    break
                self._failing_since = None
                self._moved_at = time.perf_counter()
                if outcome is Outcome.SENT:
                    self._note_sent(some)
                else:
                    self._note_doubt(some, was_refused=outcome is Outcome.REFUSED)
            with self._changed:
                if is_last and all(note.repeat_wait for note in self._waiting.values()):
                    return

    def _note_sent(self, notes: list[Note]) -> None:
        with self._changed:
            self._has_overflowed = False
            self._forget(notes)
            for note in self._waiting.values():
                if note.repeat_wait and not note.was_refused:  # the service answers again
                    note.ready_at = -math.inf

    def _note_doubt(self, notes: list[Note], *, was_refused: bool) -> None:
        """Urgent notes are sent again, since twice is better than never. They hold up no other."""
        cause = f"{'A refusal' if was_refused else 'No answer'} from {self._carrier.name}"
        fate = "is dropped" if was_refused else "may not have arrived"
        urgent = [note for note in notes if note.kind in URGENT]
        if others := [note for note in notes if note.kind not in URGENT]:
            log.warning("%s, so this %s: %s.", cause, fate, named(others))
            self._forget(others)
        if first_time := [note for note in urgent if not note.repeat_wait]:
            log.warning("%s, so this is sent again: %s.", cause, named(first_time))
        with self._changed:
            for note in urgent:
                note.was_refused = was_refused
                note.repeat_wait = min(2 * note.repeat_wait or SHORTEST_WAIT, LONGEST_REPEAT_WAIT)
                note.ready_at = time.monotonic() + note.repeat_wait

    def _wait_to_retry(self) -> None:
        now = time.monotonic()
        self._failing_since = now if self._failing_since is None else self._failing_since
        wait = (now - self._failing_since) / WAITS_IN_OUTAGE
        self._retry_at = now + min(max(wait, SHORTEST_WAIT), LONGEST_WAIT)
