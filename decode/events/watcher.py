"""Run the event rules on each record, just after its aircraft has taken it."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.airfields.atlas import HIGHEST_FIELD_FT, airline_elevation_ft
from decode.cockpit import is_standard_pressure
from decode.conditions import CLIMB
from decode.events.alerts import Alerts
from decode.events.approach import Approach
from decode.events.approaches import Approaches
from decode.events.event import (
    ALERTS,
    CONFLICT,
    ENDED,
    MISMATCH,
    PASSED,
    Event,
    Finding,
    Passage,
    Thresholds,
)
from decode.events.gnss import GnssChanges
from decode.events.passing import Passing
from decode.events.selections import Selections
from decode.freshness import BRIEF
from decode.recent import Recent
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.phase import phase_of
from decode.tracking.site import USUAL_TRANSITION_FT
from decode.tracking.snapshots import snapshot_of
from decode.traffic.conflicts import SLOT_SECONDS
from decode.traffic.encounter import path_from
from decode.traffic.neighbours import slot_of
from decode.traffic.pressure import BARO_SECONDS
from decode.traffic.reports import BaroReport, EndReport, PassageReport, PathReport, Sender
from decode.traffic.stage import Traffic

ACTIVE_SECONDS: Final = 1800.0  # of silence, after which a flight is over, and its alerts too
PATHLESS_SLOTS: Final = 4  # an aircraft that sends no position reports after this many
# Just below the transition altitude an arrival may rightly still be on standard pressure.
TRANSITION_LAYER_FT: Final = 1500
HIGH_TRANSITION_FT: Final = 4000  # above an airport that is too high for the usual one


@mypyc_attr(serializable=True)
class _Watch:
    """What has been reported of one aircraft. All that is known of it is the tracker's."""

    def __init__(self, settle_seconds: float, alerts: Alerts, runways: str | None) -> None:
        self.alerts = alerts
        self.approaches = Approaches(runways)
        self.gnss = GnssChanges()
        self.selections = Selections(settle_seconds)
        self.passing = Passing()
        self.may_mismatch = True
        self.transition_ft = 0.0  # where its baro setting was last looked at
        self.baro_slot = -1  # the latest in which its baro setting was looked at
        self.path_slot = -1 - PATHLESS_SLOTS  # the latest in which it reported its path


