"""What the crew changed, reported once the knob has come to rest."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

from decode.cockpit import dialled_altitude, dialled_heading, engaged_modes, is_standard_pressure
from decode.events.event import Finding
from decode.message import Message

_NOT_SELECTED = ("holding", "maintaining")  # sources that merely echo what the aircraft is doing


@dataclass(slots=True)
class _Knob:
    setting: Hashable  # what the crew would call the value: 16,992 and 17,024 ft are one setting
    value: Any
    pending: Hashable = None
    since: float = 0.0


def _readings(message: Message) -> Iterator[tuple[str, str | None, Hashable, Any]]:
    """(event, source, setting, value) for each knob that the message gives."""
    altitude, heading = message.selected_altitude_ft, message.selected_heading_deg
    if altitude is not None and message.altitude_source not in _NOT_SELECTED:
        yield "altitude_selected", message.altitude_source, dialled_altitude(altitude), altitude
    if heading is not None and message.horizontal_source not in _NOT_SELECTED:
        yield "heading_selected", message.horizontal_source, dialled_heading(heading), heading
    if (baro := message.baro_setting_hpa) is not None:
        yield "baro_set", None, "STD" if is_standard_pressure(message) else baro, baro
    if (modes := engaged_modes(message)) is not None:
        yield "mode_changed", None, tuple(modes), modes


class Selections:
    """One aircraft's knobs. MCP and FMS are separate ones, and a first value is no change."""

    __slots__ = ("_knobs",)

    def __init__(self) -> None:
        self._knobs: dict[tuple[str, str | None], _Knob] = {}

    def update(self, message: Message, now: float, settle_seconds: float) -> Iterator[Finding]:
        for event, source, setting, value in _readings(message):
            knob = self._knobs.get((event, source))
            if knob is None or setting == knob.setting:
                self._knobs[event, source] = _Knob(setting, value)
                continue
            if setting != knob.pending:
                knob.pending, knob.since = setting, now
            if now - knob.since >= settle_seconds:
                self._knobs[event, source] = _Knob(setting, value)
                yield Finding(event, knob.value, value)
