"""A fix that claims to be good, and cannot be true: as when GNSS is spoofed."""

import math
from typing import TYPE_CHECKING, Final

from mypy_extensions import mypyc_attr

from decode.air import SEA_LEVEL_KELVIN, SEA_LEVEL_SOUND_KT, mach_of, standard_temperature_c
from decode.conditions import AEROPLANES
from decode.earth import Point, is_within
from decode.freshness import MINUTE, NEVER

if TYPE_CHECKING:
    from decode.tracking.aircraft import Aircraft

DRIFTERS: Final = ("B1", "B2", "B3")  # gliders, balloons and parachutists also keep close company
FAST_KT: Final = 250.0  # whatever has flown so fast is no balloon, though it names no category
STRONGEST_WIND_KT: Final = 270.0
AIR_DATA_SECONDS: Final = 30.0
# The slowest that an aeroplane covers the ground, in any wind: above every airport, and in the
# cruise of an airliner. Lower down it may only be taxiing, unless it climbs or descends.
ALOFT_FT: Final = 15_000
ALOFT_KT: Final = 70.0
CRUISE_FT: Final = 28_000
CRUISE_KT: Final = 130.0
FLYING_FPM: Final = 800.0
FLYING_KT: Final = 30.0
IN_A_ROW: Final = 3
RECOVERY_SECONDS: Final = 10.0
MLAT_ERROR_NM: Final = 15.0  # generous: outside its receivers, MLAT can be miles out

SHARING_KT: Final = 150.0  # faster aircraft do overtake each other on an airway


def _airspeed_kt(aircraft: "Aircraft", feet: int, now: float) -> float | None:
    if (tas := aircraft.tas_kt.within(AIR_DATA_SECONDS, now)) is not None:
        return float(tas)
    mach = aircraft.mach.within(AIR_DATA_SECONDS, now)
    if mach is None:
        if (ias := aircraft.ias_kt.within(AIR_DATA_SECONDS, now)) is None:
            return None
        mach = mach_of(ias, feet)
    kelvin = standard_temperature_c(feet) + 273.15
    return mach * SEA_LEVEL_SOUND_KT * math.sqrt(kelvin / SEA_LEVEL_KELVIN)


@mypyc_attr(serializable=True)
class Plausibility:
    def __init__(self) -> None:
        self.speed_kt = 0.0  # the latest that its GNSS gave
        self.track_deg = 0.0
        self.point_slot = -1  # the latest in which it reported its point
        self.until = NEVER  # it is implausible up to this time
        self._was_fast = False
        self._wrong = 0
        self._shared = 0
        self._wrong_at = NEVER
        self._elsewhere = 0  # MLAT results in a row that were far from its own position
        self._elsewhere_at = NEVER

    def _cannot_be(self, aircraft: "Aircraft", speed: float, now: float) -> bool:
        feet = aircraft.altitude_ft.within(AIR_DATA_SECONDS, now)
        if feet is None or aircraft.on_ground.value:
            return False
        airspeed = _airspeed_kt(aircraft, feet, now)
        if airspeed is not None and abs(airspeed - speed) > STRONGEST_WIND_KT:
            return True
        if speed >= CRUISE_KT:
            return False
        category = aircraft.category.value or "A0"
        if not (category in AEROPLANES or (self._was_fast and category in ("A0", "A1"))):
            return False
        if feet >= ALOFT_FT:
            return speed < ALOFT_KT or (feet >= CRUISE_FT and category != "A1")
        band = aircraft.band
        is_moving = band.held_seconds < 5 and abs(band.rate_fpm or 0.0) >= FLYING_FPM
        return speed < FLYING_KT and is_moving

    def take_speed(self, aircraft: "Aircraft", speed: float, track: float, now: float) -> None:
        self.speed_kt, self.track_deg = speed, track
        self._was_fast = self._was_fast or speed >= FAST_KT
        self._wrong = self._wrong + 1 if self._cannot_be(aircraft, speed, now) else 0
        if self._wrong >= IN_A_ROW:
            self._flag_spoofed(now)
        elif self.until > now and now - self._wrong_at >= RECOVERY_SECONDS:
            is_elsewhere = self._elsewhere >= IN_A_ROW and now - self._elsewhere_at <= MINUTE
            if not self._wrong and not is_elsewhere:
                self.until = NEVER

    def note_no_fix(self) -> None:
        """Spoofing often follows jamming, so one impossible speed is then enough."""
        self._wrong = max(self._wrong, IN_A_ROW - 1)

    def awaits_possible_speed(self) -> bool:
        """Whether it sends speeds, and has sent none that could be true since it was in doubt."""
        return self._wrong > 0 and self.speed_kt > 0

    def compare(self, own: Point, measured: Point, now: float) -> None:
        """Hold its own position against one that was measured from the ground."""
        if is_within(own, measured, MLAT_ERROR_NM):
            self._elsewhere = 0
            return
        self._elsewhere = self._elsewhere + 1 if now - self._elsewhere_at <= MINUTE else 1
        self._elsewhere_at = now
        if self._elsewhere >= IN_A_ROW:
            self._flag_spoofed(now)

    def note_colocated(self, is_shared: bool, now: float) -> None:
        self._shared = self._shared + 1 if is_shared else 0
        if self._shared >= IN_A_ROW:
            self._flag_spoofed(now)

    def _flag_spoofed(self, now: float) -> None:
        self._wrong_at, self.until = now, now + MINUTE
