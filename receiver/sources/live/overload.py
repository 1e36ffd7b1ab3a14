"""When the machine falls behind, hear less deeply rather than drop samples."""

import logging

from receiver.station.health import Health, Occasional

log = logging.getLogger(__name__)

BEHIND_SECONDS, CAUGHT_UP_SECONDS = 0.5, 0.15  # of samples waiting
FIRST_HOLD_SECONDS, LONGEST_HOLD_SECONDS = 10.0, 900.0  # doubled each time that deep fails again


class Governor:
    def __init__(self, health: Health) -> None:
        self._health, self._wanted = health, health.effort
        self._hold = FIRST_HOLD_SECONDS / 2
        self._calm_since = self._raised_at = 0.0
        self._warned_of = (0, 0)
        self._warning = Occasional()

    def update(self, backlog_seconds: float, now: float) -> None:
        health = self._health
        if backlog_seconds > CAUGHT_UP_SECONDS:
            self._calm_since = now
        if health.effort == "deep" and backlog_seconds > BEHIND_SECONDS:
            relapsed = now - self._raised_at < LONGEST_HOLD_SECONDS
            self._hold = (
                min(2 * self._hold, LONGEST_HOLD_SECONDS) if relapsed else FIRST_HOLD_SECONDS
            )
            health.effort = "fast"
            log.warning("Falling behind: lowering the effort to fast.")
        elif health.effort != self._wanted and now - self._calm_since > self._hold:
            health.effort, self._raised_at = self._wanted, now
            log.info("Keeping up: raising the effort to deep.")
        missing = health.dropped_samples, health.lost_samples
        if missing != self._warned_of and self._warning.is_due():
            self._warned_of = missing
            log.warning(
                "Samples missing so far: %s dropped because this machine fell behind, "
                "and %s lost on the way from the dongle.",
                *(f"{count:,}" for count in missing),
            )
