"""Several feeds as one: each transmission once, and nothing older than what was given already.

A feed that is late is a clock that is out. Its delay is measured on the positions that another
feed gave first, since an aircraft in flight never sends one twice. Logs would then be put in
order. Feeds cannot wait for that, so what a prompter one has outdated is left out.
"""

import logging
import math
from typing import Final

from decode.frames.header import format_of, sender_of, type_code
from decode.recent import Recent
from receiver.formats.ticks import is_label
from receiver.reception import (
    FROM_MLAT,
    FROM_SBS,
    FROM_UAT,
    MODE_AC_BYTES,
    TICKS_A_SECOND,
    Reception,
)
from receiver.sources.clock.transmissions import (
    ARRIVAL_SLACK,
    LONGEST_DELAY_SECONDS,
    MOST_REMEMBERED,
    WINDOW_SECONDS,
    Hearer,
    Transmission,
    Transmissions,
)
from receiver.station.receivers import Receiver

log = logging.getLogger(__name__)

LEAST_MATCHES: Final = 3  # in a row, to change a feed's delay
MOST_FEEDS: Final = 1024
FEED_KEPT_SECONDS: Final = 600.0
MERGED_SECONDS: Final = 10.0
# How far a frame's stamp may be past that of the same bits, if one receiver heard both. A backlog
# can bring the two together. In a merged feed, closer ones are two receivers on GPS time.
ONE_CLOCK: Final = 0, 3600 * TICKS_A_SECOND
ONE_OF_SEVERAL: Final = TICKS_A_SECOND // 500, TICKS_A_SECOND


class _Feed(Hearer):
    """One connection, or our own radio."""

    def __init__(self, receiver: Receiver) -> None:
        super().__init__()
        self.receiver = receiver
        self.is_compared = False  # it has had a position in common with another
        self.other_delays: list[float] = []  # the latest that were measured, if unlike `delay`
        self.was_named_late = False
        self._last_ticks = 0
        self._steps_back = (-math.inf, -math.inf)

    def note_stamp(self, ticks: int, now: float) -> None:
        if ticks < self._last_ticks - ONE_OF_SEVERAL[0]:
            self._steps_back = self._steps_back[1], now
        self._last_ticks = ticks

    def are_two_clocks(self, earlier: int, ticks: int, now: float) -> bool:
        """A feed merges receivers while its stamps keep stepping back. Once is a restart."""
        is_merged = now - self._steps_back[0] < MERGED_SECONDS
        least, most = ONE_OF_SEVERAL if is_merged else ONE_CLOCK
        return bool(earlier and ticks) and not least <= ticks - earlier < most


def _is_airborne_position(data: bytes) -> bool:
    code = type_code(data)
    return 9 <= code <= 22 and code != 19


def _subject_of(data: bytes) -> int:
    """An aircraft and a kind of message, of which a later one outdates an earlier."""
    code = type_code(data)
    if code < 0:
        kind = 32 + format_of(data)
    elif 5 <= code <= 22 and code != 19:
        kind = 5  # any position
    else:
        kind = code
    return sender_of(data) << 6 | kind


def _is_a_transmission(frame: Reception) -> bool:
    """Mode A/C replies look alike, and MLAT results and SBS lines were never on the air."""
    if len(frame.data) == MODE_AC_BYTES or frame.marks & (FROM_MLAT | FROM_SBS):
        return False
    return bool(frame.marks & FROM_UAT) or not is_label(frame.ticks or 0)


