"""One aircraft: an autopilot that follows its selections, and a crew that changes them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from decode.earth import Point

STANDARD_HPA = 1013.25
TURN_DEG_A_SECOND = 3.0
TAXI_TURN_DEG_A_SECOND = 15.0
TURN_DEG_KNOTS = 1091.0  # the rate of turn times the speed, at 45 degrees of bank
CAPTURE_SECONDS = 8.0  # the time constant of a level-off


def feet_above_standard(setting_hpa: float) -> float:
    """How much higher an altimeter reads on this setting. On purpose not the decoder's formula."""
    return 27.3 * (setting_hpa - STANDARD_HPA)


class Note(NamedTuple):
    """Something that the crew did, for the truth: a take-off, an approach or an alert."""

    time: float
    kind: str
    facts: dict[str, Any]


@dataclass(frozen=True)
class Avionics:
    """What a transponder says of its own installation. These are a sound airliner's."""

    category: str = "A3"
    size_code: int = 5
    nic: int = 8
    nac_p: int = 9
    nac_v: int = 2
    sil: int = 3
    sda: int = 2
    has_acas: bool = True
    has_intent: bool = True  # it sends TC 29 and answers with BDS 4,0, 5,0 and 6,0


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
    turn_dps: float = 0.0
    on_ground: bool = False
    steered_deg: float | None = None  # the true track to fly, while no heading is selected
    wanted_kt: float | None = None
    knots_a_second: float = 1.5
    most_bank_deg: float | None = None  # with none, it turns at 3 degrees a second
    variation_deg: float = 0.0  # headings are magnetic
    geometric_above_ft: float | None = None  # its GNSS height less its pressure altitude
    ident: bool = False
    alert: int = 0  # the surveillance status: 1 for an emergency squawk, and 2 for a new one
    avionics: Avionics = Avionics()
    notes: list[Note] = field(default_factory=list)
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

    @property
    def is_moving(self) -> bool:
        return self.speed_kt > 0

    def note(self, kind: str, /, **facts: Any) -> None:
        self.notes.append(Note(self.time, kind, facts))

    def fly_until(self, time: float) -> None:
        if self._crew_due is None:
            self._crew_due = self.time
        while self.crew and not self.over and self._crew_due <= time:
            wait = next(self.crew, None)
            self.over = wait is None
            self._crew_due += wait or 0
        seconds, self.time = time - self.time, time
        self._climb(seconds)
        self._turn(seconds)
        if self.wanted_kt is not None and self.wanted_kt != self.speed_kt:
            self.speed_kt += _at_most(self.knots_a_second * seconds, self.wanted_kt - self.speed_kt)
        arc_deg, track = self.speed_kt * seconds / 3600 / 60, math.radians(self.track_deg)
        self.latitude += arc_deg * math.cos(track)
        self.longitude += arc_deg * math.sin(track) / math.cos(math.radians(self.latitude))

    def _climb(self, seconds: float) -> None:
        if self.on_ground:
            self.vertical_fpm = 0.0
            return
        aim = self.selected_ft if self.heading_for_ft is None else self.heading_for_ft
        wanted_fpm = 60 * (aim - self.indicated_ft) / CAPTURE_SECONDS
        self.vertical_fpm = _at_most(self.climb_fpm, wanted_fpm)
        self.altitude_ft += self.vertical_fpm * seconds / 60

    def _turn(self, seconds: float) -> None:
        aim = self.steered_deg
        if self.selected_deg is not None:
            aim = self.selected_deg + self.variation_deg
        if aim is None or not seconds:
            self.turn_dps = 0.0
            return
        most_dps = TURN_DEG_A_SECOND
        if self.on_ground:
            most_dps = TAXI_TURN_DEG_A_SECOND if self.is_moving else 0.0
        elif self.most_bank_deg is not None and self.is_moving:
            banked = TURN_DEG_KNOTS * math.tan(math.radians(self.most_bank_deg)) / self.speed_kt
            most_dps = min(most_dps, banked)
        turned = _at_most(most_dps * seconds, (aim - self.track_deg + 180) % 360 - 180)
        self.track_deg = (self.track_deg + turned) % 360
        self.turn_dps = turned / seconds


def _at_most(limit: float, value: float) -> float:
    """The value, cut to the limit on either side of zero."""
    return limit if value > limit else -limit if value < -limit else value
