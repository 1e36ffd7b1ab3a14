"""Automatic gain: as high as it can be without clipping many frames or amplifying only noise.

A step up is taken only if what it predicts would not call for a step down, so it cannot hunt.
"""

import itertools

from receiver.station.health import STRONG_DBFS, Health

WINDOW_SECONDS = 5.0
REST_SECONDS = 300.0  # after a step down, before a step up: the loud aircraft may be back
# Noise of about 1 step of the converter still hides its rounding; 8 steps only waste its range.
QUIETEST_DBFS, LOUDEST_DBFS, NOISE_MARGIN_DB = -42.0, -24.0, 3.0
MOST_CLIPPED, FEW_CLIPPED = 0.05, 0.01
LEAST_FRAMES = 10


class AutoGain:
    def __init__(self, gains_db: list[float], health: Health) -> None:
        self._gains, self._health = sorted(gains_db), health
        self._noise: list[float] = []
        self._window_began: float | None = None
        self._frames_before = 0
        self._rest_until = 0.0

    def next_gain(self, now: float) -> float | None:
        """Call with each block. Gives a gain when it is time to change."""
        health = self._health
        if self._window_began is None or not self._noise:
            self._window_began, self._frames_before = now, health.frames
        if health.noise_dbfs is not None:
            self._noise.append(health.noise_dbfs)
        if now - self._window_began < WINDOW_SECONDS or health.gain_db is None:
            return None
        noise, self._noise = sorted(self._noise)[len(self._noise) // 2], []
        levels = list(
            itertools.islice(reversed(health.levels), health.frames - self._frames_before)
        )
        return self._choose(health.gain_db, noise, levels, now)

    def _choose(self, gain: float, noise: float, levels: list[float], now: float) -> float | None:
        def clipped(change: float) -> float:
            return sum(level + change > STRONG_DBFS for level in levels) / max(len(levels), 1)

        lower = next((each for each in reversed(self._gains) if each < gain), None)
        higher = next((each for each in self._gains if each > gain), None)
        if lower is not None:
            # Clipping hides some of the noise, so this long step cannot go too far.
            quiet_enough = [each for each in self._gains if noise + each - gain <= LOUDEST_DBFS]
            lower = min(lower, max(quiet_enough, default=self._gains[0]))
            overloaded = len(levels) >= LEAST_FRAMES and clipped(0) > MOST_CLIPPED
            if noise > LOUDEST_DBFS or (overloaded and noise + lower - gain > QUIETEST_DBFS):
                self._rest_until = now + REST_SECONDS
                return lower
        if higher is not None:
            room = (
                noise + higher - gain < LOUDEST_DBFS - NOISE_MARGIN_DB
                and clipped(higher - gain) <= FEW_CLIPPED
            )
            if noise < QUIETEST_DBFS - NOISE_MARGIN_DB or (room and now >= self._rest_until):
                return higher
        return None
