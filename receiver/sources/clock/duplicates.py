"""In a merged feed one transmission comes once from each receiver that heard it."""

import math

from decode.recent import Recent
from receiver.formats.ticks import LABELS, TICKS_A_SECOND
from receiver.stream import MODE_AC_BYTES, Reception

WINDOW_SECONDS = 0.4  # no squitter is sent again sooner
MOST_IN_GENERATION = 50_000
MERGED_SECONDS = 10.0
# How far a frame's stamp may be past that of the same bits, if one receiver heard both. A backlog
# can bring the two together. In a merged feed, closer ones are two receivers on GPS time.
ONE_CLOCK = range(3600 * TICKS_A_SECOND)
ONE_OF_SEVERAL = range(TICKS_A_SECOND // 500, TICKS_A_SECOND)


class _Sender:
    """It counts as merged while its stamps keep stepping back. One step back is a restart."""

    def __init__(self) -> None:
        self.last_ticks = 0
        self.steps_back = (-math.inf, -math.inf)


class Duplicates:
    """Only another receiver's copy is one: it comes by another way, or on another clock."""

    def __init__(self) -> None:
        # When, by which way and with what stamp. A generation is dropped whole, which is quick.
        self._new: dict[bytes, tuple[float, object, int]] = {}
        self._old, self._began = self._new.copy(), -math.inf
        self._senders: Recent[object, _Sender] = Recent(MERGED_SECONDS, 1024)

    def remember(self, frames: list[Reception], now: float) -> None:
        """Frames that were taken anyway, of which others may send copies."""
        self._age(now)
        for frame in frames:
            self._new[frame.data] = now, self, 0

    def _age(self, now: float) -> None:
        if now - self._began > WINDOW_SECONDS or len(self._new) >= MOST_IN_GENERATION:
            self._new, self._old, self._began = {}, self._new, now

    def fresh(self, frames: list[Reception], now: float, way: object = None) -> list[Reception]:
        """Those of these frames, which all came one way, that no other receiver gave first."""
        self._age(now)
        sender = self._senders.keep(way, lambda _: _Sender(), now)
        new, old, kept = self._new, self._old, []
        for frame in frames:
            data, ticks = frame.data, frame.ticks or 0
            if ticks in LABELS or len(data) == MODE_AC_BYTES:
                kept.append(frame)
                continue
            if ticks:
                if ticks < sender.last_ticks - ONE_OF_SEVERAL.start:
                    sender.steps_back = sender.steps_back[1], now
                sender.last_ticks = ticks
            earlier = new.get(data) or old.get(data)
            if earlier and now - earlier[0] <= WINDOW_SECONDS:
                _, first_way, first_ticks = earlier
                is_merged = now - sender.steps_back[0] < MERGED_SECONDS
                repeats = ONE_OF_SEVERAL if is_merged else ONE_CLOCK
                if first_way is not way or (
                    ticks and first_ticks and ticks - first_ticks not in repeats
                ):
                    continue
            new[data] = now, way, ticks
            kept.append(frame)
        return kept
