"""The rules that need the local pressure, which the low traffic nearby gives."""

import math
import statistics
from typing import Final

from mypy_extensions import mypyc_attr

from decode.cockpit import LEAST_OFFSET_FT, MOST_OFFSET_FT, dialled_altitude, offset_of
from decode.earth import chord_of, on_unit_sphere
from decode.events.event import ENDED, MISMATCH, PASSED, Event, Thresholds
from decode.freshness import NEVER
from decode.recent import Recent
from decode.traffic.reports import BaroReport, EndReport, PassageReport, clock_of, event_of

BARO_SECONDS: Final = 4.0  # each low aircraft reports its setting once in a slot of this length
LEAST_WITNESSES: Final = 3
MOST_WITNESSES: Final = 25
WITNESS_SECONDS: Final = 120.0
IN_A_ROW_SECONDS: Final = 30.0
REMEMBERED_SECONDS: Final = 1800.0
NOWHERE: Final = 1 << 20  # the band of aircraft with no position, which are near only each other


@mypyc_attr(serializable=True)
class _Witness:
    """An aircraft's latest baro setting, and where it was."""

    def __init__(self, icao: str, band: int, place: list[float], setting_hpa: float) -> None:
        self.icao = icao
        self.band = band  # of latitude, each as wide as "nearby"
        self.place = place  # on the unit sphere
        self.setting_hpa = setting_hpa


@mypyc_attr(serializable=True)
class _Judged:
    """What these rules have found of one aircraft."""

    def __init__(self) -> None:
        self.off_since = NEVER  # the first of the reports in a row whose setting was off
        self.off_at = NEVER  # the latest of them
        self.against_hpa: float | None = None  # the local pressure, while a mismatch is active
        self.passed_selection = NEVER  # when the selection that it went through was made
        self.has_passed = False


@mypyc_attr(serializable=True)
class LocalPressure:
    def __init__(self, limits: Thresholds) -> None:
        self._nearby_nm = limits.nearby_nm
        self._nearby_chord = chord_of(limits.nearby_nm)
        self._margin_hpa = limits.baro_margin_hpa
        self._margin_ft = limits.altitude_margin_ft
        self._witnesses: Recent[str, _Witness] = Recent(WITNESS_SECONDS)
        self._judged: Recent[str, _Judged] = Recent(REMEMBERED_SECONDS)
        self._by_band: dict[int, list[_Witness]] = {}
        self._banded_in = -1  # the second of the clock

    def learn(self, report: BaroReport) -> None:
        witness = self._witness(report, report.setting_hpa)
        self._witnesses.put(witness.icao, witness, report.sender.time)

    def resume(self, event: Event, now: float) -> None:
        """Take over a mismatch that an earlier run raised."""
        if event.event == MISMATCH and isinstance(event.before, (int, float)):
            self._judged_of(event.icao, now).against_hpa = float(event.before)

    def overall(self, latest: list[BaroReport], now: float) -> float | None:
        """The median of all witnesses, and of these reports, which it has yet to learn."""
        settings = {each.icao: each.setting_hpa for each in self._witnesses.values(now)}
        for report in latest:
            if now - report.sender.time <= WITNESS_SECONDS:
                settings[report.sender.icao] = report.setting_hpa
        return _median(list(settings.values()))

    def judge(self, report: BaroReport | PassageReport | EndReport) -> Event | None:
        judged = self._judged_of(report.sender.icao, report.sender.time)
        if isinstance(report, BaroReport):
            return self._judge_setting(report, judged)
        if isinstance(report, PassageReport):
            return self._judge_passage(report, judged)
        if report.kind == PASSED:
            was_active, judged.has_passed = judged.has_passed, False
        else:
            was_active, judged.against_hpa = judged.against_hpa is not None, None
        return event_of(report.sender, ENDED, report.kind, None) if was_active else None

    def _judged_of(self, icao: str, now: float) -> _Judged:
        if (judged := self._judged.renew(icao, now)) is None:
            judged = _Judged()
            self._judged.put(icao, judged, now)
        return judged

    def _witness(self, report: BaroReport | PassageReport, setting_hpa: float) -> _Witness:
        latitude, longitude = report.latitude, report.longitude
        if latitude is None or longitude is None:
            return _Witness(report.sender.icao, NOWHERE, [0.0, 0.0, 0.0], setting_hpa)
        band = math.floor(latitude * 60 / self._nearby_nm)
        place = list(on_unit_sphere((latitude, longitude)))
        return _Witness(report.sender.icao, band, place, setting_hpa)

    def _around(self, report: BaroReport | PassageReport) -> float | None:
        """The median setting of the other aircraft nearby."""
        second, asker = int(clock_of(report.sender)), self._witness(report, 0.0)
        if second != self._banded_in:  # bands keep this quick on a feed that spans a continent
            self._by_band, self._banded_in = {}, second
            for witness in sorted(self._witnesses.values(report.sender.time), key=_address):
                self._by_band.setdefault(witness.band, []).append(witness)
        settings: list[float] = []
        for band in (asker.band, asker.band - 1, asker.band + 1):
            for other in self._by_band.get(band, []):
                is_near = math.dist(asker.place, other.place) <= self._nearby_chord
                if is_near and other.icao != asker.icao:
                    settings.append(other.setting_hpa)
                    if len(settings) == MOST_WITNESSES:
                        return _median(settings)
        return _median(settings)

    def _judge_setting(self, report: BaroReport, judged: _Judged) -> Event | None:
        """A mismatch is a setting that is off in reports in a row, for at least a slot's length."""
        now, setting = report.sender.time, report.setting_hpa
        local_hpa = self._around(report) if report.is_judged else None
        was_off, judged.off_at = now - judged.off_at <= IN_A_ROW_SECONDS, NEVER
        is_active, right_hpa = judged.against_hpa is not None, local_hpa or judged.against_hpa
        if right_hpa is not None and abs(setting - right_hpa) <= self._margin_hpa:
            judged.against_hpa = None
            return event_of(report.sender, ENDED, MISMATCH, None) if is_active else None
        if local_hpa is None:
            return None
        judged.off_at = now
        if not was_off:
            judged.off_since = now
        if is_active or round(now - judged.off_since, 3) < BARO_SECONDS:
            return None
        judged.against_hpa = local_hpa
        return event_of(report.sender, MISMATCH, local_hpa, setting)

    def _judge_passage(self, report: PassageReport, judged: _Judged) -> Event | None:
        """It is a level bust if it is one on the local pressure, or else in any weather."""
        if report.selected_at == judged.passed_selection:
            return None
        local_hpa = self._around(report)
        offsets = [LEAST_OFFSET_FT, MOST_OFFSET_FT] if local_hpa is None else [offset_of(local_hpa)]
        if not all(_has_passed(report, offset, self._margin_ft) for offset in offsets):
            return None
        judged.passed_selection, judged.has_passed = report.selected_at, True
        return event_of(report.sender, PASSED, report.selected_ft, report.altitude_ft)


def _has_passed(report: PassageReport, offset_ft: float, margin_ft: float) -> bool:
    """Whether it went through its selection, on an altimeter that adds this much."""
    selected = dialled_altitude(report.selected_ft)
    direction = 1 if report.start_ft < selected else -1
    came_from = (report.start_ft + offset_ft - selected) * direction
    return came_from < 0 and (report.altitude_ft + offset_ft - selected) * direction > margin_ft


def _address(witness: _Witness) -> str:
    return witness.icao


def _median(settings: list[float]) -> float | None:
    return round(statistics.median(settings), 1) if len(settings) >= LEAST_WITNESSES else None
