"""How the receiver is doing. Sources and outputs write it; screens and /metrics read it."""

import time
from collections import Counter, deque
from dataclasses import dataclass, field

from demod.frame import Effort
from receiver.station.receivers import DOWN, RADIO, Receiver, Receivers

STRONG_DBFS = -3.0  # a frame this strong is clipping the converter, or nearly
RATE_SECONDS = STALL_SECONDS = 5.0
RECENT_LEVELS = 2000


@dataclass
class Health:
    effort: Effort = "deep"
    mode_ac: bool = False  # whether those replies are wanted
    source: str = ""
    state: str = "receiving"  # or "reconnecting", "finished"
    fault: str | None = None  # that ended the run
    time: float = 0.0
    by_format: Counter[int] = field(default_factory=Counter)
    frames: int = 0
    remote_frames: int = 0  # those of them that came over the network
    mode_ac_replies: int = 0
    samples: int = 0
    target_states: int = 0
    intent_replies: int = 0  # BDS 4,0, where messages are decoded
    breaks: int = 0
    events: int = 0
    arrivals: int = 0  # new addresses
    followed: int = 0  # those of them that were heard again
    repaired: int = 0
    repaired_by_one_bit: int = 0
    strong: int = 0
    damaged: int = 0
    unconfirmed: int = 0
    duplicates: int = 0
    skipped_lines: int = 0
    dropped_samples: int = 0  # because this machine fell behind
    lost_samples: int = 0  # on USB or the network
    reopenings: int = 0
    noise_dbfs: float | None = None  # None where the source gives frames and not samples
    gain_db: float | None = None
    frame_rate: float = 0.0
    signal_dbfs: float | None = None
    levels: deque[float] = field(default_factory=lambda: deque(maxlen=RECENT_LEVELS))
    clients: dict[str, int] = field(default_factory=dict)
    dropped_clients: int = 0
    receivers: Receivers = field(default_factory=Receivers)
    radio: Receiver | None = None  # our own, if it counts as one of them
    feeds: list[Receiver] = field(default_factory=list)  # those that are `connect`'s source
    # By host and port, each feed that we push: since when it is up, on the monotonic clock.
    pushes: dict[tuple[str, int], float | None] = field(default_factory=dict)
    bytes_in: int = 0  # of feeds
    bytes_out: int = 0
    asked_gains: deque[float] = field(default_factory=lambda: deque(maxlen=1))  # by setGain
    load: float = 0.0  # the share of real time that demodulating a live stream takes
    demodulating_seconds: float = 0.0  # of CPU, on the main thread
    heard_at: float = 0.0  # the `time` of the latest frame
    advanced_at: float | None = None  # when the source last gave anything, on the monotonic clock
    _counts: deque[tuple[float, int]] = field(default_factory=lambda: deque([(0.0, 0)], maxlen=16))
    _has_had_a_feed: bool = False

    def add_radio(self) -> Receiver:
        self.radio = self.receivers.named(RADIO)
        return self.radio

    def advance(self, now: float) -> None:
        self.time, self.advanced_at = now, time.monotonic()
        if self.receivers.by_name:
            self._judge_receivers(now)
        if now - self._counts[-1][0] >= RATE_SECONDS / 5 or (
            self.signal_dbfs is None and (self.levels or now < 1)
        ):
            self._refresh_averages(now)

    def _judge_receivers(self, now: float) -> None:
        """A radio's source sets `state`, and its receiver follows. With feeds it is the reverse."""
        if radio := self.radio:
            radio.name = self.source or "the radio"
            if self.state == "reconnecting" and radio.connections:
                radio.close(now)
            elif self.state != "reconnecting" and not radio.connections:
                radio.open(now)
        self.receivers.judge(now)
        if not self.feeds or self.state == "finished":
            return
        if all(each.state == DOWN for each in self.feeds):
            self.state = "reconnecting"
            return
        if self.state == "reconnecting" and self._has_had_a_feed:
            self.reopenings += 1
        self.state = "receiving"
        self._has_had_a_feed = True

    @property
    def is_stalled(self) -> bool:
        """As a pipe can be: then its time stands still, and nothing in the sky grows old."""
        since = self.advanced_at
        return self.state == "receiving" and bool(
            since and time.monotonic() - since > STALL_SECONDS
        )

    def _refresh_averages(self, now: float) -> None:
        if self.levels:
            self.signal_dbfs = sum(self.levels) / len(self.levels)
        while len(self._counts) > 1 and now - self._counts[0][0] > RATE_SECONDS:
            self._counts.popleft()
        since, before = self._counts[0]
        if now > since:
            self.frame_rate = (self.frames - before) / (now - since)
        if now - self._counts[-1][0] >= RATE_SECONDS / 5:
            self._counts.append((now, self.frames))


class Occasional:
    """Lets a warning through at most once in a while."""

    def __init__(self, seconds: float = 60.0) -> None:
        self._seconds = seconds
        self._last: float | None = None

    def is_due(self) -> bool:
        now = time.monotonic()
        due = self._last is None or now - self._last >= self._seconds
        if due:
            self._last = now
        return due
