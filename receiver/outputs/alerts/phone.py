"""Send notes to one destination: the urgent ones in a lane of their own, and a storm as one."""

import time
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from decode.events.event import ALERTS, ENDED
from receiver.outputs.alerts.facts import HEARING, SILENCE
from receiver.outputs.alerts.outbox import DAY_SECONDS, LATE_SECONDS, URGENT, Note, Outcome
from receiver.outputs.alerts.service import URGENT_LEVEL, Destination

MOST_MESSAGES, PERIOD_SECONDS = 6, 120.0  # in each lane. What would be more goes into summaries
# News to a metered service. Together they are half of ntfy.sh's 250 a day, the least that we know.
NEWS_A_DAY, NEWS_AT_ONCE = 100, 25
SUMMARY_LINES = 12
_JOINING_BYTES = 8  # what a plugin may put between a title and its text
_LEVELS = {
    **dict.fromkeys((*ALERTS, SILENCE, "gnss_lost"), "warning"),
    **dict.fromkeys(URGENT, URGENT_LEVEL),
    **dict.fromkeys((ENDED, HEARING), "success"),
}


class _Message(NamedTuple):
    title: str
    text: str
    notes: list[Note]  # those that it tells of

    def size(self) -> int:
        return len(self.title.encode()) + _JOINING_BYTES + len(self.text.encode())


def _lateness(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _line(note: Note) -> str:
    line = str(note.facts["text"])
    if "has_ended" in note.facts:
        line += " It has since ended."
    if note.age > LATE_SECONDS:
        line += f" Sent {_lateness(note.age)} late."
    return line


def _single(note: Note, most_bytes: int) -> _Message:
    """One note in full, or without its link, or cut short. If it was refused, only its title."""
    title, line = note.facts["title"], _line(note)
    if note.was_refused:
        return _Message(title, title, [note])
    whole = _Message(title, "\n".join(filter(None, [line, note.facts.get("link")])), [note])
    if whole.size() <= most_bytes:
        return whole
    room = max(most_bytes - _Message(title, "", []).size(), 1)
    return _Message(title, line.encode()[:room].decode(errors="ignore"), [note])


def _summary(notes: list[Note], in_full: int) -> _Message:
    """Some notes in full, the other urgent ones by address, and the rest as a count."""
    told, rest = notes[:in_full], notes[in_full:]
    lines = [f"{len(notes):,} events in a short time:", *map(_line, told)]
    lines += filter(None, [told[0].facts.get("link")])
    unnamed = len(rest)
    for kind, words in (("emergency", "in an emergency"), ("tcas_ra", "with an advisory")):
        if others := [note.facts["icao"] for note in rest if note.kind == kind]:
            lines.append(f"Also {words}: {', '.join(others)}.")
            unnamed -= len(others)
    if unnamed:
        lines.append(f"And {unnamed:,} more.")
    title = f"{told[0].facts['title']}, and {len(notes) - 1:,} more"
    return _Message(title, "\n".join(lines), notes)


def _fitting_summary(notes: list[Note], most_bytes: int) -> _Message:
    """The fullest summary that fits. Urgent notes that it cannot name wait for the next."""
    notes = sorted(notes, key=lambda note: note.rank)
    while len(notes) > 1:
        for in_full in range(min(SUMMARY_LINES, len(notes)), 0, -1):
            if (summary := _summary(notes, in_full)).size() <= most_bytes:
                return summary
        notes = notes[: len(notes) * 3 // 4]
    return _single(notes[0], most_bytes)


class Lane:
    most_waiting = 1000

    def __init__(self, destination: Destination, *, is_urgent: bool) -> None:
        self.name = destination.name
        self._destination = destination
        self._gather_seconds, self._storm_seconds = (0.3, 10.0) if is_urgent else (1.0, 60.0)
        self._sent_at: deque[float] = deque(maxlen=MOST_MESSAGES)
        # Each message of rationed news is paid off over time, and only so many may be owed.
        self._cost_seconds = DAY_SECONDS / NEWS_A_DAY
        if is_urgent or not destination.is_metered:
            self._cost_seconds = 0.0
        self._paid_off_at = time.monotonic()

    def lifetime(self, note: Note) -> float:
        return note.lifetime + self._cost_seconds

    def _rationed_seconds(self) -> float:
        """How long it is until the day's ration allows another message."""
        return self._paid_off_at - time.monotonic() - (NEWS_AT_ONCE - 1) * self._cost_seconds

    def _allowance(self) -> int:
        """How many messages may be sent singly now."""
        recent = sum(time.monotonic() - at < PERIOD_SECONDS for at in self._sent_at)
        if not self._cost_seconds:
            return MOST_MESSAGES - recent
        return min(
            MOST_MESSAGES - recent, max(int(-self._rationed_seconds() / self._cost_seconds), 0)
        )

    def pause(self, oldest: Note) -> float:
        wait = max(self._gather_seconds - oldest.age, self._rationed_seconds())
        if self._allowance() or not self._sent_at:
            return wait
        return max(wait, self._sent_at[-1] + self._storm_seconds - time.monotonic())

    def carry(self, notes: list[Note]) -> Iterator[tuple[list[Note], Outcome]]:
        """A note that was refused goes alone and last, so that it holds up no other."""
        most_bytes = self._destination.most_bytes
        fresh = [note for note in notes if not note.was_refused]
        is_storm = len(fresh) > max(self._allowance(), 1)
        if is_storm:
            messages = [_fitting_summary(fresh, most_bytes)]
        else:
            messages = [_single(note, most_bytes) for note in fresh]
        messages += [_single(note, most_bytes) for note in notes if note.was_refused]
        for title, text, told in messages:
            outcome = self._destination.send(title, text, _LEVELS.get(told[0].kind, "info"))
            self._destination.note_outcome(outcome)
            if outcome in (Outcome.SENT, Outcome.UNSURE):
                now = time.monotonic()
                self._sent_at.extend([now] * (MOST_MESSAGES if is_storm else 1))
                self._paid_off_at = max(self._paid_off_at, now) + self._cost_seconds
            yield told, outcome
