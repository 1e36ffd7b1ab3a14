"""One aircraft: an autopilot that follows its selections, and a crew that changes them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from decode.earth import Point

STANDARD_HPA = 1013.25
TURN_DEG_A_SECOND = 3.0
CAPTURE_SECONDS = 8.0  # the time constant of a level-off


def feet_above_standard(setting_hpa: float) -> float:
    """How much higher an altimeter reads on this setting. On purpose not the decoder's formula."""
    return 27.3 * (setting_hpa - STANDARD_HPA)


@dataclass(kw_only=True)
class Flight:
    address: int
    callsign: str
    layout: str
    latitude: float
    longitude: float
    altitude_ft: float  # on standard pressure
    track_deg: float
    speed_kt: float
    selected_ft: int
    selected_deg: int | None = None
    altitude_source: str = "mcp"
    baro_hpa: float = STANDARD_HPA
    stale_baro_hpa: float | None = None  # sent in place of the real setting
    heading_for_ft: float | None = None  # flown to in place of the selected altitude
    climb_fpm: float = 2000.0
    vnav: bool = False
    approach: bool = False
    tells_modes: bool = True
    squawk: str = "1000"
    emergency: str = "none"
    advisory: bool = False
    vertical_fpm: float = 0.0
    # Changes the flight, and yields the seconds until its next turn. The flight ends with it.
    crew: Iterator[float] | None = None
    time: float = 0.0
    over: bool = False
    _crew_due: float | None = field(default=None, repr=False)

    @property
    def point(self) -> Point:
        return self.latitude, self.longitude

    @property
    def indicated_ft(self) -> float:
        return self.altitude_ft + feet_above_standard(self.baro_hpa)

    @property
    def is_level(self) -> bool:
        return abs(self.indicated_ft - self.selected_ft) < 40

    def fly_until(self, time: float) -> None:
        if self._crew_due is None:
            self._crew_due = self.time
        while self.crew and not self.over and self._crew_due <= time:
            wait = next(self.crew, None)
            self.over = wait is None
            self._crew_due += wait or 0
        seconds, self.time = time - self.time, time
        aim = self.selected_ft if self.heading_for_ft is None else self.heading_for_ft
        wanted_fpm = 60 * (aim - self.indicated_ft) / CAPTURE_SECONDS
        self.vertical_fpm = max(-self.climb_fpm, min(wanted_fpm, self.climb_fpm))
        self.altitude_ft += self.vertical_fpm * seconds / 60
        if self.selected_deg is not None:
            error = (self.selected_deg - self.track_deg + 180) % 360 - 180
            most = TURN_DEG_A_SECOND * seconds
            self.track_deg = (self.track_deg + max(-most, min(error, most))) % 360
        arc_deg, track = self.speed_kt * seconds / 3600 / 60, math.radians(self.track_deg)
        self.latitude += arc_deg * math.cos(track)
        self.longitude += arc_deg * math.sin(track) / math.cos(math.radians(self.latitude))
