"""Has an aircraft gone through its selected altitude? When in doubt, it has not.

A selected altitude is not a clearance, and the reported altitude is on standard pressure while
the crew may not be. docs/events.md lists the cases that are passed over.
"""

from decode.cockpit import ALWAYS_STANDARD_FT, dialled_altitude, indicated_altitude
from decode.events.event import Finding, Thresholds
from decode.events.motion import Motion
from decode.message import Message

PRESSURE_EXTREMES_HPA = (965.0, 1050.0)
APPROACHED_FT = 100
LONGEST_SILENCE_SECONDS = 30.0  # in a longer one it may have levelled off unseen
HIGHEST_PLATFORM_FT = 10_000  # from which an approach may begin
FINAL_FT, FINAL_KT = 5_000, 200


def _possible_altitudes(
    message: Message, altitude: int, selected: int, local_hpa: float | None, limits: Thresholds
) -> list[float]:
    """What the crew's altimeter may be showing."""
    if selected > ALWAYS_STANDARD_FT or message.altitude_reference == "flight_level":
        return [altitude]
    if (setting := message.baro_setting_hpa) is not None:
        # Some aircraft go on sending the last QNH after standard pressure is set.
        may_be_stale = selected > limits.transition_altitude_ft
        return [indicated_altitude(altitude, setting), *([altitude] if may_be_stale else [])]
    settings = PRESSURE_EXTREMES_HPA if local_hpa is None else (local_hpa,)
    return [altitude, *(indicated_altitude(altitude, setting) for setting in settings)]


def _is_on_approach(message: Message, motion: Motion, selected: int) -> bool:
    """On a glide path the selected altitude is the go-around one, and is meant to be left."""
    if message.approach is not None:
        return message.approach
    return selected <= FINAL_FT and motion.speed_kt is not None and motion.speed_kt < FINAL_KT


def _may_descend_further(
    message: Message, motion: Motion, selected: int, past: list[float], limits: Thresholds
) -> bool:
    if max(past) < -limits.altitude_margin_ft or selected > HIGHEST_PLATFORM_FT:
        return False
    return motion.is_level() or _is_on_approach(message, motion, selected)


class Passing:
    """One aircraft's progress towards its present selection."""

    __slots__ = ("_approached", "_beyond", "_direction", "_done", "_heard", "_selected", "_start")

    def __init__(self) -> None:
        self._selected: int | None = None
        self._done = False
        self._heard = 0.0
        self._watch_afresh()

    def _watch_afresh(self) -> None:
        self._direction, self._start, self._approached, self._beyond = 0, 0, False, 0

    def update(
        self,
        message: Message,
        motion: Motion,
        now: float,
        local_hpa: float | None,
        limits: Thresholds,
    ) -> Finding | None:
        """Judged only on a target state, so that a change of selection cannot have been missed."""
        altitude, exact = motion.altitude(now), message.selected_altitude_ft
        if altitude is None or exact is None or message.altitude_source == "holding":
            return None
        selected = dialled_altitude(exact)
        if selected != self._selected:
            self._selected, self._done = selected, False
            self._watch_afresh()
        elif now - self._heard > LONGEST_SILENCE_SECONDS:
            self._watch_afresh()
        self._heard = now
        if self._done:
            return None
        possible = _possible_altitudes(message, altitude, selected, local_hpa, limits)
        if not self._direction:
            side = 1 if max(possible) < selected else -1 if min(possible) > selected else 0
            self._direction, self._start = side, altitude
            return None
        self._approached |= (altitude - self._start) * self._direction >= APPROACHED_FT
        past = [(each - selected) * self._direction for each in possible]
        descending = self._direction < 0
        if descending and _may_descend_further(message, motion, selected, past, limits):
            self._done = True
            return None
        # Twice in a row, and still on its way: a level aircraft has only changed its baro setting.
        beyond = self._approached and min(past) > limits.altitude_margin_ft
        self._beyond = self._beyond + 1 if beyond else 0
        if beyond and motion.is_level():
            self._watch_afresh()
        if self._beyond < 2:
            return None
        self._done = True
        return Finding("passed_selected_altitude", exact, round(possible[0]))