class Duplicates:
    """Only another receiver's copy is one: it comes by another way, or on another clock."""

    def __init__(self) -> None:
        self._transmissions = Transmissions(WINDOW_SECONDS + ARRIVAL_SLACK, LONGEST_DELAY_SECONDS)
        self._feeds: Recent[object, _Feed] = Recent(FEED_KEPT_SECONDS, MOST_FEEDS)
        self._newest: Recent[int, Transmission] = Recent(LONGEST_DELAY_SECONDS, MOST_REMEMBERED)

    def remember(
        self, frames: list[Reception], now: float, receiver: Receiver | None = None
    ) -> None:
        """Our own radio's frames, which are taken anyway, and of which others may send copies."""
        radio = self._feed(self, receiver, now)
        for frame in frames:
            if _is_a_transmission(frame):
                self._is_news(frame.data, 0, radio, now)
        radio.other_delays.clear()

    def fresh(
        self,
        frames: list[Reception],
        now: float,
        way: object = None,
        receiver: Receiver | None = None,
    ) -> list[Reception]:
        """Those of these frames, which all came one way, that are neither copies nor outdated."""
        feed = self._feed(way, receiver, now)
        kept = []
        for frame in frames:
            if not _is_a_transmission(frame):
                kept.append(frame)
                continue
            ticks = 0 if frame.marks & FROM_UAT else frame.ticks or 0
            if ticks:
                feed.note_stamp(ticks, now)
            if self._is_news(frame.data, ticks, feed, now):
                kept.append(frame)
            if len(feed.other_delays) >= LEAST_MATCHES:
                self._adopt_delay(feed, now)
        return kept

    def _feed(self, way: object, receiver: Receiver | None, now: float) -> _Feed:
        if (feed := self._feeds.renew(way, now)) is None:
            feed = _Feed(receiver or Receiver("a feed"))
            self._feeds.put(way, feed, now)
        return feed

    def _is_news(self, data: bytes, ticks: int, feed: _Feed, now: float) -> bool:
        repeats = self._transmissions.of(data, now)
        if len(repeats) == 1 and feed not in repeats[0].heard_by and _is_airborne_position(data):
            self._measure(feed, repeats[0], now)
            self._share(feed, repeats[0])
            return False
        if (copied := self._transmissions.copied(repeats, feed, now)) is not None:
            self._share(feed, copied)
            return False
        if repeats and (last := repeats[-1]).heard_by[0] is feed:
            is_near = now - last.arrival <= self._transmissions.window
            if is_near and feed.are_two_clocks(last.ticks, ticks, now):
                return False
        transmission = Transmission(feed, now)
        transmission.ticks = ticks
        repeats.append(transmission)
        return len(self._feeds) == 1 or self._is_newest(_subject_of(data), transmission)

    def _is_newest(self, subject: int, transmission: Transmission) -> bool:
        newest = self._newest.get(subject, transmission.arrival)
        feed = transmission.heard_by[0]
        if (
            newest is not None
            and feed.delay > newest.heard_by[0].delay
            and transmission.sent_at() < newest.sent_at() + ARRIVAL_SLACK  # no delay is exact
        ):
            return False
        self._newest.put(subject, transmission, transmission.arrival)
        return True

    def _share(self, feed: _Feed, transmission: Transmission) -> None:
        first = transmission.heard_by[0]
        if isinstance(first, _Feed) and first.receiver is not feed.receiver:
            feed.receiver.shared += 1
            if len(transmission.heard_by) == 1:
                first.receiver.shared += 1
        transmission.heard_by.append(feed)

    def _measure(self, feed: _Feed, position: Transmission, now: float) -> None:
        feed.is_compared = True
        if isinstance(first := position.heard_by[0], _Feed):
            first.is_compared = True
        delay = now - position.sent_at()
        if abs(delay - feed.delay) <= ARRIVAL_SLACK:
            feed.other_delays.clear()
        else:
            feed.other_delays.append(delay)

    def _adopt_delay(self, feed: _Feed, now: float) -> None:
        feed.delay = sorted(feed.other_delays)[len(feed.other_delays) // 2]
        compared = [each for each in self._feeds.values(now) if each.is_compared]
        least = min([each.delay for each in compared])
        for each in compared:
            each.delay -= least
            each.other_delays.clear()  # they were measured against the delays as they were
        if feed.delay > self._transmissions.window and not feed.was_named_late:
            feed.was_named_late = True
            log.warning(
                "The frames from %s come %.1f s late. Those that another receiver has given or "
                "outdated are left out.",
                feed.receiver.name,
                feed.delay,
            )
