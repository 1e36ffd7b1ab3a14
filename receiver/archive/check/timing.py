"""How often each message of a flight comes, and whether one stops or is sent twice."""

from typing import Final

from decode.freshness import NEVER
from decode.record import Record
from receiver.archive.check.lapse import Lapse
from receiver.archive.check.pace import Pace

MOST_GAPS: Final = 4000  # of each squitter
COPY_SECONDS: Final = 0.1
REPEAT_SECONDS: Final = 0.35  # no squitter is due again so soon
SWITCHED_OFF_SECONDS: Final = 60.0
FADE_SECONDS: Final = 4.0
# A message has stopped if 30 were due, counted in the positions and velocities that were heard.
STOPPED_AFTER: Final = {
    "position": 60,
    "velocity": 60,
    "version": 300,
    "callsign": 600,
    "squawk": 600,
}
QUICK: Final = ("position", "velocity")
# Seconds in which other frames came from the air, and no position or velocity.
SUSPECT_SECONDS: Final = 10
SURE_SECONDS: Final = 30
LEAST_REPEATS: Final = 20  # positions in a row
RECENT_POSITIONS: Final = 64
COPIED_SHARE: Final = 0.1
LEAST_REPLIES: Final = 5
SILENT_SQUAWK: Final = "1000"  # with this one set, a transponder leaves it out of its squitters


class _Message:
    """One that must keep coming."""

    def __init__(self, first: Record) -> None:
        self.last = first  # or the flight's first squitter, until this message comes
        self.has_come = False
        self.missed_in_air = 0  # positions and velocities that were heard since
        self.missed = 0  # with those on the ground
        self.lapse: Lapse | None = None


