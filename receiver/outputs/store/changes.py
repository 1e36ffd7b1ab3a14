"""What is waiting to be written to the store."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from receiver.station.flights import FLIGHT_KEYS
from receiver.station.point import Point

FLIGHT_COLUMNS = (*FLIGHT_KEYS, "registration", "type", "operator", "names")
SAME_SECONDS = 1e-5  # two times of one frame differ by no more, after the rounding in any log

Row = tuple[Any, ...]


class Stretch(NamedTuple):
    """A row of `heard`: one address, without a long silence, in one hour of one run."""

    hour: int
    icao: str  # empty for the frames that show no aircraft
    first: float
    last: float
    frames: int
    positions: int
    is_listed: bool
    since: float | None  # when that run first heard this flight

    def holds(self, timestamp: float, slack: float = SAME_SECONDS) -> bool:
        return self.first - slack <= timestamp <= self.last + slack


class Overlap(NamedTuple):
    """A replayed flight, whole, that meets what the store has of its aircraft."""

    flight: dict[str, Any]  # by FLIGHT_COLUMNS
    progress: str | None
    points: list[Point]
    events: list[Row]
    stretches: list[tuple[Stretch, Stretch | None]]  # each with the stored one that it lies in
    may_join_earlier: bool  # unless this run has cut it from the flight before
    may_join_later: bool


@dataclass
class Changes:
    """Writing them twice does no harm."""

    flights: dict[str, Row] = field(default_factory=dict)
    progress: dict[str, str | None] = field(default_factory=dict)  # None once it has ended
    points: list[tuple[str, Point]] = field(default_factory=list)  # each with its flight_id
    events: list[Row] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    overlaps: list[Overlap] = field(default_factory=list)
    gains: dict[int, float | None] = field(default_factory=dict)  # by hour
    coverage: list[Row] = field(default_factory=list)
    inputs: dict[float, Row] = field(default_factory=dict)
    marks: list[Row] = field(default_factory=list)
    outbox: dict[tuple[str, str], str | None] = field(default_factory=dict)  # None once it has left

    def __len__(self) -> int:
        return sum(map(len, vars(self).values())) + sum(len(o.points) for o in self.overlaps)

    def add(self, later: "Changes") -> None:
        for name, rows in vars(self).items():
            (rows.update if isinstance(rows, dict) else rows.extend)(getattr(later, name))