@mypyc_attr(serializable=True)
class Watcher:
    def __init__(self, limits: Thresholds, traffic: Traffic, runways: str | None = None) -> None:
        self._traffic = traffic
        self._runways = runways
        self._settle_seconds = limits.settle_seconds
        self._margin_ft = limits.altitude_margin_ft
        self._findings: list[Finding] = []
        self._alerts: Recent[str, Alerts] = Recent(ACTIVE_SECONDS)  # outlasts the aircraft

    def clear(self) -> None:
        self._alerts = Recent(ACTIVE_SECONDS)

    def all_active(self, now: float) -> list[Event]:
        """The active alerts of all aircraft, most urgent first."""
        events = [event for each in self._alerts.values(now) for event in each.active.values()]
        return sorted(events + self._traffic.conflicts.active.values(now), key=_urgency)

    def active(self, icao: str, now: float) -> list[Event]:
        """The active alerts of one aircraft, most urgent first."""
        alerts = self._alerts.get(icao, now)
        events = [] if alerts is None else sorted(alerts.active.values(), key=_urgency)
        if (conflict := self._traffic.conflicts.active.get(icao, now)) is not None:
            events.append(conflict)
        return events

    def resume(self, aircraft: Aircraft, event: Event, age_s: float, now: float) -> None:
        """Take over an alert that was active when an earlier run ended."""
        if event.event == CONFLICT:
            self._traffic.conflicts.resume(event, now)
            return
        alerts = self._watch_of(aircraft, now).alerts
        alerts.resume(event, age_s, now)
        self._traffic.pressure.resume(event, now)
        self._alerts.put(aircraft.icao, alerts, now)

    def _watch_of(self, aircraft: Aircraft, now: float) -> _Watch:
        if not isinstance(watch := aircraft.watch, _Watch):
            alerts = self._alerts.get(aircraft.icao, now) or Alerts()
            watch = aircraft.watch = _Watch(self._settle_seconds, alerts, self._runways)
        return watch

    def approach_of(self, aircraft: Aircraft, record: Record) -> Approach | None:
        """Its latest approach, with this position squitter taken in. `update` may follow."""
        approaches = self._watch_of(aircraft, record.now).approaches
        approaches.add(aircraft, record)
        return approaches.latest

    def update(
        self, aircraft: Aircraft, record: Record, flight_id: str | None, events: list[Event]
    ) -> None:
        """Add the events that this record causes. One with no time gives only alerts of distress.

        `flight_id` goes with its reports to the traffic stage.
        """
        findings, now, before = self._findings, record.now, len(events)
        watch = self._watch_of(aircraft, now)
        alerts = watch.alerts
        is_awake = alerts.is_awake()
        if is_awake and self._alerts.renew(aircraft.icao, now) is None:
            self._alerts.put(aircraft.icao, alerts, now)
        if aircraft.is_shared(now):
            watch.selections = Selections(self._settle_seconds)
            watch.passing = Passing()
        if not record.was_believed():
            return
        if is_awake or record.squawk or record.emergency or record.tcas_ra_active is not None:
            alerts.update(aircraft, record, findings)
        if record.time is not None:
            if is_awake or watch.may_mismatch:
                self._end_alerts_of_intent(aircraft, watch, record, flight_id, events)
            if record.type_code >= 0 and (finding := watch.gnss.update(aircraft, record)):
                findings.append(finding)
            if record.nic is not None or record.type_code == 0:
                watch.approaches.add(aircraft, record)
                if finding := watch.approaches.take_finding():
                    findings.append(finding)
            self._report_path(aircraft, watch, record, flight_id)
            if record.layout is not None or (record.bds and aircraft.intent(now) is record):
                watch.selections.update(record, findings)
                self._report_baro(aircraft, watch, record, flight_id, events)
                self._judge_passing(aircraft, watch, record, flight_id, events)
        if findings:
            events += [_event(aircraft, record, each) for each in findings]
            findings.clear()
        if len(events) > before:
            for event in events[before:]:
                alerts.note(event)
            if alerts.active:
                self._alerts.put(aircraft.icao, alerts, now)

    def _report_path(
        self, aircraft: Aircraft, watch: _Watch, record: Record, flight_id: str | None
    ) -> None:
        """Report its path at its first position in each slot."""
        clock = record.clock()
        slot = slot_of(clock, SLOT_SECONDS)
        slots_since = abs(slot - watch.path_slot)
        is_position = record.nic is not None and aircraft.is_followed_by(record)
        if slots_since == 0 or (not is_position and slots_since <= PATHLESS_SLOTS):
            return
        watch.path_slot = slot
        path: list[int] = []
        if aircraft.is_listed:
            path = path_from(snapshot_of(aircraft, record.now), (slot + 1) * SLOT_SECONDS - clock)
        sender = _sender(aircraft, record, flight_id)
        self._traffic.tell(PathReport(sender, path, aircraft.is_placed_at(record.now)))

    def _end_alerts_of_intent(
        self,
        aircraft: Aircraft,
        watch: _Watch,
        record: Record,
        flight_id: str | None,
        events: list[Event],
    ) -> None:
        """End a level bust or a baro mismatch. Only the stage may know that one is active."""
        now, alerts = record.now, watch.alerts
        if alerts.is_back(aircraft, now, self._margin_ft) and alerts.may_end(now):
            alerts.passed_ft = None
            kind = PASSED
        elif (
            watch.may_mismatch
            and not _baro_check_applies(aircraft, watch, now)
            and alerts.may_end(now)
        ):
            watch.may_mismatch = False
            kind = MISMATCH
        else:
            return
        if event := self._traffic.tell(EndReport(_sender(aircraft, record, flight_id), kind)):
            events.append(event)
        elif kind in alerts.active:
            self._findings.append(Finding(ENDED, kind))

    def _report_baro(
        self,
        aircraft: Aircraft,
        watch: _Watch,
        intent: Record,
        flight_id: str | None,
        events: list[Event],
    ) -> None:
        """Report its baro setting at its first intent in each slot, if that should be the QNH."""
        slot, setting = slot_of(intent.clock(), BARO_SECONDS), intent.baro_setting_hpa
        if slot == watch.baro_slot or setting is None:
            return
        watch.baro_slot = slot
        may_be_climbing = phase_of(aircraft, intent.now) in (CLIMB, None)
        watch.transition_ft = self._transition_ft(aircraft)
        if not _ought_to_be_local(aircraft, intent, setting, watch.transition_ft, may_be_climbing):
            return
        watch.may_mismatch = True
        latitude, longitude = _place_of(aircraft)
        sender = _sender(aircraft, intent, flight_id)
        report = BaroReport(sender, latitude, longitude, setting, not may_be_climbing)
        if event := self._traffic.tell(report):
            events.append(event)

    def _transition_ft(self, aircraft: Aircraft) -> float:
        """The transition altitude that we were told, or else the usual one for the ground here."""
        usual_ft, point = aircraft.altimeter.transition_ft, aircraft.position.value
        feet = (aircraft.altitude_ft.value or 0) - TRANSITION_LAYER_FT - HIGH_TRANSITION_FT
        if usual_ft != USUAL_TRANSITION_FT or point is None or feet > HIGHEST_FIELD_FT:
            return usual_ft
        ground_ft = airline_elevation_ft(point, self._runways)
        return usual_ft if ground_ft is None else max(usual_ft, ground_ft + HIGH_TRANSITION_FT)

    def _judge_passing(
        self,
        aircraft: Aircraft,
        watch: _Watch,
        intent: Record,
        flight_id: str | None,
        events: list[Event],
    ) -> None:
        passed = watch.passing.update(aircraft, intent, self._margin_ft)
        if isinstance(passed, Passage):
            watch.alerts.pass_through(passed.selected_ft, passed.altitude_ft)
            latitude, longitude = _place_of(aircraft)
            report = PassageReport(
                _sender(aircraft, intent, flight_id), latitude, longitude, *passed
            )
            if event := self._traffic.tell(report):
                events.append(event)
        elif passed is not None:
            watch.alerts.pass_through(passed.before, passed.after)
            self._findings.append(passed)


