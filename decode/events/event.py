"""An event, and the thresholds that decide when there is one."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from decode.frames.origin import Origin

EVENT_KEYS = ("time", "timestamp", "icao", "callsign", "event", "from", "to", "origin")
Setting = float | str | list[str] | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    time: float | None
    timestamp: float | None
    icao: str
    callsign: str | None
    event: str
    before: Setting = None  # "from" in a record
    after: Setting = None  # "to" in a record
    origin: Origin | None = None

    def to_record(self) -> dict[str, Any]:
        """The flat record that `-o json` and `-o csv` write."""
        head = self.time, self.timestamp, self.icao, self.callsign, self.event
        return dict(zip(EVENT_KEYS, (*head, self.before, self.after, self.origin), strict=True))


class Finding(NamedTuple):
    """An event that has yet to be given its aircraft and time."""

    event: str
    before: Setting = None
    after: Setting = None


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    settle_seconds: float = 3.0  # how long a new selection must stand
    altitude_margin_ft: float = 300.0  # how far past its selected altitude an aircraft may go
    baro_margin_hpa: float = 6.0  # how far a baro setting may be from the local one
    transition_altitude_ft: float = 6000.0  # below it, altimeters are on the local pressure
    nearby_nm: float = 50.0  # how far away an aircraft still shares the weather
