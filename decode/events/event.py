"""An event, and the thresholds that decide when there is one."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from decode.frames.origin import Origin

EVENT_KEYS = (
    *("time", "timestamp", "icao", "callsign", "event", "from", "to", "origin", "delay_s"),
    *("latitude", "longitude", "altitude_ft", "other_icao"),
)
CONFLICT = "conflict"
PASSED = "passed_selected_altitude"
MISMATCH = "baro_mismatch"
GO_AROUND = "go_around"
NOTIFIED = ("emergency", "tcas_ra", PASSED, MISMATCH)  # by default
ALERTS = (*NOTIFIED, CONFLICT)
ENDED = "alert_ended"
KINDS = (
    *("altitude_selected", "heading_selected", "heading_on", "heading_off", "baro_set"),
    *("mode_changed", *ALERTS, "gnss_lost", "gnss_regained", ENDED, GO_AROUND),
)

Setting = float | str | list[str] | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    """Something that happened to an aircraft, as a `Monitor` gives it.

    `event` is its kind, such as "altitude_selected", and `before` and `after` are the values that
    changed. docs/events.md lists the kinds.
    """

    time: float | None
    timestamp: float | None
    icao: str
    callsign: str | None
    event: str
    before: Setting = None  # "from" in a record
    after: Setting = None  # "to" in a record
    origin: Origin | None = None
    delay_s: float | None = None  # how long before it, its change was first heard
    latitude: float | None = None  # deg: where the aircraft was, if that is known and trusted
    longitude: float | None = None
    altitude_ft: int | None = None  # its pressure altitude
    other_icao: str | None = None  # the other aircraft, of a conflict and of its end

    def to_record(self) -> dict[str, Any]:
        """The flat record that `-o json` and `-o csv` write."""
        head = self.time, self.timestamp, self.icao, self.callsign, self.event
        place = self.latitude, self.longitude, self.altitude_ft
        values = *head, self.before, self.after, self.origin, self.delay_s, *place, self.other_icao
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


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The limits at which events are raised, such as `Thresholds(altitude_margin_ft=200)`.

    Each is the command line's option of that name. docs/events.md explains them.
    """

    settle_seconds: float = 3.0  # how long a new selection must stand
    altitude_margin_ft: float = 300.0  # how far past its selected altitude an aircraft may go
    baro_margin_hpa: float = 6.0  # how far a baro setting may be from the local one
    transition_altitude_ft: float = 6000.0  # below it, altimeters are on the local pressure
    nearby_nm: float = 50.0  # how far away an aircraft still shares the weather
    separation_nm: float = 5.0  # two aircraft that will be within both of these are in conflict
    separation_ft: float = 700.0


def still_active(events: list[Event]) -> list[Event]:
    """Of one flight's events in order, the alerts that have not ended."""
    active: list[Event] = []
    for event in events:
        if event.event == ENDED:
            active = [each for each in active if each.event != event.before]
        elif event.event in ALERTS:
            active.append(event)
    return active
