"""What is known of one aircraft now."""

import math

from decode import bds62
from decode.contents.operational import OperationalStatus
from decode.earth import Point
from decode.frames.header import me_field
from decode.message import Message
from decode.tracking.datum import FRESH_SECONDS, HOLD_SECONDS, Datum, Kind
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


class Aircraft:
    def __init__(self, icao: str) -> None:
        self.icao = icao
        self.messages = 0
        self.sightings = 0  # frames that carried the address openly
        self.trusted_until = -math.inf  # begun only by a frame that needed no repair
        self.last_heard = 0.0
        self.rssi_dbfs: float | None = None
        self.squitter: Datum[Message] = Datum(_ANYTHING)

        self.callsign: Datum[str] = Datum(_NAME)
        self.category: Datum[str] = Datum(_NAME)
        self.squawk: Datum[str] = Datum(_EXACT)
        self.emergency: Datum[str] = Datum(_ANYTHING)
        self.alert: Datum[bool] = Datum(_ANYTHING)
        self.ident: Datum[bool] = Datum(_ANYTHING)
        self.tcas_ra_active: Datum[bool] = Datum(_ADVISORY)
        self.advisory: Datum[str] = Datum(_ADVISORY)

        self.position: Datum[Point] = Datum(_ANYTHING)
        self.on_ground: Datum[bool] = Datum(_EXACT)
        self.altitude_ft: Datum[int] = Datum(_ALTITUDE)
        self.gnss_altitude_ft: Datum[int] = Datum(_ANYTHING)
        self.ground_speed_kt: Datum[float] = Datum(_SPEED)
        self.track_deg: Datum[float] = Datum(_DIRECTION)
        self.baro_rate_fpm: Datum[int] = Datum(_ANYTHING)
        self.gnss_rate_fpm: Datum[int] = Datum(_ANYTHING)

        self.ias_kt: Datum[int] = Datum(_SPEED)
        self.tas_kt: Datum[int] = Datum(_SPEED)
        self.mach: Datum[float] = Datum(_MACH)
        self.magnetic_heading_deg: Datum[float] = Datum(_DIRECTION)
        self.true_heading_deg: Datum[float] = Datum(_ANYTHING)
        self.roll_deg: Datum[float] = Datum(_ANYTHING)
        self.track_rate_dps: Datum[float] = Datum(_ANYTHING)
        self.wind: Datum[tuple[float, float]] = Datum(_ANYTHING)  # knots, and from where
        self.temperature_c: Datum[float] = Datum(_ANYTHING)

        self.target_state: Datum[Message] = Datum(_ANYTHING)  # TC 29
        self.intention: Datum[Message] = Datum(_ANYTHING)  # BDS 4,0
        self.mcp_altitude_ft: Datum[int] = Datum(_SELECTION)
        self.fms_altitude_ft: Datum[int] = Datum(_SELECTION)
        self.baro_setting_hpa: Datum[float] = Datum(_BARO)

        self.status: OperationalStatus | None = None  # it does not change in flight
        self.integrity: Integrity | None = None  # of `position`
        self.nac_v: Datum[int] = Datum(_ANYTHING)

        self.locator = Locator()
        self.ground_locator: Locator | None = None  # for MLAT and TIS-B, which are rougher
        self.strangers = Strangers()
        self.trend = Trend()
        self.target_meter = IntervalMeter()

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
