"""One steady time for a run, made from the stamps of one log after another."""

import logging
from typing import Final

from receiver.reception import Reception
from receiver.sources.clock.dates import DAY, UNIX_FROM
from receiver.stream import Batch

log = logging.getLogger(__name__)

OWN_ORIGIN_SECONDS: Final = (
    3600.0  # a log that starts below this already counts from its source's start
)
DISORDER_SECONDS: Final = 1.0  # a smaller step back is only frames out of order
QUIET_SECONDS: Final = 5.0  # a longer step forward may be to another receiver's clock
FOLLOWS_ON_SECONDS: Final = 60.0
LOOK_AHEAD: Final = 200  # frames
MOST_CLOCKS: Final = 32
MOST_WARNINGS: Final = 3
Stamps = list[float | None]
LABEL: Final = -1e18  # in place of a stamp: the frame came at about the time of those around it


class Timeline:
    def __init__(self) -> None:
        self.end = 0.0
        self._shifts: list[float] = []  # from each receiver's clock to ours, latest used first
        self._last_timestamp: float | None = None
        self._name, self._is_new, self._warnings = "", True, 0

    def begin(self, name: str) -> None:
        self._name, self._is_new = name, True

    def skip_to(self, end: float) -> None:
        """Samples have played, which keep their own time."""
        self.end, self._shifts, self._last_timestamp = end, [], None

    def batches(self, frames: list[Reception], stamps: Stamps, count: int) -> list[Batch]:
        """Of the first `count` frames. The rest are there to be looked at."""
        placed: list[Reception] = []
        batches, after_break = [], False
        shift = self._shifts[0] if len(self._shifts) == 1 and not self._is_new else None
        for index in range(count):
            frame, stamp = frames[index], stamps[index]
            timestamp = frame.timestamp
            if stamp is None or stamp == LABEL:
                frame.time = None if stamp is None else self.end
            else:
                if (
                    shift is None
                    or not -DISORDER_SECONDS <= stamp + shift - self.end <= QUIET_SECONDS
                ):
                    end = self.end
                    shift, is_break = self._shift_for(
                        stamp, timestamp, stamps[index + 1 : index + LOOK_AHEAD]
                    )
                    if is_break:
                        batches.append(Batch(placed, end, after_break=after_break))
                        placed, after_break = [], True
                steps = 1e6 if stamp >= UNIX_FROM else 1e9  # a float holds Unix time to 0.25 us
                time = round((stamp + shift) * steps) / steps if stamp > -shift else 0.0
                frame.time = time
                if time >= self.end:
                    self.end, self._last_timestamp = time, timestamp
                if len(self._shifts) > 1 or shift != self._shifts[0]:
                    shift = None
            frame.ticks = None
            placed.append(frame)
        return [
            *batches,
            Batch(placed, None if self._is_new else self.end, after_break=after_break),
        ]

    def _shift_for(
        self, stamp: float, timestamp: float | None, ahead: Stamps
    ) -> tuple[float, bool]:
        """And whether there is a break before this frame."""
        if self._is_new:
            self._is_new = False
            return self._first_shift(stamp, timestamp)
        shift = min(self._shifts, key=lambda each: abs(stamp + each - self.end))
        step = stamp + shift - self.end
        if -DISORDER_SECONDS * min(len(self._shifts), 3) <= step <= QUIET_SECONDS:
            return self._use(shift), False
        if 0 <= step + DAY <= OWN_ORIGIN_SECONDS and stamp < OWN_ORIGIN_SECONDS:  # past midnight
            self._shifts.remove(shift)
            return self._use(shift + DAY), False
        if self._comes_back(stamp, ahead):
            if timestamp is not None and abs(step) <= FOLLOWS_ON_SECONDS:
                return shift - max(step, 0), False  # one clock, and rows out of order
            return self._use(self.end - stamp), False
        is_between_dates = timestamp is not None and self._last_timestamp is not None
        if step > 0 and (is_between_dates or step <= DAY):
            return self._use(shift), False
        how = "goes back" if step < 0 else "leaps ahead"
        return self._break(self.end - stamp, f"its clock {how} by {abs(step):,.0f} s")

    def _first_shift(self, stamp: float, timestamp: float | None) -> tuple[float, bool]:
        is_first, last = not self._shifts, self._last_timestamp
        if timestamp is not None and last is not None and timestamp >= last - DISORDER_SECONDS:
            self._shifts = [self.end + (timestamp - last) - stamp]
            return self._shifts[0], False
        for shift in self._shifts if timestamp is None else ():
            if 0 < stamp + shift - self.end <= FOLLOWS_ON_SECONDS:
                return self._use(shift), False
        shift = self.end if 0 <= stamp < OWN_ORIGIN_SECONDS else self.end - stamp
        if is_first:
            return self._use(shift), False
        return self._break(shift, "its clock does not follow on from the log before")

    def _use(self, shift: float) -> float:
        if not self._shifts or shift != self._shifts[0]:
            self._shifts = [shift, *[each for each in self._shifts if each != shift]][:MOST_CLOCKS]
        return shift

    def _break(self, shift: float, cause: str) -> tuple[float, bool]:
        self._shifts = [shift]
        self._warnings += 1
        if self._warnings <= MOST_WARNINGS:
            log.warning(
                "%s: at %.1f s %s. No track or event is carried across this break.",
                *(self._name, self.end, cause),
            )
        return shift, True

    def _comes_back(self, stamp: float, ahead: Stamps) -> bool:
        """Whether a known clock goes on after this stamp, by a leap and not by catching up."""
        cursor, longest = stamp, 0.0
        for later in ahead:
            if later is None or later == LABEL:
                continue
            step, since = abs(later - cursor), max(cursor - stamp, 0)
            off = min((later + shift - self.end for shift in self._shifts), key=abs)
            is_near = -DISORDER_SECONDS <= off <= since + FOLLOWS_ON_SECONDS
            if (
                is_near
                and abs(off - since) < step / 2
                and step > max(DISORDER_SECONDS, 3 * longest)
            ):
                return True
            if step <= FOLLOWS_ON_SECONDS:
                cursor, longest = later, max(longest, step)
        return False