class Timing:
    def __init__(self) -> None:
        self.gaps: dict[str, list[float]] = {}
        self.heard: dict[str, Record] = {}  # the latest squitter of each kind, in the air
        self.first_of: dict[str, Record] = {}
        self.lapses: dict[str, list[Lapse]] = {}  # by check; up to MOST_GAPS of each
        self.replied_squawk: str | None = None
        self.heard_seconds = 0.0
        self.faded_seconds = 0.0
        self._heard_at = NEVER
        self._paces: dict[str, Pace] = {}
        self._timed = dict.fromkeys(QUICK, 0)
        self._messages: dict[str, _Message] = {}
        self._replied_at = NEVER
        self._quick: Record | None = None  # the latest position or velocity
        self._silence: Lapse | None = None
        self._witnessed_at = NEVER
        self._witnessed = 0
        self._witnessed_in_air = 0
        self._recent: dict[bytes, tuple[float, int]] = {}  # when each first came, and how often
        self._copied = 0
        self._position: Record | None = None
        self._was_repeated = False
        self._repeats: Lapse | None = None
        self._repeated = 0
        self._reply: Record | None = None
        self._replies = 0  # while positions are repeated
        self._repeated_replies = 0

    def _note(self, name: str, lapse: Lapse, now: float, is_sure: bool) -> None:
        lapses = self.lapses.setdefault(name, [])
        if not lapse.seconds and len(lapses) < MOST_GAPS:
            lapses.append(lapse)
        lapse.seconds, lapse.is_sure = now - lapse.record.now, is_sure

    def add_frame(self, record: Record) -> None:
        if self._heard_at != NEVER:
            gap = record.now - self._heard_at
            if gap > FADE_SECONDS:
                self.faded_seconds += gap
            else:
                self.heard_seconds += gap
        self._heard_at = record.now

    def add_reply(self, record: Record) -> None:
        if record.squawk is not None and record.was_believed():
            self.replied_squawk, self._replied_at = record.squawk, record.now
        self._replies += 1
        self._repeated_replies += _is_repeat(record, self._reply)
        self._reply = record

    def add_witness(self, record: Record, on_ground: bool) -> None:
        """Another frame which shows that it is in range, so that its positions should be heard.

        Only a stop in the air is sure. On the ground, or as it comes into range, the replies can
        carry further than the squitters.
        """
        if record.time is None or record.now - self._witnessed_at < 1.0:
            return
        last = self._quick
        if self._silence is None:
            self._silence = Lapse(last, "stopped") if last else Lapse(record, "began late")
        self._witnessed_at = record.now
        self._witnessed += 1
        self._witnessed_in_air += last is not None and not on_ground
        if self._witnessed_in_air >= SUSPECT_SECONDS or self._witnessed >= SURE_SECONDS:
            is_long = record.now - self._silence.record.now >= SWITCHED_OFF_SECONDS
            is_sure = is_long and self._witnessed_in_air >= SURE_SECONDS
            self._note("position", self._silence, record.now, is_sure)

    def has_late_copies(self) -> bool:
        """Whether the log has its positions twice, as when a second receiver's come late."""
        return self._copied > max(LEAST_REPEATS, COPIED_SHARE * self._timed["position"])

    def _look_for_copies(self, record: Record) -> None:
        """A position that is stuck comes more than twice."""
        first_at, count = self._recent.get(record.data, (record.now, 0))
        if count and record.now - first_at < REPEAT_SECONDS:
            return
        if len(self._recent) >= RECENT_POSITIONS:
            del self._recent[next(iter(self._recent))]
        self._recent[record.data] = first_at, count + 1
        if count in (1, 2):
            self._copied += 1 if count == 1 else -1

    def add_sent(self, name: str, record: Record, on_ground: bool, lacks_gnss: bool) -> None:
        """`lacks_gnss` if that is not its fault, so that no position or velocity is due."""
        if not self._messages:
            self._messages = {each: _Message(record) for each in STOPPED_AFTER}
        own = self._messages[name]
        own.last, own.has_come, own.lapse = record, True, None
        own.missed = own.missed_in_air = 0
        if name not in QUICK:
            return
        self._quick, self._silence = record, None
        self._witnessed = self._witnessed_in_air = 0
        if name == "position":
            self._look_for_repeats(record)
        for each, message in self._messages.items():
            if message is own or (each in QUICK and (on_ground or lacks_gnss)):
                continue
            message.missed += 2 if on_ground else 1  # there it sends no velocities
            message.missed_in_air += not on_ground
            if message.missed * (1 if each in QUICK else 3) > STOPPED_AFTER[each]:
                self._miss(each, message, record.now)

    def _miss(self, name: str, message: _Message, now: float) -> None:
        is_sure = message.has_come and message.missed_in_air > STOPPED_AFTER[name]
        if name == "squawk":
            if self.replied_squawk == SILENT_SQUAWK:
                if message.lapse is not None and not message.lapse.is_sure:
                    message.lapse.seconds = 0.0
                message.missed, message.missed_in_air, message.lapse = 0, 0, None
                return
            is_sure = is_sure and self._replied_at >= message.last.now + SWITCHED_OFF_SECONDS
        said = "stopped" if message.has_come else "began late"
        message.lapse = message.lapse or Lapse(message.last, said)
        self._note(name, message.lapse, now, is_sure)

    def _look_for_repeats(self, record: Record) -> None:
        """A log of two receivers repeats the replies as well, and a transponder does not."""
        last, was_repeated = self._position, self._was_repeated
        self._position, self._was_repeated = record, _is_repeat(record, last)
        if not self._was_repeated:
            if not was_repeated:
                self._repeats = None
            return
        if self._repeats is None:
            self._repeats = Lapse(record, "sent twice")
            self._repeated = self._replies = self._repeated_replies = 0
        self._repeated += 1
        if self._repeated >= LEAST_REPEATS and 4 * self._repeated_replies <= self._replies:
            is_sure = self._replies >= LEAST_REPLIES and not self._repeated_replies
            is_sure = is_sure or self._repeats.is_sure
            self._repeats.note = (
                "its replies came once" if is_sure else "a log of two receivers would show the same"
            )
            self._note("position_rate", self._repeats, record.now, is_sure)

    def add_interval(self, kind: str, record: Record) -> None:
        if record.time is None:
            return
        if kind == "position":
            self._look_for_copies(record)
        if (last := self.heard.get(kind)) is None:
            self.gaps[kind], self.first_of[kind] = [], record
            self._paces[kind] = Pace(kind)
        elif record.now - last.now < COPY_SECONDS:
            return
        elif len(self.gaps[kind]) < MOST_GAPS:
            self.gaps[kind].append(record.now - last.now)
        self.heard[kind] = record
        witnesses = self._timed["position"] + self._timed["velocity"] - self._timed.get(kind, 0)
        gap = 0.0 if last is None else record.now - last.now
        if slow := self._paces[kind].add(record, gap, witnesses, self.faded_seconds):
            self._note(f"{kind}_rate", slow, record.now, slow.is_sure)
        if kind in QUICK:
            self._timed[kind] += 1


def _is_repeat(record: Record, last: Record | None) -> bool:
    """One with the very same time is a line that the log has twice."""
    if last is None or record.time is None or record.data != last.data:
        return False
    return 0.0 < record.now - last.now < REPEAT_SECONDS
