"""The rules that need the local pressure, which the low traffic nearby gives.

They alone make one aircraft's events depend on others. They go by reports and nothing else, so
an export can track aircraft apart and bring only their reports together.
"""

import dataclasses
import math
import statistics
from typing import Final

from mypy_extensions import mypyc_attr

from decode.cockpit import is_standard_pressure
from decode.earth import Point, chord_of, on_unit_sphere
from decode.events.event import ENDED, Event, Finding, PressureReport, Thresholds
from decode.events.passing import LEAST_OFFSET_FT, MOST_OFFSET_FT, PASSED, has_passed_on
from decode.recent import Recent
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.altimeter import offset_of
from decode.tracking.datum import NEVER
from decode.tracking.phase import MOTION_SECONDS

MISMATCH: Final = "baro_mismatch"
LEAST_WITNESSES: Final = 3
MOST_WITNESSES: Final = 25
WITNESS_SECONDS: Final = 120.0
CHECK_SECONDS: Final = 4.0
IN_A_ROW_SECONDS: Final = 30.0
REMEMBERED_SECONDS: Final = 1800.0
# Just below the transition altitude an arrival may rightly still be on standard pressure.
TRANSITION_LAYER_FT: Final = 1500
NOWHERE: Final = 1 << 20  # the band of aircraft with no position, which are near only each other


def ought_to_be_local(aircraft: Aircraft, intent: Record, may_be_climbing: bool) -> bool:
    """Whether the aircraft is low enough that its baro setting ought to be the local one."""
    altitude, altimeter = (
        aircraft.altitude_ft.within(MOTION_SECONDS, intent.now),
        aircraft.altimeter,
    )
    if altitude is None or intent.baro_setting_hpa is None or aircraft.on_ground.value:
        return False
    if is_standard_pressure(intent.baro_setting_hpa, intent.layout):
        return altitude < altimeter.transition_ft - TRANSITION_LAYER_FT and not may_be_climbing
    return altitude + altimeter.sent_offset_ft < altimeter.transition_ft


def is_past_caring(aircraft: Aircraft, now: float) -> bool:
    """On the ground, or well above the transition altitude, a wrong local setting does no harm."""
    feet = aircraft.altitude_ft.within(MOTION_SECONDS, now)
    is_high = feet is not None and feet > aircraft.altimeter.transition_ft + TRANSITION_LAYER_FT
    return is_high or bool(aircraft.on_ground.get(now))


@mypyc_attr(serializable=True)
class _Witness:
    def __init__(self, icao: str) -> None:
        self.icao = icao
        self.band = NOWHERE
        self.place = 0.0, 0.0, 0.0  # on the unit sphere
        self.setting_hpa = 0.0
        self.time = NEVER
        self.was_off_at = NEVER
        self.against_hpa: float | None = None  # the local pressure, while a mismatch stands
        self.passed_selection = NEVER
        self.has_passed = False


@mypyc_attr(serializable=True)
class LocalPressure:
    def __init__(self, limits: Thresholds) -> None:
        self._nearby_nm, self._nearby_chord = limits.nearby_nm, chord_of(limits.nearby_nm)
        self._margin_hpa, self._margin_ft = limits.baro_margin_hpa, limits.altitude_margin_ft
        self._witnesses: Recent[str, _Witness] = Recent(REMEMBERED_SECONDS)
        self._by_latitude: dict[int, list[_Witness]] = {}
        self._sorted_in = -1

    def _witness(self, icao: str, now: float) -> _Witness:
        if (witness := self._witnesses.renew(icao, now)) is None:
            witness = _Witness(icao)
            self._witnesses.put(icao, witness, now)
        return witness

    def resume(self, event: Event, now: float) -> None:
        if event.event == MISMATCH and isinstance(event.before, (int, float)):
            self._witness(event.icao, now).against_hpa = float(event.before)

    def _end(self, report: PressureReport) -> Event | None:
        if (witness := self._witnesses.get(report.about.icao, report.now)) is None:
            return None
        if report.ends == PASSED:
            stood, witness.has_passed = witness.has_passed, False
        else:
            stood, witness.against_hpa = witness.against_hpa is not None, None
        return dataclasses.replace(report.about, event=ENDED, before=report.ends) if stood else None

    def take(self, report: PressureReport) -> Event | None:
        if report.ends is not None:
            return self._end(report)
        about, now = report.about, report.now
        self._place(witness := self._witness(about.icao, now), report.point)
        finding = None
        if report.setting_hpa is not None:
            witness.setting_hpa, witness.time = report.setting_hpa, now
            finding = self._mismatch(
                witness, self._around(witness, now) if report.is_judged else None
            )
        elif (passage := report.passage) and passage.selected_at != witness.passed_selection:
            local = self._around(witness, now)
            offsets = [LEAST_OFFSET_FT, MOST_OFFSET_FT] if local is None else [offset_of(local)]
            if all(has_passed_on(passage, offset, self._margin_ft) for offset in offsets):
                witness.passed_selection, witness.has_passed = passage.selected_at, True
                finding = Finding(PASSED, passage.selected_ft, passage.altitude_ft)
        if finding is None:
            return None
        return dataclasses.replace(about, event=finding[0], before=finding[1], after=finding[2])

    def clear(self) -> None:
        self._witnesses, self._sorted_in = Recent(REMEMBERED_SECONDS), -1

    def overall(self, now: float) -> float | None:
        return _median([witness.setting_hpa for witness in self._fresh(now)])

    def _fresh(self, now: float) -> list[_Witness]:
        return [each for each in self._witnesses.values(now) if now - each.time <= WITNESS_SECONDS]

    def _place(self, witness: _Witness, point: Point | None) -> None:
        witness.band = NOWHERE if point is None else math.floor(point[0] * 60 / self._nearby_nm)
        witness.place = (0.0, 0.0, 0.0) if point is None else on_unit_sphere(point)

    def _around(self, asker: _Witness, now: float) -> float | None:
        """The median of the others nearby."""
        if int(now) != self._sorted_in:  # bands keep this quick on a feed that spans a continent
            self._by_latitude, self._sorted_in = {}, int(now)
            for witness in self._fresh(now):
                self._by_latitude.setdefault(witness.band, []).append(witness)
        settings: list[float] = []
        for band in (asker.band, asker.band - 1, asker.band + 1):
            for other in self._by_latitude.get(band, []):
                if other is not asker and math.dist(asker.place, other.place) <= self._nearby_chord:
                    settings.append(other.setting_hpa)
                    if len(settings) == MOST_WITNESSES:
                        return _median(settings)
        return _median(settings)

    def _mismatch(self, witness: _Witness, local_hpa: float | None) -> Finding | None:
        """It must be off at two checks in a row."""
        was_off = witness.time - witness.was_off_at <= IN_A_ROW_SECONDS
        witness.was_off_at = NEVER
        stands, right_hpa = witness.against_hpa is not None, local_hpa or witness.against_hpa
        if right_hpa is not None and abs(witness.setting_hpa - right_hpa) <= self._margin_hpa:
            witness.against_hpa = None
            return Finding(ENDED, MISMATCH) if stands else None
        if local_hpa is None:
            return None
        witness.was_off_at = witness.time
        if not was_off or stands:
            return None
        witness.against_hpa = local_hpa
        return Finding(MISMATCH, local_hpa, witness.setting_hpa)


def _median(settings: list[float]) -> float | None:
    return round(statistics.median(settings), 1) if len(settings) >= LEAST_WITNESSES else None
