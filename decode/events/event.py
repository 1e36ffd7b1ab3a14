"""An event, and the thresholds that decide when there is one."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from decode.frames.origin import Origin

EVENT_KEYS = ("time", "timestamp", "icao", "callsign", "event", "from", "to", "origin", "delay_s")
CONFLICT = "conflict"
NOTIFIED = ("emergency", "tcas_ra", "passed_selected_altitude", "baro_mismatch")  # by default
ALERTS = (*NOTIFIED, CONFLICT)
ENDED = "alert_ended"
KINDS = (
    *("altitude_selected", "heading_selected", "heading_on", "heading_off", "baro_set"),
    *("mode_changed", *ALERTS, "gnss_lost", "gnss_regained", ENDED),
)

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
    delay_s: float | None = None  # how long before it, its change was first heard

    def to_record(self) -> dict[str, Any]:
        """The flat record that `-o json` and `-o csv` write."""
        head = self.time, self.timestamp, self.icao, self.callsign, self.event
        values = *head, self.before, self.after, self.origin, self.delay_s
        return dict(zip(EVENT_KEYS, values, strict=True))


class Finding(NamedTuple):
    """An event that has yet to be given its aircraft and time. An int in it stays an int."""

    event: str
    before: Any = None
    after: Any = None
    since: float | None = None  # when it was first heard, on the sky's time


class Passage(NamedTuple):
    """A level bust on standard pressure, by an aircraft that does not send its baro setting."""

    selected_ft: int
    selected_at: float  # which tells one selection from the next
    start_ft: int
    altitude_ft: int


class PressureReport(NamedTuple):
    """What one aircraft brings to the rules that need the local pressure."""

    about: Event  # all but its kind and values
    now: float
    point: tuple[float, float] | None
    setting_hpa: float | None = None  # if it is low enough to be on the local pressure
    is_judged: bool = False
    passage: Passage | None = None
    ends: str | None = None  # a kind of alert that it cannot have any longer


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    settle_seconds: float = 3.0  # how long a new selection must stand
    altitude_margin_ft: float = 300.0  # how far past its selected altitude an aircraft may go
    baro_margin_hpa: float = 6.0  # how far a baro setting may be from the local one
    transition_altitude_ft: float = 6000.0  # below it, altimeters are on the local pressure
    nearby_nm: float = 50.0  # how far away an aircraft still shares the weather
    separation_nm: float = 5.0  # two aircraft that will be within both of these are in conflict
    separation_ft: float = 700.0
