"""One aircraft's active alerts. One is active until the aircraft is heard without it."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.cockpit import dialled_altitude
from decode.events.emergency import Emergency
from decode.events.event import ALERTS, ENDED, PASSED, Event, Finding
from decode.freshness import BRIEF, NEVER
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.distress import ADVISORY_SECONDS

BACK_SHARE: Final = 2 / 3  # of the margin: a level bust is over when it is back within this


@mypyc_attr(serializable=True)
class Alerts:
    def __init__(self) -> None:
        self.active: dict[str, Event] = {}  # by kind, the event that raised each
        self.emergency = Emergency()
        self.passed_ft: int | None = None  # a selection that it has gone through
        self._direction = 0
        self._advised_at = NEVER
        self._ended_at = NEVER

    def is_awake(self) -> bool:
        """Whether any frame may change it, and not only one that speaks of distress."""
        return bool(self.active or self.emergency.pending) or self.passed_ft is not None

    def note(self, event: Event) -> None:
        if event.event == ENDED:
            self.active.pop(str(event.before), None)
        elif event.event in ALERTS:
            self.active[event.event] = event

    def resume(self, event: Event, age_s: float, now: float) -> None:
        """Take over an alert that an earlier run raised."""
        self.note(event)
        if event.event == "emergency":
            self.emergency.resume(str(event.after))
        elif event.event == "tcas_ra":
            self._advised_at = now - max(age_s - ADVISORY_SECONDS, 0.0)
        elif event.event == PASSED:
            selected, altitude = event.before, event.after
            if isinstance(selected, (int, float)) and isinstance(altitude, (int, float)):
                self.pass_through(round(selected), round(altitude))

    def pass_through(self, selected_ft: int, altitude_ft: int) -> None:
        self.passed_ft = selected = dialled_altitude(selected_ft)
        self._direction = 1 if altitude_ft > selected else -1

    def may_end(self, now: float) -> bool:
        """No two end at one moment, which is all that tells a flight's events of a kind apart."""
        if now == self._ended_at:
            return False
        self._ended_at = now
        return True

    def update(self, aircraft: Aircraft, record: Record, findings: list[Finding]) -> None:
        if kind := self.emergency.begins(aircraft, record):
            findings.append(Finding("emergency", None, kind, self.emergency.pending_since))
        self._follow_advisory(aircraft, record, findings)
        if self.emergency.is_over(record) and self.may_end(record.now):
            findings.append(Finding(ENDED, "emergency", None, self.emergency.denied_at))
            self.emergency.end()

    def _follow_advisory(self, aircraft: Aircraft, record: Record, findings: list[Finding]) -> None:
        now, distress = record.now, aircraft.distress
        advised_at, is_active = distress.advised_at(), "tcas_ra" in self.active
        is_cleared = advised_at == NEVER and distress.cleared_at > self._advised_at
        is_over = is_cleared or now - self._advised_at > ADVISORY_SECONDS
        if is_active and is_over and self.may_end(now):
            findings.append(Finding(ENDED, "tcas_ra"))
            is_active = False
        if advised_at == now:
            self._advised_at = now
            if not is_active:
                findings.append(Finding("tcas_ra", None, None, now))

    def is_back(self, aircraft: Aircraft, now: float, margin_ft: float) -> bool:
        """Whether a level bust is over: it is near that selection, has another, or has landed."""
        passed = self.passed_ft
        if passed is None:
            return False
        intent, altitude = aircraft.intent(now), aircraft.altitude_ft.within(BRIEF, now)
        if aircraft.on_ground.get(now):
            return True
        if intent is None or intent.selected_altitude_ft is None:
            return False
        is_another = dialled_altitude(intent.selected_altitude_ft) != passed
        if is_another and intent.altitude_source != "holding":
            return True
        if altitude is None:
            return False
        shown = aircraft.altimeter.in_use().shown_ft(altitude)
        return (shown - passed) * self._direction <= BACK_SHARE * margin_ft
