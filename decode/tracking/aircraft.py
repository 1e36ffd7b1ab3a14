"""What is known of one aircraft now."""

# ruff: noqa: RUF009  # _datum makes a field with a factory, so no default is shared

import math
from dataclasses import dataclass, field

from decode import bds62
from decode.contents.operational import OperationalStatus
from decode.earth import Point
from decode.frames.header import me_field
from decode.message import Message
from decode.tracking.datum import FRESH_SECONDS, HOLD_SECONDS, Datum, Kind, Value
from decode.tracking.integrity import Integrity
from decode.tracking.interval import IntervalMeter
from decode.tracking.locator import Locator
from decode.tracking.strangers import Strangers
from decode.tracking.trend import Trend

KEPT_SECONDS = 300.0
SHARED_NOTE = "Two aircraft seem to share this address"

# Slacks allow for rounding and for the sensors of two systems; drifts, for a brisk airliner.
_ANYTHING = Kind(math.inf)
_EXACT = Kind(is_wary=True)
_NAME = Kind(is_wary=True, lifetime=KEPT_SECONDS)
_ALTITUDE = Kind(250, 70, is_wary=True)
_SELECTION = Kind(48, is_wary=True)
_BARO = Kind(0.85, is_wary=True)
_SPEED = Kind(15, 6)
_MACH = Kind(0.02, 0.005)
_DIRECTION = Kind(12, 4, is_angle=True)
_ADVISORY = Kind(math.inf, lifetime=HOLD_SECONDS)


def _datum(kind: Kind) -> Datum[Value]:
    return field(default_factory=lambda: Datum(kind))


@dataclass(slots=True, eq=False, repr=False)
class Aircraft:
    icao: str
    messages: int = 0
    sightings: int = 0  # frames that carried the address openly
    trusted_until: float = -math.inf  # begun only by a frame that needed no repair
    last_heard: float = 0.0
    rssi_dbfs: float | None = None
    squitter: Datum[Message] = _datum(_ANYTHING)

    callsign: Datum[str] = _datum(_NAME)
    category: Datum[str] = _datum(_NAME)
    squawk: Datum[str] = _datum(_EXACT)
    emergency: Datum[str] = _datum(_ANYTHING)
    alert: Datum[bool] = _datum(_ANYTHING)
    ident: Datum[bool] = _datum(_ANYTHING)
    tcas_ra_active: Datum[bool] = _datum(_ADVISORY)
    advisory: Datum[str] = _datum(_ADVISORY)

    position: Datum[Point] = _datum(_ANYTHING)
    on_ground: Datum[bool] = _datum(_EXACT)
    altitude_ft: Datum[int] = _datum(_ALTITUDE)
    gnss_altitude_ft: Datum[int] = _datum(_ANYTHING)
    ground_speed_kt: Datum[float] = _datum(_SPEED)
    track_deg: Datum[float] = _datum(_DIRECTION)
    baro_rate_fpm: Datum[int] = _datum(_ANYTHING)
    gnss_rate_fpm: Datum[int] = _datum(_ANYTHING)

    ias_kt: Datum[int] = _datum(_SPEED)
    tas_kt: Datum[int] = _datum(_SPEED)
    mach: Datum[float] = _datum(_MACH)
    magnetic_heading_deg: Datum[float] = _datum(_DIRECTION)
    true_heading_deg: Datum[float] = _datum(_ANYTHING)
    roll_deg: Datum[float] = _datum(_ANYTHING)
    track_rate_dps: Datum[float] = _datum(_ANYTHING)
    wind: Datum[tuple[float, float]] = _datum(_ANYTHING)  # knots, and from where
    temperature_c: Datum[float] = _datum(_ANYTHING)

    target_state: Datum[Message] = _datum(_ANYTHING)  # TC 29
    intention: Datum[Message] = _datum(_ANYTHING)  # BDS 4,0
    mcp_altitude_ft: Datum[int] = _datum(_SELECTION)
    fms_altitude_ft: Datum[int] = _datum(_SELECTION)
    baro_setting_hpa: Datum[float] = _datum(_BARO)

    status: OperationalStatus | None = None  # it does not change in flight
    integrity: Integrity | None = None  # of `position`
    nac_v: Datum[int] = _datum(_ANYTHING)

    locator: Locator = field(default_factory=Locator)
    ground_locator: Locator | None = None  # for MLAT and TIS-B, which are rougher
    strangers: Strangers = field(default_factory=Strangers)
    trend: Trend = field(default_factory=Trend)
    target_meter: IntervalMeter = field(default_factory=IntervalMeter)

    @property
    def is_listed(self) -> bool:
        """Noise can make up one frame, but hardly the same address twice."""
        return self.trusted_until >= 0 and self.sightings >= 2

    def vertical_rate_fpm(self, now: float) -> int | None:
        """Of the two kinds, the one that its squitters give."""
        baro, gnss = self.baro_rate_fpm, self.gnss_rate_fpm
        if baro.origin != gnss.origin and max(now - baro.time, now - gnss.time) <= HOLD_SECONDS:
            return (baro if baro.origin == self.squitter.origin else gnss).value
        return (baro if baro.time >= gnss.time else gnss).get(now)

    def intent(self, now: float) -> Message | None:
        """TC 29 while it holds its place and names an altitude, or else the latest of the two."""
        sent, replied = self.target_state.get(now), self.intention.get(now)
        if sent is None or sent.layout is None:
            return replied
        if replied is None or replied.selected_altitude_ft is None:
            return sent
        holds = self.target_state.time + HOLD_SECONDS >= self.intention.time
        return sent if holds and sent.selected_altitude_ft is not None else replied

    def forget_intent(self) -> None:
        for datum in (self.target_state, self.intention, self.baro_setting_hpa):
            datum.forget()
        self.mcp_altitude_ft.forget()
        self.fms_altitude_ft.forget()

    def is_fresh(self, now: float) -> bool:
        return now - self.last_heard <= FRESH_SECONDS

    def notes(self, now: float, layout: str) -> list[str]:
        """What is amiss, such as how its latest target state breaks its layout's rules."""
        if now <= self.strangers.shared_until:
            return [SHARED_NOTE]
        sent = self.target_state.get(now)
        return list(bds62.breaches(me_field(bytes.fromhex(sent.hex)), layout)) if sent else []
