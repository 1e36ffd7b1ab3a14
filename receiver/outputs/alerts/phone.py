"""Send messages to one Apprise URL, on a thread of its own, and a storm of them as one."""

import logging
import threading
import time
from collections import deque
from typing import NamedTuple

from receiver.errors import ReceiverError
from receiver.outputs.alerts.secrets import name_of
from receiver.system.optional import require_extra

log = logging.getLogger(__name__)

GATHER_SECONDS = 1.0
MOST_MESSAGES, PERIOD_SECONDS = 6, 120.0  # what would be more goes into one summary
SUMMARY_LINES = 12
MOST_WAITING = 1000


class Note(NamedTuple):
    rank: int  # 0 is the most urgent
    title: str
    text: str


class Destination:
    def __init__(self, url: str) -> None:
        require_extra("notify", "--notify")
        logging.getLogger("apprise").disabled = True  # its messages may hold the URL
        import apprise

        self.name, self._apprise = name_of(url), apprise.Apprise()
        if not self._apprise.add(url):
            raise ReceiverError(
                f"--notify: Apprise does not take the URL {self.name} "
                "See the list of services in Apprise's own documentation"
            )

    def send(self, title: str, text: str) -> bool:
        return bool(self._apprise.notify(text, title, body_format="text"))


def summary_of(notes: list[Note], dropped: int) -> tuple[str, str]:
    lines = [note.text for note in sorted(notes, key=lambda note: note.rank)[:SUMMARY_LINES]]
    count = len(notes) + dropped
    more = [f"And {count - len(lines):,} more."] * (count > len(lines))
    return f"{count:,} events", "\n".join([f"{count:,} events in a short time:", *lines, *more])


class Phone:
    """A message that fails is not sent again, since it may have arrived all the same."""

    def __init__(self, destination: Destination) -> None:
        self._destination = destination
        self._waiting: list[Note] = []
        self._dropped = 0
        self._sent_at: deque[float] = deque(maxlen=MOST_MESSAGES)
        self._is_failing = False
        self._changed, self._closing = threading.Condition(), threading.Event()
        self._thread = threading.Thread(target=self._keep_sending, name="notify", daemon=True)
        self._thread.start()

    def tell(self, note: Note) -> None:
        with self._changed:
            self._waiting.append(note)
            if len(self._waiting) > MOST_WAITING:
                self._waiting.sort(key=lambda each: each.rank)
                self._dropped += len(self._waiting) - SUMMARY_LINES
                del self._waiting[SUMMARY_LINES:]
            self._changed.notify()

    def hang_up(self) -> None:
        with self._changed:
            self._closing.set()
            self._changed.notify()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _allowance(self) -> int:
        return MOST_MESSAGES - sum(time.monotonic() - at < PERIOD_SECONDS for at in self._sent_at)

    def _keep_sending(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closing.is_set())
                if not self._waiting:
                    return
            while not self._closing.wait(GATHER_SECONDS) and not self._allowance():
                pass
            with self._changed:
                notes, dropped, self._waiting, self._dropped = self._waiting, self._dropped, [], 0
            if len(notes) <= max(self._allowance(), 1) and not dropped:
                for note in notes:
                    self._send(note.title, note.text)
            else:
                self._send(*summary_of(notes, dropped))
                # The rest of the storm waits too, though for less than a whole period.
                self._sent_at.extend([time.monotonic() - 0.75 * PERIOD_SECONDS] * MOST_MESSAGES)

    def _send(self, title: str, text: str) -> None:
        self._sent_at.append(time.monotonic())
        was_failing, self._is_failing = self._is_failing, not self._destination.send(title, text)
        if self._is_failing and not was_failing:
            name = self._destination.name
            log.warning("Cannot notify %s Try it with `intent1090 doctor --notify`.", name)
