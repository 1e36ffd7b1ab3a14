"""What is known of one aircraft now. Only the tracker, the rules and the station see it."""

import math
from typing import Any, Final

from mypy_extensions import mypyc_attr

from decode.conditions import IMPLAUSIBLE, LEVEL_FPM, LOST
from decode.contents.integrity import Integrity
from decode.contents.operational import OperationalStatus
from decode.earth import Point
from decode.frames.origin import ADSR_RANK
from decode.freshness import BRIEF, BY_SATELLITE, KEPT, MINUTE, NEVER
from decode.interval import IntervalMeter
from decode.record import Record, icao_of
from decode.snapshot import WITHOUT_GNSS
from decode.taxi import SurfacePosition
from decode.tracking.altimeter import Altimeter
from decode.tracking.datum import HOLD_SECONDS, Datum, Kind
from decode.tracking.distress import Distress
from decode.tracking.duplicate_address import DuplicateAddress
from decode.tracking.phase import Band
from decode.tracking.plausibility import Plausibility
from decode.tracking.positions import Positions
from decode.tracking.site import Site
from decode.tracking.trend import Trend

# Slacks allow for rounding and for the sensors of two systems; drifts, for a brisk airliner.
_ANYTHING: Final = Kind(math.inf)
_EXACT: Final = Kind(is_wary=True)
_SQUAWK: Final = Kind(needs_confirmation=True)
_NAME: Final = Kind(is_wary=True, lifetime=KEPT)
_ALTITUDE: Final = Kind(250, 70, is_wary=True)
_SELECTION: Final = Kind(48, is_wary=True)
_BARO: Final = Kind(0.85, is_wary=True)
_SPEED: Final = Kind(15, 6)
_MACH: Final = Kind(0.02, 0.005)
_DIRECTION: Final = Kind(12, 4, is_angle=True)
_ADVISORY: Final = Kind(math.inf, lifetime=HOLD_SECONDS)


