"""In a merged feed one transmission comes once from each receiver that heard it."""

from decode.recent import Recent
from receiver.formats.ticks import TICKS_A_SECOND
from receiver.stream import Reception

WINDOW_SECONDS = 0.4  # no squitter is sent again sooner
MOST_REMEMBERED = 100_000
MERGED_SECONDS = 10.0
# Stamps this far apart, on one clock, are two transmissions. Closer ones may be two receivers
# that share GPS time, and ones further apart are two clocks.
REPEAT_TICKS = range(TICKS_A_SECOND // 500, 60 * TICKS_A_SECOND)


class Duplicates:
    """A feed counts as merged while its stamps keep stepping back."""

    def __init__(self) -> None:
        self._seen: Recent[bytes, int] = Recent(WINDOW_SECONDS, MOST_REMEMBERED)
        self._last_ticks = 0
        self._steps_back = (-MERGED_SECONDS, -MERGED_SECONDS)

    def is_new(self, frame: Reception, now: float) -> bool:
        ticks = frame.ticks or 0
        if ticks < self._last_ticks:
            self._steps_back = self._steps_back[1], now
        self._last_ticks = ticks
        merged = now - self._steps_back[0] < MERGED_SECONDS  # one step back is only a restart
        earlier = self._seen.get(frame.data, now)
        if earlier is not None and (merged or ticks - earlier not in REPEAT_TICKS):
            return False
        self._seen.put(frame.data, ticks, now)
        return True
