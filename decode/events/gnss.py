"""An aircraft loses its GNSS position, or has it again."""

from typing import Final

from decode.conditions import GOOD, IMPLAUSIBLE, LOST
from decode.events.event import Finding
from decode.freshness import NEVER
from decode.record import Record
from decode.tracking.aircraft import Aircraft

GNSS_SECONDS: Final = 5.0  # a change must stand for this long, and for this many frames
GNSS_FRAMES: Final = 4


class GnssChanges:
    def __init__(self) -> None:
        self._reported: str | None = None  # None until it has had a good fix
        self._state: str | None = None
        self._since = NEVER
        self._frames = 0

    def update(self, aircraft: Aircraft, record: Record) -> Finding | None:
        state, before = record.gnss, self._reported
        if state != self._state:
            self._state, self._since, self._frames = state, record.now, 0
        self._frames += 1
        is_lost = state in (LOST, IMPLAUSIBLE)
        if state == before or (state != GOOD and not (is_lost and before == GOOD)):
            return None
        if before is None:
            self._reported = GOOD if aircraft.position.get(record.now) else None
            return None
        if self._frames < GNSS_FRAMES or record.now - self._since < GNSS_SECONDS:
            return None
        if aircraft.on_ground.value or aircraft.altitude_ft.get(record.now) is None:
            self._reported = None
            return None
        self._reported = state
        return Finding("gnss_lost" if is_lost else "gnss_regained", before, state, self._since)
