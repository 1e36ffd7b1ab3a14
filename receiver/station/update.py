"""What a station is asked to work out, and the values in which it gives that."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from decode.events.event import Event
from decode.record import Record
from decode.snapshot import Snapshot
from receiver.reception import Reception
from receiver.station.naming import Callsigns
from receiver.station.point import Point


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What the outputs want. A station does no more than this."""

    messages: bool = False  # without them, the demodulator's frames are only counted
    events: bool = False
    flights: bool = False  # with events, each then comes with its flight and a snapshot
    tracks: bool = False  # these need flights, and a tick every second
    tick_seconds: float | None = None  # how often all aircraft's snapshots are wanted
    selections: bool = False  # how each selected altitude was flown
    positions: bool = False  # a snapshot at each position
    weather: bool = False  # a snapshot at each reply that gives a wind or a temperature


@dataclass(frozen=True, kw_only=True)
class FlightSummary:
    """A flight as it stands. `record` is its row of the `flights` table."""

    flight_id: str
    icao: str
    callsign: str | None
    start: float | None  # Unix s, where frames have dates
    start_time: float  # s, on the source's clock
    end_time: float
    frames: int
    has_flown: bool  # it was heard in the air
    is_chosen: bool  # some of it is within the aircraft, times and area that were asked for
    names: list[str]  # each callsign and squawk that it has had
    record: dict[str, Any]
    progress: dict[str, Any]  # all that another run needs to go on with it


class EndedFlight(NamedTuple):
    summary: FlightSummary
    track: list[Point]  # if tracks are kept
    selections: list[dict[str, Any]]  # its rows of that table, if they are wanted
    approaches: list[dict[str, Any]]  # its rows of that table


class Tick(NamedTuple):
    """The aircraft at one moment of the clock, after all the frames up to it."""

    time: float
    timestamp: float | None
    snapshots: list[Snapshot]  # of those heard in the last few seconds, by address
    is_timed: bool  # if not, the frames have no times, and these are only counted from them
    frames_before: int  # how many of the update's frames it follows
    events_before: int  # and how many of its events


class Occurrence(NamedTuple):
    """An event, with what was known when it happened."""

    event: Event
    flight_id: str
    snapshot: Snapshot | None  # None if its aircraft has been forgotten
    other: Snapshot | None = None  # the other aircraft of a conflict


class Sky(NamedTuple):
    """All the aircraft that are listed now."""

    time: float
    timestamp: float  # as the store would date this moment
    snapshots: list[Snapshot]
    pressure_hpa: float | None  # the median baro setting of the low ones


class Update:
    """What one batch came to."""

    def __init__(self) -> None:
        self.time = 0.0  # how far the source has come
        self.epoch = 0.0  # the Unix time of `time` 0, for frames that have no date
        self.after_break = False  # all that was known before has been forgotten
        self.frames: list[Reception] = []
        self.messages: list[Record] = []  # one for each Mode S frame, in the same order
        self.events: list[Event] = []
        self.callsigns: Callsigns = {}  # those that recent events lack, until the next update
        self.occurrences: list[Occurrence] = []  # one for each event, if flights are followed
        self.ticks: list[Tick] = []
        self.positions: list[tuple[Record, Snapshot]] = []
        self.weather: list[tuple[Record, Snapshot]] = []
        self.points: list[tuple[str, Point]] = []  # new in the tracks, each with its flight_id
        self.completes_tracks = False  # a minute has ended, and the tracks reach up to it
        self.ended: list[EndedFlight] = []
