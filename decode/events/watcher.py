"""Run the event rules on each record, just after its aircraft has taken it."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.events.alerts import Alerts
from decode.events.conflicts import SLOT_SECONDS, Conflicts, PathReport
from decode.events.encounter import path_from
from decode.events.event import (
    ALERTS,
    CONFLICT,
    ENDED,
    Event,
    Finding,
    Passage,
    PressureReport,
    Thresholds,
)
from decode.events.gnss import GnssChanges
from decode.events.passing import PASSED, Passing
from decode.events.pressure import (
    CHECK_SECONDS,
    MISMATCH,
    LocalPressure,
    is_past_caring,
    ought_to_be_local,
)
from decode.events.selections import Selections
from decode.recent import Recent
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.datum import NEVER
from decode.tracking.phase import CLIMB, phase_of

STANDING_SECONDS: Final = 1800.0  # of silence, after which a flight is over, and its alerts too
_UNNAMED: Final = Finding("")


@mypyc_attr(serializable=True)
class _Watch:
    """What has been reported of one aircraft. All that is known of it is the tracker's."""

    def __init__(self, settle_seconds: float, alerts: Alerts) -> None:
        self.alerts, self.gnss = alerts, GnssChanges()
        self.may_mismatch = True
        self.selections, self.passing = Selections(settle_seconds), Passing()
        self.reported_at = NEVER
        self.slot_ends = NEVER  # of the latest in which it reported its path


