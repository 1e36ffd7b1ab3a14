"""What one aircraft tells the rules that need other aircraft.

Reports hold plain values only, so that an export can track aircraft apart, write their reports
down, and bring them together afterwards.
"""

from typing import Any, Final, NamedTuple

from decode.events.event import Event, Setting
from decode.frames.origin import Origin


class Sender(NamedTuple):
    """Whose report it is, when it was made, and where."""

    time: float
    timestamp: float | None
    icao: str
    callsign: str | None = None
    origin: Origin | None = None
    flight_id: str | None = None  # None if its events are not wanted
    latitude: float | None = None
    longitude: float | None = None
    altitude_ft: int | None = None


def clock_of(sender: Sender) -> float:
    """The time that ticks are counted on: the date, where there is one."""
    return sender.timestamp or sender.time


def event_of(
    sender: Sender,
    kind: str,
    before: Setting,
    after: Setting,
    delay_s: float | None = None,
    other_icao: str | None = None,
) -> Event:
    return Event(
        time=sender.time,
        timestamp=sender.timestamp,
        icao=sender.icao,
        callsign=sender.callsign,
        event=kind,
        before=before,
        after=after,
        origin=sender.origin,
        delay_s=delay_s,
        latitude=sender.latitude,
        longitude=sender.longitude,
        altitude_ft=sender.altitude_ft,
        other_icao=other_icao,
    )


class BaroReport(NamedTuple):
    """The baro setting of an aircraft that is low enough to be on the local pressure."""

    sender: Sender
    latitude: float | None
    longitude: float | None
    setting_hpa: float
    is_judged: bool  # in a climb it may rightly have been changed to standard already


class PassageReport(NamedTuple):
    """A level bust on standard pressure, by an aircraft that does not send its baro setting."""

    sender: Sender
    latitude: float | None
    longitude: float | None
    selected_ft: int
    selected_at: float  # which tells one selection from the next
    start_ft: int
    altitude_ft: int


class EndReport(NamedTuple):
    """An aircraft cannot have this kind of alert any longer, if the local pressure gave it one."""

    sender: Sender
    kind: str


class PathReport(NamedTuple):
    """An aircraft's predicted path from the end of this slot, which is empty if it has none."""

    sender: Sender
    path: list[int]
    is_fix: bool  # the sender's place was heard at this very moment


class PointReport(NamedTuple):
    """Where a slow aircraft in the air says that it is. It asks: are others at the same point?"""

    sender: Sender
    latitude: float
    longitude: float
    altitude_ft: int
    speed_kt: float
    track_deg: float


class SquawkReport(NamedTuple):
    """An emergency squawk, or the squawk that ends one.

    One that is not confirmed is from a reply, and asks: is it really the address next door's?
    """

    sender: Sender
    address: int
    squawk: str
    is_confirmed: bool


Report = BaroReport | PassageReport | EndReport | PathReport | PointReport | SquawkReport
_KINDS: Final[dict[str, Any]] = {
    kind.__name__: kind
    for kind in (BaroReport, PassageReport, EndReport, PathReport, PointReport, SquawkReport)
}


def to_row(report: Any) -> list[Any]:
    """A report as a flat list that JSON can hold, which starts with its kind, time and date."""
    return [type(report).__name__, *report.sender, *report[1:]]


def from_row(row: list[Any]) -> Report:
    sender = Sender(row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9])
    report: Report = _KINDS[row[0]](sender, *row[10:])
    return report
