"""What a station is told."""

from dataclasses import dataclass, field
from typing import NamedTuple

from decode import Thresholds
from decode.bds62.layouts import STANDARD
from decode.earth import Point
from receiver.formats.registry import Registry

HIDDEN, BLURRED, EXACT = range(3)


class Area(NamedTuple):
    """It crosses the date line if its west is greater than its east."""

    south: float
    west: float
    north: float
    east: float

    @classmethod
    def of(cls, value: object) -> "Area":
        try:
            parts = value.split(",") if isinstance(value, str) else value
            area = cls(*(float(part) for part in parts))  # type: ignore[attr-defined]
            if -90 <= area.south < area.north <= 90 and max(abs(area.west), abs(area.east)) <= 180:
                return area
        except (TypeError, ValueError):
            pass
        raise ValueError(f"an area is south,west,north,east in degrees, not {value!r}")

    def holds(self, point: Point | None) -> bool:
        if point is None or not self.south <= point[0] <= self.north:
            return False
        if self.west <= self.east:
            return self.west <= point[1] <= self.east
        return point[1] >= self.west or point[1] <= self.east


@dataclass(frozen=True)
class Settings:
    layout: str = STANDARD
    antenna: Point | None = None
    thresholds: Thresholds = field(default_factory=Thresholds)
    max_range_nm: float | None = None
    trust_replies: bool = False
    only: tuple[str, ...] = ()  # addresses and callsigns, in capitals; none is all
    location_accuracy: int = EXACT
    registry: Registry | None = None
    start: float | None = None  # in Unix time; only what is from then, until `end`, is given
    end: float | None = None
    area: Area | None = None
    runways: str | None = None  # the path of a newer runways.csv than the packaged one

    def covers(self, timestamp: float | None) -> bool:
        if timestamp is None:
            return self.start is None and self.end is None
        return (self.start or 0) <= timestamp and (self.end is None or timestamp < self.end)

    @property
    def is_narrowed(self) -> bool:
        return bool(self.only or self.area or self.start is not None or self.end is not None)

    @property
    def shown_antenna(self) -> Point | None:
        """All that is served goes by this, since a few distances would give the place away."""
        if self.antenna is None or self.location_accuracy == HIDDEN:
            return None
        if self.location_accuracy == BLURRED:
            return round(self.antenna[0], 2), round(self.antenna[1], 2)
        return self.antenna
