"""A fix that claims to be good, and cannot be true: as when GNSS is spoofed."""

import math
from typing import TYPE_CHECKING, Final

from mypy_extensions import mypyc_attr

from decode.air import SEA_LEVEL_KELVIN, SEA_LEVEL_SOUND_KT, mach_of, standard_temperature_c
from decode.earth import Point, distance_nm
from decode.record import Record
from decode.tracking.datum import FRESH_SECONDS, NEVER

if TYPE_CHECKING:
    from decode.tracking.aircraft import Aircraft

AEROPLANES: Final = ("A2", "A3", "A4", "A5")  # of over 7 t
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

SHARING_KT: Final = 150.0  # faster aircraft do overtake each other on an airway
SAME_POINT_NM: Final = 0.02
STACKED_FT: Final = 500
LOOK_SECONDS: Final = 2.0
CELLS_A_DEGREE: Final = 10
MOST_IN_CELL: Final = 64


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
        self.looked_at = NEVER  # for others at its point
        self.until = NEVER  # it is implausible up to this time
        self._was_fast = False
        self._wrong = 0
        self._shared = 0
        self._wrong_at = NEVER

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

    def take_speed(self, aircraft: "Aircraft", speed: float, now: float) -> None:
        self.speed_kt, self._was_fast = speed, self._was_fast or speed >= FAST_KT
        self._wrong = self._wrong + 1 if self._cannot_be(aircraft, speed, now) else 0
        if self._wrong >= IN_A_ROW:
            self._convict(now)
        elif self.until > now and now - self._wrong_at >= RECOVERY_SECONDS and not self._wrong:
            self.until = NEVER

    def take_company(self, is_shared: bool, now: float) -> None:
        self._shared = self._shared + 1 if is_shared else 0
        if self._shared >= IN_A_ROW:
            self._convict(now)

    def _convict(self, now: float) -> None:
        self._wrong_at, self.until = now, now + FRESH_SECONDS


@mypyc_attr(serializable=True)
class SharedPoints:
    """The slow aircraft in the air, by where they say that they are."""

    def __init__(self) -> None:
        self._cells: dict[int, list[Aircraft]] = {}
        self._older: dict[int, list[Aircraft]] = {}
        self._turned_at = NEVER

    def look_at(self, aircraft: "Aircraft", record: Record) -> None:
        now, own, point = record.now, aircraft.plausibility, aircraft.position.value
        if own.speed_kt >= SHARING_KT or now - own.looked_at < LOOK_SECONDS or point is None:
            return
        own.looked_at, feet = now, aircraft.altitude_ft.get(now)
        if feet is None or aircraft.on_ground.value or aircraft.category.value in DRIFTERS:
            return
        if abs(now - self._turned_at) > 2 * LOOK_SECONDS:
            self._older, self._cells, self._turned_at = self._cells, {}, now
        key = round(point[0] * CELLS_A_DEGREE) * 10_000 + round(point[1] * CELLS_A_DEGREE)
        cell = self._cells.setdefault(key, [])
        if aircraft not in cell and len(cell) < MOST_IN_CELL:
            cell.append(aircraft)
        near = cell + [each for each in self._older.get(key, []) if each not in cell]
        heights = [other.altitude_ft.value or 0 for other in near if _is_at(other, point, now)]
        own.take_company(len(heights) >= 3 and max(heights) - min(heights) >= STACKED_FT, now)


def _is_at(other: "Aircraft", point: Point, now: float) -> bool:
    age, place = now - other.position.time, other.position.value
    if place is None or age > LOOK_SECONDS:
        return False
    return distance_nm(point, place) <= SAME_POINT_NM + other.plausibility.speed_kt * age / 3600