@mypyc_attr(serializable=True)
class Watcher:
    def __init__(self, limits: Thresholds) -> None:
        self.pressure, self.conflicts = LocalPressure(limits), Conflicts(limits)
        self.flight_id: str | None = ""  # of the record that it is given. None if it is not chosen
        self._settle_seconds, self._margin_ft = limits.settle_seconds, limits.altitude_margin_ft
        self._findings: list[Finding] = []
        self._alerts: Recent[str, Alerts] = Recent(STANDING_SECONDS)  # outlasts the aircraft

    def clear(self) -> None:
        self.pressure.clear()
        self.conflicts.clear()
        self._alerts = Recent(STANDING_SECONDS)

    def standing(self, now: float, icao: str | None = None) -> list[Event]:
        """The one list of the alerts that stand, or those of one aircraft, most urgent first."""
        found = self._alerts.values(now) if icao is None else [self._alerts.get(icao, now)]
        events = [event for each in found if each is not None for event in each.standing.values()]
        conflicts = self.conflicts.standing
        pairs = conflicts.values(now) if icao is None else [conflicts.get(icao, now)]
        events += [each for each in pairs if each is not None]
        return sorted(events, key=lambda event: ALERTS.index(event.event))

    def resume(self, aircraft: Aircraft, event: Event, age_s: float, now: float) -> None:
        """Take over an alert that stood when an earlier run ended."""
        if event.event == CONFLICT:
            self.conflicts.resume(event, now)
            return
        alerts = self._watch_of(aircraft, now).alerts
        alerts.resume(event, age_s, now)
        self.pressure.resume(event, now)
        self._alerts.put(aircraft.icao, alerts, now)

    def _watch_of(self, aircraft: Aircraft, now: float) -> _Watch:
        if not isinstance(watch := aircraft.watch, _Watch):
            alerts = self._alerts.get(aircraft.icao, now) or Alerts()
            watch = aircraft.watch = _Watch(self._settle_seconds, alerts)
        return watch

    def update(self, aircraft: Aircraft, record: Record, events: list[Event]) -> None:
        """Records with no time give only emergencies and advisories.

        Its caller first has the conflicts judged, if they are due.
        """
        findings, now, before = self._findings, record.now, len(events)
        watch = self._watch_of(aircraft, now)
        alerts, is_awake = watch.alerts, watch.alerts.is_awake()
        if is_awake and self._alerts.renew(aircraft.icao, now) is None:
            self._alerts.put(aircraft.icao, alerts, now)
        if aircraft.is_shared(now):
            watch.selections, watch.passing = Selections(self._settle_seconds), Passing()
        if not record.was_believed():
            return
        if is_awake or record.squawk or record.emergency or record.tcas_ra_active is not None:
            alerts.update(aircraft, record, findings)
        if record.time is not None:
            if is_awake or watch.may_mismatch:
                self._end_those_of_intent(aircraft, watch, record, events)
            if record.type_code >= 0 and (finding := watch.gnss.update(aircraft, record)):
                findings.append(finding)
            if now >= watch.slot_ends and (record.nic is not None or now >= watch.slot_ends + 20):
                self._report_path(aircraft, watch, record)
            if record.layout is not None or (record.bds and aircraft.intent(now) is record):
                self._judge_intent(aircraft, watch, record, events)
        if findings:
            events += [_event(aircraft, record, each) for each in findings]
            findings.clear()
        if len(events) > before:
            for event in events[before:]:
                alerts.note(event)
            if alerts.standing:
                self._alerts.put(aircraft.icao, alerts, now)

    def _report_path(self, aircraft: Aircraft, watch: _Watch, record: Record) -> None:
        now, date = record.now, record.timestamp
        end = watch.slot_ends = float((int(now // SLOT_SECONDS) + 1) * SLOT_SECONDS)
        date = None if date is None else round((date + end - now) * 1e6) / 1e6
        path = path_from(aircraft, now, end) if aircraft.is_listed else []
        name = aircraft.callsign.value
        self.conflicts.take(PathReport(aircraft.icao, name, end, date, self.flight_id, path))

    def _end_those_of_intent(
        self, aircraft: Aircraft, watch: _Watch, record: Record, events: list[Event]
    ) -> None:
        """Whether one stands that needs the local pressure may be known only there."""
        now, alerts = record.now, watch.alerts
        if alerts.is_back(aircraft, now, self._margin_ft) and alerts.may_end(now):
            alerts.passed_ft, kind = None, PASSED
        elif watch.may_mismatch and is_past_caring(aircraft, now) and alerts.may_end(now):
            watch.may_mismatch, kind = False, MISMATCH
        else:
            return
        before, about = len(events), _event(aircraft, record, _UNNAMED)
        self._report(PressureReport(about, now, None, ends=kind), events)
        if len(events) == before and kind in alerts.standing:
            self._findings.append(Finding(ENDED, kind))

    def _judge_intent(
        self, aircraft: Aircraft, watch: _Watch, intent: Record, events: list[Event]
    ) -> None:
        now = intent.now
        watch.selections.update(intent, self._findings)
        if now - watch.reported_at >= CHECK_SECONDS:
            watch.reported_at, may_be_climbing = now, phase_of(aircraft, now) in (CLIMB, None)
            if ought_to_be_local(aircraft, intent, may_be_climbing):
                about, point = _event(aircraft, intent, _UNNAMED), aircraft.position.value
                setting, watch.may_mismatch = intent.baro_setting_hpa, True
                self._report(
                    PressureReport(about, now, point, setting, not may_be_climbing), events
                )
        passed = watch.passing.update(aircraft, intent, self._margin_ft)
        if passed is None:
            return
        if isinstance(passed, Passage):
            watch.alerts.pass_through(passed.selected_ft, passed.altitude_ft)
            about = _event(aircraft, intent, _UNNAMED)
            self._report(
                PressureReport(about, now, aircraft.position.value, passage=passed), events
            )
        else:
            watch.alerts.pass_through(passed.before, passed.after)
            self._findings.append(passed)

    def _report(self, report: PressureReport, events: list[Event]) -> None:
        if event := self.pressure.take(report):
            events.append(event)


def _event(aircraft: Aircraft, record: Record, finding: Finding) -> Event:
    since = finding.since
    return Event(
        time=record.time,
        timestamp=record.timestamp,
        icao=aircraft.icao,
        callsign=aircraft.callsign.value,
        event=finding.event,
        before=finding.before,
        after=finding.after,
        origin=record.origin,
        delay_s=None if since is None or record.time is None else round(record.now - since, 6),
    )
