"""Place each buffer on the stream's clock, allowing for samples that never arrived.

USB does not report what it loses. But a buffer can only arrive late, never early, so the least
lateness over a few seconds is steady to a millisecond or so, and steps up when samples go missing.
"""

import math
import time

WINDOW_SECONDS = 2.0
LOSS_SECONDS = 0.03  # far more than a crystal drifts in a window, and half a buffer
EPOCH_SLACK_SECONDS = 0.5


class StreamClock:
    def __init__(self, rate: float) -> None:
        self.epoch: float | None = None
        self.index = 0  # of the next sample
        self.uncounted = 0  # the part of `index` that is an estimate of gaps, and no samples
        self._rate = rate
        self._arrived = self._window_began = 0.0
        self._usual = self._least = math.inf  # lateness: in the window before, and in this one
        self._broken = False

    def break_stream(self) -> None:
        """The dongle was lost, so the next buffer starts after a gap."""
        self._broken = self.epoch is not None

    def place(self, samples: int, arrived: float) -> tuple[int, int]:
        """The index of this buffer's first sample, and how many were found lost before it."""
        lost, counted = 0, self.index
        if self._broken:
            self.index += max(round((arrived - self._arrived) * self._rate) - samples, 0)
        if self._broken or self.epoch is None:
            self._broken, self._window_began = False, arrived
            self._usual = self._least = math.inf
        self._arrived = arrived
        self._least = min(self._least, arrived - (self.index + samples) / self._rate)
        if self.epoch is None:
            self._follow_wall_clock(self._least)
        if arrived - self._window_began >= WINDOW_SECONDS:
            if self._least - self._usual > LOSS_SECONDS:
                lost = round((self._least - self._usual) * self._rate)
            else:
                self._usual = self._least
            self._follow_wall_clock(self._usual)
            self._least, self._window_began = math.inf, arrived
        first = self.index + lost
        self.index, self.uncounted = first + samples, self.uncounted + first - counted
        return first, lost

    def time_at(self, now: float) -> float:
        """The stream's time at this moment of the monotonic clock, while nothing is arriving."""
        return self.index / self._rate + now - self._arrived

    def _follow_wall_clock(self, lateness: float) -> None:
        """A Pi sets its clock after booting, and a crystal drifts by seconds a day."""
        epoch = lateness + time.time() - time.monotonic()
        if self.epoch is None or abs(epoch - self.epoch) > EPOCH_SLACK_SECONDS:
            self.epoch = round(epoch, 6)
