"""Send notes to one Apprise URL: the urgent ones in a lane of their own, and a storm as one."""

import logging
import re
import sys
import time
import traceback
from collections import deque
from collections.abc import Iterator
from contextvars import ContextVar

from decode.events.event import ALERTS, ENDED
from receiver.errors import ReceiverError
from receiver.outputs.alerts.facts import HEARING, SILENCE
from receiver.outputs.alerts.outbox import LATE_SECONDS, URGENT, Note, Outcome
from receiver.outputs.alerts.secrets import name_of
from receiver.system.optional import require_extra

log = logging.getLogger(__name__)

MOST_MESSAGES, PERIOD_SECONDS = 6, 120.0  # in each lane. What would be more goes into summaries
SUMMARY_LINES, SUMMARY_NAMES = 12, 100
_LEVELS = {
    **dict.fromkeys((*ALERTS, SILENCE, "gnss_lost"), "warning"),
    **dict.fromkeys(URGENT, "failure"),
    **dict.fromkeys((ENDED, HEARING), "success"),
}
UNANSWERED = "it took the message and did not answer"
UNGREETED = "it stalls or hangs up while connecting"
_CAUSES = {  # by the names of the errors of requests and smtplib
    **dict.fromkeys(
        ("ReadTimeoutError", "RemoteDisconnected", "SMTPServerDisconnected"), UNANSWERED
    ),
    **dict.fromkeys(("BadStatusLine", "IncompleteRead"), UNANSWERED),
    # A server that closes with the request unread resets the connection.
    **dict.fromkeys(("ConnectionResetError", "BrokenPipeError"), "the connection was reset"),
    "ConnectionRefusedError": "the connection is refused",
    "ConnectTimeout": "it cannot be reached",
    "gaierror": "its host name is not found",
    "SSLError": "TLS fails, or its certificate is not trusted",
}


def _was_connecting(error: BaseException) -> bool:
    """Whether it was raised in a TLS handshake or a mail server's greeting, before any message."""
    calls = {frame.f_code.co_name for frame, _ in traceback.walk_tb(error.__traceback__)}
    return not calls.isdisjoint(("connect", "do_handshake"))


def _causes_of(error: BaseException | None) -> list[str]:
    chain: list[BaseException] = []
    while error is not None and len(chain) < 8:
        chain.append(error)
        error = error.__cause__ or error.__context__
    causes = [cause for each in chain if (cause := _CAUSES.get(type(each).__name__))]
    if any(map(_was_connecting, chain)):
        return [UNGREETED if cause == UNANSWERED else cause for cause in causes]
    return causes


class _Errors(logging.Handler):
    """Apprise only says that it failed, but it logs while it handles the error.

    Its words are never passed on, since they may hold the URL.
    """

    def emit(self, record: logging.LogRecord) -> None:
        causes = _causes.get([])
        if status := re.search(r"error=(\d{3})\b", record.getMessage()):
            causes.append(f"it answers with HTTP status {status[1]}")
        causes += _causes_of(sys.exception())


_errors = _Errors()
_causes: ContextVar[list[str]] = ContextVar("causes")  # Apprise 2 has threads


class Destination:
    def __init__(self, url: str, number: int = 1) -> None:
        require_extra("notify", "--notify")
        import apprise

        theirs = logging.getLogger("apprise")
        theirs.handlers, theirs.propagate = [_errors], False
        theirs.setLevel(logging.WARNING)
        self.name = name_of(url) + f" (URL {number})" * (number > 1)
        self.cause, self._url, self._is_failing = "", url, False
        if not apprise.Apprise().add(url):
            raise ReceiverError(
                f"--notify: Apprise does not take the URL {self.name}; "
                "see the list of services in Apprise's own documentation"
            )

    def send(self, title: str, text: str, level: str = "info") -> Outcome:
        import apprise

        # A new one each time, or Apprise 1.9 would wait 5.5 s after every message.
        sender = apprise.Apprise(self._url, asset=apprise.AppriseAsset(async_mode=False))
        _causes.set(causes := list[str]())
        if result := sender.notify(text, title, notify_type=level, body_format="text"):
            return Outcome.SENT
        has_timed_out = getattr(getattr(result, "status", None), "name", "") == "TIMEOUT"
        causes += [UNANSWERED] * has_timed_out
        self.cause = causes[-1] if causes else "Apprise gives no reason"
        return Outcome.UNSURE if UNANSWERED in causes else Outcome.NOT_SENT

    def note_outcome(self, outcome: Outcome) -> None:
        was_failing, self._is_failing = self._is_failing, outcome is Outcome.NOT_SENT
        if self._is_failing and not was_failing:
            log.warning("Cannot notify %s: %s. Trying again.", self.name, self.cause)
        elif was_failing and outcome is Outcome.SENT:
            log.info("Messages are reaching %s again.", self.name)


def _lateness(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _line(note: Note) -> str:
    late = f" Sent {_lateness(note.age)} late." * (note.age > LATE_SECONDS)
    return f"{note.facts['text']}{' It has since ended.' * ('has_ended' in note.facts)}{late}"


def _message(note: Note) -> tuple[str, str]:
    return note.facts["title"], "\n".join(filter(None, [_line(note), note.facts.get("link")]))


def _summary(notes: list[Note]) -> tuple[str, str]:
    told, rest = notes[:SUMMARY_LINES], notes[SUMMARY_LINES:]
    lines = [f"{len(notes):,} events in a short time:", *map(_line, told)]
    lines += filter(None, [told[0].facts.get("link")])
    if others := [note.facts["icao"] for note in rest if note.kind == "emergency"]:
        lines.append(f"Also in an emergency: {', '.join(others[:SUMMARY_NAMES])}.")
    title = f"{told[0].facts['title']}, and {len(notes) - 1:,} more"
    return title, "\n".join(lines + [f"And {len(rest):,} more."] * bool(rest))


class Lane:
    most_waiting = 1000

    def __init__(self, destination: Destination, *, is_urgent: bool) -> None:
        self.name, self._destination = destination.name, destination
        self._gather_seconds, self._storm_seconds = (0.3, 10.0) if is_urgent else (1.0, 60.0)
        self._sent_at: deque[float] = deque(maxlen=MOST_MESSAGES)

    def lifetime(self, note: Note) -> float:
        return note.lifetime

    def _allowance(self) -> int:
        return MOST_MESSAGES - sum(time.monotonic() - at < PERIOD_SECONDS for at in self._sent_at)

    def pause(self, oldest: Note) -> float:
        gathering = self._gather_seconds - oldest.age
        if self._allowance():
            return gathering
        return max(gathering, self._sent_at[-1] + self._storm_seconds - time.monotonic())

    def carry(self, notes: list[Note]) -> Iterator[tuple[list[Note], Outcome]]:
        is_storm = len(notes) > max(self._allowance(), 1)
        groups = [sorted(notes, key=lambda note: note.rank)] if is_storm else [[n] for n in notes]
        for group in groups:
            words = _summary(group) if is_storm else _message(group[0])
            outcome = self._destination.send(*words, _LEVELS.get(group[0].kind, "info"))
            self._destination.note_outcome(outcome)
            if outcome is not Outcome.NOT_SENT:
                self._sent_at.extend([time.monotonic()] * (MOST_MESSAGES if is_storm else 1))
            yield group, outcome
