"""The local pressure as low traffic gives it, and the aircraft that disagree."""

import math
import statistics
from collections import defaultdict
from typing import NamedTuple

from decode.cockpit import indicated_altitude, is_standard_pressure
from decode.earth import Point, chord_of, on_unit_sphere
from decode.events.event import Finding, Thresholds
from decode.events.motion import Motion
from decode.message import Message
from decode.recent import Recent

LEAST_WITNESSES, MOST_WITNESSES = 3, 25
WITNESS_SECONDS = 120.0
CHECK_SECONDS = 4.0
# Just below the transition altitude an arrival may rightly still be on standard pressure.
TRANSITION_LAYER_FT = 1500


class _Witness(NamedTuple):
    icao: str
    band: int | None
    place: tuple[float, ...]  # on the unit sphere, or empty
    setting_hpa: float


def is_on_local_pressure(message: Message, motion: Motion, now: float, limits: Thresholds) -> bool:
    """Whether the aircraft is low enough that its baro setting ought to be the local one."""
    altitude, setting = motion.altitude(now), message.baro_setting_hpa
    if altitude is None or setting is None:
        return False
    if is_standard_pressure(message):
        low = altitude < limits.transition_altitude_ft - TRANSITION_LAYER_FT
        return low and not motion.may_be_climbing(now)
    return indicated_altitude(altitude, setting) < limits.transition_altitude_ft


class LocalPressure:
    def __init__(self, nearby_nm: float) -> None:
        self._nearby_nm, self._nearby_chord = nearby_nm, chord_of(nearby_nm)
        self._witnesses: Recent[str, _Witness] = Recent(WITNESS_SECONDS)
        self._by_latitude: dict[int | None, list[_Witness]] = {}
        self._sorted_at = -math.inf

    def report(self, icao: str, point: Point | None, setting_hpa: float, now: float) -> None:
        place = on_unit_sphere(point) if point else ()
        self._witnesses.put(icao, _Witness(icao, self._band(point), place, setting_hpa), now)

    def _band(self, point: Point | None) -> int | None:
        return None if point is None else math.floor(point[0] * 60 / self._nearby_nm)

    def around(self, icao: str, point: Point | None, now: float) -> float | None:
        """The median of the others nearby. Aircraft with no position are near only each other."""
        if now - self._sorted_at >= 1:  # bands keep this quick on a feed that spans a continent
            self._by_latitude, self._sorted_at = defaultdict(list), now
            for witness in self._witnesses.values(now):
                self._by_latitude[witness.band].append(witness)
        band, here = self._band(point), on_unit_sphere(point) if point else ()
        settings: list[float] = []
        for each in (None,) if band is None else (band, band - 1, band + 1):
            for other, _, place, setting_hpa in self._by_latitude.get(each, ()):
                if math.dist(here, place) <= self._nearby_chord and other != icao:
                    settings.append(setting_hpa)
                    if len(settings) == MOST_WITNESSES:
                        return _median(settings)
        return _median(settings)

    def overall(self, now: float) -> float | None:
        return _median([witness.setting_hpa for witness in self._witnesses.values(now)])


def _median(settings: list[float]) -> float | None:
    return round(statistics.median(settings), 1) if len(settings) >= LEAST_WITNESSES else None


class Mismatch:
    """One aircraft's baro setting against the local one. It must be off at two checks in a row."""

    __slots__ = ("_checks_failed", "_reported")

    def __init__(self) -> None:
        self._checks_failed, self._reported = 0, False

    def check(
        self, setting_hpa: float | None, local_hpa: float | None, margin_hpa: float
    ) -> Finding | None:
        """`setting_hpa` is None while the aircraft is not to be judged."""
        if setting_hpa is None or local_hpa is None:
            self._checks_failed = 0
        elif abs(setting_hpa - local_hpa) <= margin_hpa:
            self._checks_failed, self._reported = 0, False
        else:
            self._checks_failed += 1
            if self._checks_failed >= 2 and not self._reported:
                self._reported = True
                return Finding("baro_mismatch", local_hpa, setting_hpa)
        return None