@mypyc_attr(serializable=True)
class Aircraft:
    def __init__(self, address: int, site: Site) -> None:
        self.address, self.icao = address, icao_of(address)
        self.messages = 0
        self.sightings = 0  # frames that carried the address openly
        self.trusted_until = NEVER  # begun only by a frame that needed no repair
        self.last_heard = 0.0
        self.on_uat_until = NEVER  # only its source can tell that a frame came by 978 MHz
        self.rssi_dbfs: float | None = None
        self.data: list[Datum[Any]] = []  # those of the values below that a snapshot reads
        self.watch: object = None  # what the event rules remember of it

        self.squitter: Datum[Record] = Datum(_ANYTHING)
        self.callsign: Datum[str] = Datum(_NAME)
        self.category: Datum[str] = Datum(_NAME)
        self.squawk: Datum[str] = Datum(_SQUAWK)
        self.emergency: Datum[str] = Datum(_ANYTHING)
        self.alert: Datum[bool] = Datum(_ANYTHING)
        self.ident: Datum[bool] = Datum(_ANYTHING)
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

        self.target_state: Datum[Record] = Datum(_ANYTHING)  # TC 29
        self.intention: Datum[Record] = Datum(_ANYTHING)  # BDS 4,0
        self.mcp_altitude_ft: Datum[int] = Datum(_SELECTION)
        self.fms_altitude_ft: Datum[int] = Datum(_SELECTION)
        self.baro_setting_hpa: Datum[float] = Datum(_BARO)

        self.status: OperationalStatus | None = None  # it does not change in flight
        self.integrity: Integrity | None = None  # of `position`
        self.nac_p: Datum[int] = Datum(_ANYTHING)
        self.nac_v: Datum[int] = Datum(_ANYTHING)
        self.sil: Datum[int] = Datum(_ANYTHING)

        self.altimeter = Altimeter(site.transition_altitude_ft)
        self.band = Band()
        self.positions = Positions()
        self.plausibility = Plausibility()
        self.unplaced: SurfacePosition | None = None  # its latest, while it has had no fix
        self.taxi_reference: Point | None = None  # where that was, once its first fix shows it
        self.is_squawking_emergency = False  # as the traffic stage was last told
        self.satellite_at = NEVER  # the time of its latest position by satellite or HF
        self.rolled_from: Point | None = None
        self.distress = Distress()
        self.duplicate = DuplicateAddress()
        self.trend = Trend()
        self.target_meter = IntervalMeter()

    @property
    def is_listed(self) -> bool:
        """Noise can make up one frame, but hardly the same address twice."""
        return self.trusted_until >= 0 and self.sightings >= 2

    def vertical_rate_fpm(self, now: float) -> int | None:
        """Of the two kinds, the one that its squitters give."""
        baro, gnss = self.baro_rate_fpm, self.gnss_rate_fpm
        if baro.rank != gnss.rank and max(now - baro.time, now - gnss.time) <= HOLD_SECONDS:
            return (baro if baro.rank == self.squitter.rank else gnss).value
        return (baro if baro.time >= gnss.time else gnss).get(now)

    def has_levelled_off(self, now: float) -> bool:
        """Its altitudes alone cannot tell a climb of 300 ft/min from level flight."""
        trend = self.trend
        is_moving = (
            trend.has_rate and trend.is_fresh(now) and abs(trend.usual_rate_fpm) >= LEVEL_FPM
        )
        return self.band.is_level() and not is_moving

    def intent(self, now: float) -> Record | None:
        """TC 29 while it holds its place and names an altitude, or else the latest of the two."""
        sent, replied = self.target_state.get(now), self.intention.get(now)
        if sent is None or sent.layout is None:
            return replied
        if replied is None or replied.selected_altitude_ft is None:
            return sent
        holds = self.target_state.time + HOLD_SECONDS >= self.intention.time
        return sent if holds and sent.selected_altitude_ft is not None else replied

    def gnss(self, now: float) -> str | None:
        if now - self.squitter.time > MINUTE:
            return None
        health = self.positions.health(now)
        return IMPLAUSIBLE if now <= self.plausibility.until and health != LOST else health

    def is_gnss_false(self, now: float) -> bool:
        """Whether its own positions are implausible or jumping."""
        return now <= self.plausibility.until or now <= self.positions.jumping_until

    def is_placed_without_gnss(self, now: float, within_s: float = MINUTE) -> bool:
        """Whether its position came from MLAT or TIS-B, at most this long ago."""
        return self.position.rank < ADSR_RANK and (
            now - self.position.time <= within_s and self.position.origin in WITHOUT_GNSS
        )

    def is_followed_by(self, position: Record) -> bool:
        """Whether this position squitter is of the source that places it, or would if it could."""
        if self.is_placed_without_gnss(position.now, BRIEF):
            return position.origin in WITHOUT_GNSS
        return position.rank == self.squitter.rank

    def is_trusted(self, now: float) -> bool:
        """Whether its position, if it has one, can be relied on."""
        return not self.is_gnss_false(now) or self.is_placed_without_gnss(now)

    def take_position(self, point: Point, record: Record) -> bool:
        """Follow this position if it is the best that there is, and return whether it was.

        Its own are the best, until its GNSS fails. Then those of MLAT and TIS-B are.
        """
        now, position = record.now, self.position
        if record.origin in WITHOUT_GNSS:
            is_own = position.origin not in WITHOUT_GNSS
            if is_own and (self.is_gnss_false(now) or self._is_gnss_lost(now)):
                position.forget()
        elif self.is_placed_without_gnss(now):
            if self.is_gnss_false(now):
                return False
            # With no fix, it may still be reckoning its position. That is better than a stale one.
            if self._is_gnss_lost(now) and self.is_placed_without_gnss(now, BRIEF):
                return False
        position.offer(point, record)
        return position.rank == record.rank

    def _is_gnss_lost(self, now: float) -> bool:
        """In the air. On the ground, many good receivers claim no integrity."""
        return not self.on_ground.value and self.positions.health(now) == LOST

    def is_placed_at(self, now: float) -> bool:
        return self.position.time == now and self.is_trusted(now)

    def unplaced_at(self, now: float) -> SurfacePosition | None:
        unplaced = self.unplaced
        is_waiting = unplaced is not None and self.position.time == NEVER
        return unplaced if unplaced and is_waiting and now - unplaced.time <= BRIEF else None

    def emergencies(self, now: float) -> list[str]:
        return self.distress.emergencies(self.squawk.get(now), now)

    def take_altitude(self, record: Record) -> None:
        self.altitude_ft.offer(record.altitude_ft, record)
        if record.altitude_ft is not None and self.altitude_ft.rank == record.rank:
            self.band.add(record.altitude_ft, record.now)

    def take_distress(self, record: Record) -> None:
        self.emergency.offer(record.emergency, record)
        if self.distress.believes_advisory(record):
            self.advisory.offer(record.advisory, record)
            self.distress.add(record)

    def forget_intent(self) -> None:
        self.target_state.forget()
        self.intention.forget()
        self.baro_setting_hpa.forget()
        self.mcp_altitude_ft.forget()
        self.fms_altitude_ft.forget()

    def is_fresh(self, now: float) -> bool:
        return now - self.last_heard <= MINUTE or self.is_by_satellite(now)

    def is_by_satellite(self, now: float) -> bool:
        """Whether its latest position came by satellite or HF, and still stands."""
        return self.satellite_at == self.position.time and now - self.satellite_at <= BY_SATELLITE

    def is_shared(self, now: float) -> bool:
        return now <= self.duplicate.shared_until
