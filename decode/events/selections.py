"""What the crew changed, reported once the knob has come to rest. Positions play no part."""

from typing import Any, Final

from mypy_extensions import mypyc_attr

from decode.cockpit import dialled_altitude, engaged_modes, is_standard_pressure
from decode.earth import turn_deg
from decode.events.event import Finding
from decode.freshness import NEVER
from decode.record import Record

ALTITUDE: Final = "altitude_selected"
HEADING: Final = "heading_selected"
BARO: Final = "baro_set"
MODES: Final = "mode_changed"

HEADING_SLACK_DEG: Final = 2.5  # some autopilots keep the bug on the heading, which wavers
# A wavering heading is compared with where it was in this slot of the clock, and not with the
# first that was heard. So its events do not depend on when a log began.
HEADING_SLOT_SECONDS: Final = 300.0
FORGOTTEN_SECONDS: Final = 540.0  # a knob that is unheard for this long starts afresh
BARO_SLACK_HPA: Final = 0.75  # under one step of TC 29, which BDS 4,0 gives more finely
# Two feeds, one of them late, give the old value and the new in turns. Then it must stand longer.
CONTESTED_RETURNS: Final = 2
CONTESTED_SECONDS: Final = 6.0


def _is_same(event: str, one: Any, other: Any) -> bool:
    if one == other:
        return True
    if event == ALTITUDE:
        return dialled_altitude(one) == dialled_altitude(other)
    if event == HEADING:
        return abs(turn_deg(one, other)) < HEADING_SLACK_DEG
    if event == BARO:
        both_standard = is_standard_pressure(one) and is_standard_pressure(other)
        return both_standard or abs(float(one) - float(other)) < BARO_SLACK_HPA
    return False


@mypyc_attr(serializable=True)
class _Knob:
    """One selection. Its first value is no change, and from a reply must come twice to count."""

    def __init__(self, event: str, value: object, is_set: bool, now: float) -> None:
        self.value = value
        self.heard_at = now
        self._event, self._is_set = event, is_set
        self._pending: object = None
        self._since = NEVER
        self._returns = 0
        self._slot = 0

    def is_forgotten(self, now: float) -> bool:
        return now - self.heard_at > FORGOTTEN_SECONDS

    def follow_drift(self, heading: float, slot: int) -> None:
        """In a new slot, count from this heading if it is the same selection."""
        if slot != self._slot and _is_same(self._event, heading, self.value):
            self.value = heading
        self._slot = slot

    def turn(self, value: object, now: float, settle_seconds: float) -> Finding | None:
        self.heard_at = now
        if _is_same(self._event, value, self.value):
            self._returns += self._pending is not None
            self._pending, self._is_set = None, True
            return None
        if not self._is_set:
            self.value = value
            return None
        if self._pending is None or not _is_same(self._event, value, self._pending):
            if now - self._since > CONTESTED_SECONDS:
                self._returns = 0
            self._pending, self._since = value, now
        is_contested = self._returns >= CONTESTED_RETURNS
        if now - self._since < max(settle_seconds, CONTESTED_SECONDS * is_contested):
            return None
        old, self.value, self._pending = self.value, value, None
        return Finding(self._event, old, value, self._since)


@mypyc_attr(serializable=True)
class Selections:
    """One aircraft's knobs. MCP and FMS are separate ones."""

    def __init__(self, settle_seconds: float) -> None:
        self._settle_seconds = settle_seconds
        self._altitudes: dict[str | None, _Knob] = {}
        self._headings: dict[str | None, _Knob] = {}
        self._baros: dict[str | None, _Knob] = {}
        self._modes: dict[str | None, _Knob] = {}  # BDS 4,0 has fewer than TC 29
        self._has_heading: _Knob | None = None

    def update(self, intent: Record, findings: list[Finding]) -> None:
        # "holding" and "maintaining" merely echo what the aircraft is doing.
        if (source := intent.altitude_source) != "holding":
            self._turn(
                ALTITUDE, self._altitudes, source, intent.selected_altitude_ft, intent, findings
            )
        if intent.layout is not None:
            source = intent.horizontal_source
            heading = None if source == "maintaining" else intent.selected_heading_deg
            if self._switch_heading(heading, intent.now, findings):
                if heading is not None and (knob := self._headings.get(source)):
                    knob.follow_drift(heading, int(intent.clock() // HEADING_SLOT_SECONDS))
                self._turn(HEADING, self._headings, source, heading, intent, findings)
        self._turn(BARO, self._baros, None, intent.baro_setting_hpa, intent, findings)
        self._turn(MODES, self._modes, intent.bds, engaged_modes(intent), intent, findings)

    def _turn(
        self,
        event: str,
        knobs: dict[str | None, _Knob],
        source: str | None,
        value: object,
        intent: Record,
        findings: list[Finding],
    ) -> None:
        if value is None:
            return
        if (knob := knobs.get(source)) is None or knob.is_forgotten(intent.now):
            knobs[source] = _Knob(event, value, intent.bds is None, intent.now)
        elif finding := knob.turn(value, intent.now, self._settle_seconds):
            findings.append(finding)

    def _switch_heading(self, heading: float | None, now: float, findings: list[Finding]) -> bool:
        """Note whether it has a selected heading. Returns whether it now counts as having one."""
        knob = self._has_heading
        if knob is None or knob.is_forgotten(now):
            knob = self._has_heading = _Knob("", heading is not None, True, now)
        if turned := knob.turn(heading is not None, now, self._settle_seconds):
            if heading is not None:
                findings.append(Finding("heading_on", None, heading, turned.since))
            else:
                last = list(self._headings.values())[-1].value if self._headings else None
                findings.append(Finding("heading_off", last, None, turned.since))
                self._headings.clear()
        return bool(knob.value)
