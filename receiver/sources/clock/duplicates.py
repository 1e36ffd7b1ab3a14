"""In a merged feed one transmission comes once from each receiver that heard it."""

import math
from typing import Final

from decode.recent import Recent
from receiver.formats.ticks import is_label
from receiver.reception import (
    COPY_SECONDS,
    MODE_AC_BYTES,
    MOST_REMEMBERED,
    TICKS_A_SECOND,
    Reception,
)

MERGED_SECONDS: Final = 10.0
# How far a frame's stamp may be past that of the same bits, if one receiver heard both. A backlog
# can bring the two together. In a merged feed, closer ones are two receivers on GPS time.
ONE_CLOCK: Final = 0, 3600 * TICKS_A_SECOND
ONE_OF_SEVERAL: Final = TICKS_A_SECOND // 500, TICKS_A_SECOND


class _Sender:
    """It counts as merged while its stamps keep stepping back. One step back is a restart."""

    def __init__(self) -> None:
        self.last_ticks = 0
        self.steps_back = (-math.inf, -math.inf)


class Duplicates:
    """Only another receiver's copy is one: it comes by another way, or on another clock."""

    def __init__(self) -> None:
        self._seen: Recent[bytes, tuple[object, int]] = Recent(COPY_SECONDS, MOST_REMEMBERED)
        self._senders: Recent[object, _Sender] = Recent(MERGED_SECONDS, 1024)

    def remember(self, frames: list[Reception], now: float) -> None:
        """Frames that were taken anyway, of which others may send copies."""
        for frame in frames:
            self._seen.put(frame.data, (self, 0), now)

    def fresh(self, frames: list[Reception], now: float, way: object = None) -> list[Reception]:
        """Those of these frames, which all came one way, that no other receiver gave first."""
        sender, seen, kept = self._senders.get(way, now) or _Sender(), self._seen, []
        self._senders.put(way, sender, now)
        for frame in frames:
            ticks = frame.ticks or 0
            if is_label(ticks) or len(frame.data) == MODE_AC_BYTES:
                kept.append(frame)
                continue
            if ticks:
                if ticks < sender.last_ticks - ONE_OF_SEVERAL[0]:
                    sender.steps_back = sender.steps_back[1], now
                sender.last_ticks = ticks
            if earlier := seen.get(frame.data, now):
                is_merged = now - sender.steps_back[0] < MERGED_SECONDS
                least, most = ONE_OF_SEVERAL if is_merged else ONE_CLOCK
                if earlier[0] is not way or (
                    ticks and earlier[1] and not least <= ticks - earlier[1] < most
                ):
                    continue
            seen.put(frame.data, (way, ticks), now)
            kept.append(frame)
        return kept
