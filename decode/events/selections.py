"""What the crew changed, reported once the knob has come to rest."""

from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from decode.cockpit import STANDARD_HPA, dialled_altitude, engaged_modes
from decode.earth import turn_deg
from decode.events.event import Finding
from decode.message import Message

Value = TypeVar("Value")

_NOT_SELECTED = ("holding", "maintaining")  # sources that merely echo what the aircraft is doing
HEADING_SLACK_DEG = 2.5  # some autopilots keep the bug on the heading, which wavers
BARO_SLACK_HPA = 0.75  # under one step of TC 29, which BDS 4,0 gives more finely


class _Knob(Generic[Value]):
    """A first value is no change. From a reply, it counts only when it has come twice."""

    __slots__ = ("_is_same", "_is_set", "_pending", "_since", "value")

    def __init__(self, value: Value, is_same: Callable[[Value, Value], bool], is_set: bool) -> None:
        self.value = self._pending = value
        self._is_same, self._is_set, self._since = is_same, is_set, 0.0

    def turn(self, value: Value, now: float, settle_seconds: float) -> tuple[Value] | None:
        """The old value, if a new one has now stood for long enough."""
        if value == self.value or self._is_same(value, self.value):
            self._pending, self._is_set = self.value, True
            return None
        if not self._is_set:
            self.value = self._pending = value
            return None
        if self._pending is self.value or not self._is_same(value, self._pending):
            self._pending, self._since = value, now
        if now - self._since < settle_seconds:
            return None
        old, self.value = self.value, value
        self._pending = value
        return (old,)


def _same_altitude(one: float, other: float) -> bool:
    return dialled_altitude(one) == dialled_altitude(other)


def _same_heading(one: float, other: float) -> bool:
    return abs(turn_deg(one, other)) < HEADING_SLACK_DEG


def _same_baro(one: float, other: float) -> bool:
    both_standard = max(abs(one - STANDARD_HPA), abs(other - STANDARD_HPA)) <= 0.5
    return both_standard or abs(one - other) < BARO_SLACK_HPA


class Selections:
    """One aircraft's knobs. MCP and FMS are separate ones."""

    __slots__ = ("_has_heading", "_modes", "_numbers")

    def __init__(self) -> None:
        self._numbers: dict[tuple[str, str | None], _Knob[float]] = {}
        self._modes: dict[str | None, _Knob[list[str]]] = {}  # BDS 4,0 has fewer than TC 29
        self._has_heading: _Knob[bool] | None = None

    def update(self, message: Message, now: float, settle: float) -> Iterator[Finding | None]:
        def turn(
            event: str, source: str | None, value: float, is_same: Callable[[float, float], bool]
        ) -> Finding | None:
            if (knob := self._numbers.get((event, source))) is None:
                self._numbers[event, source] = _Knob(value, is_same, message.bds is None)
            elif old := knob.turn(value, now, settle):
                return Finding(event, old[0], value)
            return None

        altitude, source = message.selected_altitude_ft, message.altitude_source
        if altitude is not None and source not in _NOT_SELECTED:
            yield turn("altitude_selected", source, altitude, _same_altitude)
        if message.layout:
            source = message.horizontal_source
            heading = None if source in _NOT_SELECTED else message.selected_heading_deg
            yield self._switch_heading(heading, now, settle)
            if heading is not None and self._has_heading and self._has_heading.value:
                yield turn("heading_selected", source, heading, _same_heading)
        if (baro := message.baro_setting_hpa) is not None:
            yield turn("baro_set", None, baro, _same_baro)
        if (modes := engaged_modes(message)) is not None:
            if (knob := self._modes.get(message.bds)) is None:
                self._modes[message.bds] = _Knob(modes, list.__eq__, message.bds is None)
            elif old := knob.turn(modes, now, settle):
                yield Finding("mode_changed", old[0], modes)

    def _switch_heading(self, heading: float | None, now: float, settle: float) -> Finding | None:
        if self._has_heading is None:
            self._has_heading = _Knob(heading is not None, bool.__eq__, True)
        if not self._has_heading.turn(heading is not None, now, settle):
            return None
        if heading is not None:
            return Finding("heading_on", None, heading)
        gone = [
            self._numbers.pop(key) for key in list(self._numbers) if key[0] == "heading_selected"
        ]
        return Finding("heading_off", gone[-1].value if gone else None, None)