def _ought_to_be_local(
    aircraft: Aircraft,
    intent: Record,
    setting_hpa: float,
    transition_ft: float,
    may_be_climbing: bool,
) -> bool:
    """Whether the aircraft is low enough that its baro setting ought to be the local one."""
    altitude, altimeter = aircraft.altitude_ft.within(BRIEF, intent.now), aircraft.altimeter
    if altitude is None or aircraft.on_ground.value:
        return False
    if is_standard_pressure(setting_hpa, intent.layout):
        return altitude < transition_ft - TRANSITION_LAYER_FT and not may_be_climbing
    return altitude + altimeter.sent_offset_ft < transition_ft


def _baro_check_applies(aircraft: Aircraft, watch: _Watch, now: float) -> bool:
    """Whether a wrong setting matters: not on the ground, nor well above the transition."""
    feet = aircraft.altitude_ft.within(BRIEF, now)
    transition_ft = max(aircraft.altimeter.transition_ft, watch.transition_ft)
    is_high = feet is not None and feet > transition_ft + TRANSITION_LAYER_FT
    return not is_high and not aircraft.on_ground.get(now)


def _urgency(event: Event) -> int:
    return ALERTS.index(event.event)


def _place_of(aircraft: Aircraft) -> tuple[float | None, float | None]:
    point = aircraft.position.value
    return (None, None) if point is None else (point[0], point[1])


def _sender(aircraft: Aircraft, record: Record, flight_id: str | None) -> Sender:
    now = record.now
    point = aircraft.position.within(BRIEF, now) if aircraft.is_trusted(now) else None
    return Sender(
        now,
        record.timestamp,
        aircraft.icao,
        aircraft.callsign.value,
        record.origin,
        flight_id,
        None if point is None else point[0],
        None if point is None else point[1],
        aircraft.altitude_ft.within(BRIEF, now),
    )


def _event(aircraft: Aircraft, record: Record, finding: Finding) -> Event:
    since, sender = finding.since, _sender(aircraft, record, None)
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
        latitude=sender.latitude,
        longitude=sender.longitude,
        altitude_ft=sender.altitude_ft,
    )
