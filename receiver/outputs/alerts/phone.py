"""Send notes to one Apprise URL: the urgent ones in a lane of their own, and a storm as one."""

import logging
import sys
import time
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
# Errors of requests and smtplib that come after the message has gone out.
_UNANSWERED = ("ReadTimeout", "ReadTimeoutError", "ProtocolError", "SMTPServerDisconnected")


class _Errors(logging.Handler):
    """Apprise only says that it failed, but it logs while it handles the error.

    Its words are never passed on, since they may hold the URL.
    """

    def emit(self, _record: logging.LogRecord) -> None:
        error = sys.exception()
        for _ in range(8):
            if error is None:
                return
            if type(error).__name__ in _UNANSWERED:
                _unanswered.get([]).append(error)
            error = error.__cause__ or error.__context__


_errors = _Errors()
_unanswered: ContextVar[list[BaseException]] = ContextVar("unanswered")  # Apprise 2 has threads


class Destination:
    def __init__(self, url: str) -> None:
        require_extra("notify", "--notify")
        import apprise

        theirs = logging.getLogger("apprise")
        theirs.handlers, theirs.propagate = [_errors], False
        theirs.setLevel(logging.WARNING)
        self.name, self._url, self._is_failing = name_of(url), url, False
        if not apprise.Apprise().add(url):
            raise ReceiverError(
                f"--notify: Apprise does not take the URL {self.name} "
                "See the list of services in Apprise's own documentation"
            )

    def send(self, title: str, text: str, level: str = "info") -> Outcome:
        import apprise

        # A new one each time, or Apprise 1.9 would wait 5.5 s after every message.
        sender = apprise.Apprise(self._url, asset=apprise.AppriseAsset(async_mode=False))
        _unanswered.set([])
        if result := sender.notify(text, title, notify_type=level, body_format="text"):
            return Outcome.SENT
        has_timed_out = getattr(getattr(result, "status", None), "name", "") == "TIMEOUT"
        return Outcome.UNSURE if has_timed_out or _unanswered.get() else Outcome.NOT_SENT

    def note_outcome(self, outcome: Outcome) -> None:
        was_failing, self._is_failing = self._is_failing, outcome is Outcome.NOT_SENT
        if self._is_failing and not was_failing:
            text = "Cannot notify %s Trying again. Test it with `intent1090 doctor --notify`."
            log.warning(text, self.name)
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
    return f"{len(notes):,} events", "\n".join(lines + [f"And {len(rest):,} more."] * bool(rest))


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
