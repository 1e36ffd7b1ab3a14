"""Run the event rules on each record, just after its aircraft has taken it."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.events.alerts import Alerts, GnssChanges
from decode.events.event import Event, Finding, Passage, PressureReport, Thresholds
from decode.events.passing import Passing
from decode.events.pressure import CHECK_SECONDS, LocalPressure, ought_to_be_local
from decode.events.selections import Selections
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.datum import NEVER
from decode.tracking.phase import CLIMB, phase_of

_UNNAMED: Final = Finding("")


@mypyc_attr(serializable=True)
class _Watch:
    """What has been reported of one aircraft. All that is known of it is the tracker's."""

    def __init__(self, settle_seconds: float) -> None:
        self.alerts, self.gnss = Alerts(), GnssChanges()
        self.selections, self.passing = Selections(settle_seconds), Passing()
        self.reported_at = NEVER


@mypyc_attr(serializable=True)
class Watcher:
    def __init__(self, limits: Thresholds) -> None:
        self.pressure = LocalPressure(limits)
        self._settle_seconds, self._margin_ft = limits.settle_seconds, limits.altitude_margin_ft
        self._findings: list[Finding] = []

    def update(self, aircraft: Aircraft, record: Record, events: list[Event]) -> None:
        """Records with no time give only emergencies and advisories."""
        watch, findings, now = aircraft.watch, self._findings, record.now
        if not isinstance(watch, _Watch):
            watch = aircraft.watch = _Watch(self._settle_seconds)
        if aircraft.is_shared(now):
            watch.selections, watch.passing = Selections(self._settle_seconds), Passing()
        if not record.was_believed():
            return
        if record.squawk or record.emergency or record.tcas_ra_active is not None:
            watch.alerts.update(aircraft, now, findings)
        if record.time is not None:
            if record.type_code >= 0 and (finding := watch.gnss.update(aircraft, record)):
                findings.append(finding)
            if record.layout is not None or (record.bds and aircraft.intent(now) is record):
                self._judge_intent(aircraft, watch, record, events)
        if findings:
            events += [_event(aircraft, record, each) for each in findings]
            findings.clear()

    def _judge_intent(
        self, aircraft: Aircraft, watch: _Watch, intent: Record, events: list[Event]
    ) -> None:
        now = intent.now
        watch.selections.update(intent, self._findings)
        if now - watch.reported_at >= CHECK_SECONDS:
            watch.reported_at, may_be_climbing = now, phase_of(aircraft, now) in (CLIMB, None)
            if ought_to_be_local(aircraft, intent, may_be_climbing):
                about, point = _event(aircraft, intent, _UNNAMED), aircraft.position.value
                setting = intent.baro_setting_hpa
                self._report(
                    PressureReport(about, now, point, setting, not may_be_climbing), events
                )
        passed = watch.passing.update(aircraft, intent, self._margin_ft)
        if passed is None:
            return
        if isinstance(passed, Passage):
            about = _event(aircraft, intent, _UNNAMED)
            self._report(
                PressureReport(about, now, aircraft.position.value, passage=passed), events
            )
        else:
            self._findings.append(passed)

    def _report(self, report: PressureReport, events: list[Event]) -> None:
        if event := self.pressure.take(report):
            events.append(event)


def _event(aircraft: Aircraft, record: Record, finding: Finding) -> Event:
    return Event(
        time=record.time,
        timestamp=record.timestamp,
        icao=aircraft.icao,
        callsign=aircraft.callsign.value,
        event=finding.event,
        before=finding.before,
        after=finding.after,
        origin=record.origin,
    )
