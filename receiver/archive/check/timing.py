"""How often each message of a flight comes, and whether one stops."""

from typing import Final

from decode.freshness import NEVER
from decode.record import Record
from receiver.archive.check.kinematics import Judge

MOST_GAPS: Final = 4000  # of each squitter
COPY_SECONDS: Final = 0.1
SWITCHED_OFF_SECONDS: Final = 60.0
# A message has stopped if 30 were due, counted in the positions and velocities that were heard.
STOPPED_AFTER: Final = {
    "position": 60,
    "velocity": 60,
    "version": 300,
    "callsign": 600,
    "squawk": 600,
}
SILENT_SQUAWK: Final = "1000"  # with this one set, a transponder leaves it out of its squitters


class Timing:
    def __init__(self, judge: Judge) -> None:
        self.gaps: dict[str, list[float]] = {}
        self.heard: dict[str, Record] = {}  # the latest squitter of each kind, in the air
        self.first_of: dict[str, Record] = {}
        self.stopped: dict[str, Record] = {}  # the last of a message, before it first stopped
        self.replied_squawk: str | None = None
        self.has_squawk_lapsed = False  # with no reply to show whether it was set to 1000
        self._last_sent: dict[str, tuple[Record, int]] = {}  # with the count then
        self._replied_at = NEVER
        self._judge = judge

    def add_replied_squawk(self, record: Record) -> None:
        self.replied_squawk, self._replied_at = record.squawk, record.now

    def add_sent(self, name: str, record: Record, count: int, on_ground: bool) -> None:
        """`count` is of the positions and velocities that were heard in the air so far."""
        self._last_sent[name] = record, count
        if count % 4 or on_ground or name not in ("position", "velocity"):
            return
        for each, (last, count_then) in self._last_sent.items():
            has_stopped = count - count_then > STOPPED_AFTER[each]
            if has_stopped and each == "squawk":
                self.has_squawk_lapsed = self._replied_at < last.now + SWITCHED_OFF_SECONDS
                has_stopped = not self.has_squawk_lapsed and self.replied_squawk != SILENT_SQUAWK
            elif each == "squawk":
                self.has_squawk_lapsed = False
            if has_stopped:
                self.stopped.setdefault(each, last)
            self._judge(
                "stopped:" + each, not has_stopped, "stopped" if has_stopped else "sent", record
            )

    def add_interval(self, kind: str, record: Record) -> None:
        if record.time is None:
            return
        if (last := self.heard.get(kind)) is None:
            self.gaps[kind], self.first_of[kind] = [], record
        elif record.now - last.now < COPY_SECONDS:
            return
        elif len(self.gaps[kind]) < MOST_GAPS:
            self.gaps[kind].append(record.now - last.now)
        self.heard[kind] = record
