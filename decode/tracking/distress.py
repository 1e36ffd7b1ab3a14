"""Has it declared an emergency, and is TCAS giving it an advisory?"""

from typing import Final

from decode.conditions import EMERGENCY_SQUAWKS
from decode.freshness import MINUTE, NEVER
from decode.record import Record
from decode.tracking.datum import HOLD_SECONDS

ADVISORY_SECONDS: Final = 30.0  # an advisory not heard of for this long is over


class Distress:
    """Its messages need not agree, so each type code is followed on its own."""

    def __init__(self) -> None:
        self.is_stuck = False
        self._emergencies: dict[int, tuple[str, float]] = {}
        self._advisories: dict[int, float] = {}
        self._status_was_clear = False
        self.cleared_at = NEVER  # when it last said that it had no advisory
        self._squitter_cleared_at = NEVER
        self._replied_at = NEVER

    def believes_advisory(self, record: Record) -> bool:
        """Some transponders always set the bit in TC 31, so it must first be seen clear.

        A reply may be another aircraft's, so against its squitters it must come twice.
        """
        if record.type_code < 0 and record.tcas_ra_active:
            before, self._replied_at = max(self._replied_at, self.advised_at()), record.now
            is_denied = record.now - self._squitter_cleared_at <= HOLD_SECONDS
            return not is_denied or record.now - before <= ADVISORY_SECONDS
        if record.type_code == 31 and record.tcas_ra_active is not None:
            self._status_was_clear = self._status_was_clear or not record.tcas_ra_active
            self.is_stuck = not self._status_was_clear
            return self._status_was_clear
        return True

    def add(self, record: Record) -> None:
        tc = record.type_code
        if record.emergency == "none":
            if self._emergencies:
                self._emergencies.pop(tc, None)
        elif record.emergency is not None:
            self._emergencies[tc] = record.emergency, record.now
        if record.tcas_ra_active:
            self._advisories[tc] = record.now
        elif record.tcas_ra_active is False:
            self.cleared_at = record.now
            if tc >= 0:
                self._squitter_cleared_at = record.now
            if self._advisories:
                self._advisories.pop(tc, None)

    def emergencies(self, squawk: str | None, now: float) -> list[str]:
        kinds = [kind for kind, time in self._emergencies.values() if now - time <= MINUTE]
        if squawk is not None and squawk in EMERGENCY_SQUAWKS:
            kinds.append(EMERGENCY_SQUAWKS[squawk])
        return kinds

    def advised_at(self) -> float:
        """When it last said that an advisory was active, unless it has since said otherwise."""
        return max(self._advisories.values()) if self._advisories else NEVER
