"""An aircraft loses its GNSS position, is given a false one, or has a true one again."""

from typing import Final

from decode.conditions import GOOD, IMPLAUSIBLE, LOST
from decode.events.event import Finding
from decode.frames.origin import ADSR_RANK
from decode.freshness import NEVER
from decode.record import Record
from decode.tracking.aircraft import Aircraft

GNSS_SECONDS: Final = 5.0  # a change must stand for this long, and for this many frames
GNSS_FRAMES: Final = 4

# A spoofed aircraft that loses its fix is no news, so these cannot go round without a good one.
_CHANGES: Final[dict[str, tuple[str, ...]]] = {
    GOOD: (LOST, IMPLAUSIBLE),
    LOST: (GOOD, IMPLAUSIBLE),
    IMPLAUSIBLE: (GOOD,),
}


class GnssChanges:
    def __init__(self) -> None:
        self._reported: str | None = None  # None until it has had a good fix
        self._state: str | None = None
        self._since = NEVER
        self._frames = 0

    def update(self, aircraft: Aircraft, record: Record) -> Finding | None:
        if record.rank < ADSR_RANK:  # only the aircraft itself speaks for its GNSS
            return None
        state, before = record.gnss, self._reported
        if state != self._state:
            self._state, self._since, self._frames = state, record.now, 0
        self._frames += 1
        if state == before:
            return None
        if before is None:
            if state == GOOD and aircraft.position.get(record.now):
                self._reported = GOOD
            return None
        if state not in _CHANGES[before]:
            return None
        if self._frames < GNSS_FRAMES or record.now - self._since < GNSS_SECONDS:
            return None
        if aircraft.on_ground.value or aircraft.altitude_ft.get(record.now) is None:
            self._reported = None
            return None
        if state == GOOD and aircraft.plausibility.awaits_possible_speed():
            return None
        self._reported = state
        return Finding(
            "gnss_regained" if state == GOOD else "gnss_lost", before, state, self._since
        )
