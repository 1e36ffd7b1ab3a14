"""The end of summer time, in a log whose dates have no zone."""

import functools
import logging
from datetime import UTC, datetime

from receiver.reception import Reception

log = logging.getLogger(__name__)

HOUR = 3600
QUIET_SECONDS = 600  # the most that a log may be silent for as the clocks go back
LEAST_IN_ORDER = 10  # rows before the step
MOST_STATIONS = 4096


@functools.lru_cache(256)
def _comes_twice_somewhere(hour: int) -> bool:
    """Whether any time zone repeats this local hour. With no zone database, it may."""
    import zoneinfo

    local = datetime.fromtimestamp(hour * HOUR + HOUR // 2, UTC)
    names = zoneinfo.available_timezones()
    for zone in map(zoneinfo.ZoneInfo, names):
        first = local.replace(tzinfo=zone)
        if first.timestamp() < first.replace(fold=1).timestamp():
            return True
    return not names


class _LocalClock:
    def __init__(self) -> None:
        self.latest = 0.0
        self.rows_in_order = 0
        self.added = 0

    def goes_back_at(self, stamp: float) -> bool:
        """Whether a log that was in order goes back to the start of an hour that is repeated."""
        back, hour = self.latest - stamp, int(stamp / HOUR)
        is_step = back > HOUR - QUIET_SECONDS and hour == int(self.latest / HOUR)
        was_in_order = self.rows_in_order > LEAST_IN_ORDER
        self.latest = stamp
        self.rows_in_order = 0 if back > 1 else self.rows_in_order + 1
        return is_step and was_in_order and _comes_twice_somewhere(hour)


class SummerTime:
    """Follows each station of one log."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._clocks: dict[str | None, _LocalClock] = {}

    def unfold(self, frames: list[Reception]) -> None:
        """Moves on by an hour all that comes after the clocks went back."""
        for frame in frames:
            clock = self._clocks.get(frame.station)
            if clock is None and len(self._clocks) < MOST_STATIONS:
                clock = self._clocks[frame.station] = _LocalClock()
            if clock is None or frame.timestamp is None:
                continue
            if clock.goes_back_at(frame.timestamp):
                clock.added += HOUR
                log.warning(
                    "%s: an hour comes twice, as local time does in autumn. "
                    "Its later times are moved on by an hour.",
                    self._name,
                )
            frame.timestamp += clock.added
