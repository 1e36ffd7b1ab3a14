"""Has an aircraft gone through its selected altitude? When in doubt, it has not.

A selected altitude is not a clearance, and the reported altitude is on standard pressure while
the crew may not be. An aircraft must be beyond the margin on two target states in a row, and
these raise nothing:

- A descent through a low selection that may be an approach, or after levelling off there.
- One that is within the margin on standard pressure, where the setting that it sends may be stale.
- One that sends no setting, as in DO-260A, and is within the margin on the local pressure. If that
  is unknown, any likely pressure will do. decode/traffic/pressure.py judges this case.
- One that is level, or whose target state was not heard for a while.
"""

from typing import Final

from decode.cockpit import LEAST_OFFSET_FT, dialled_altitude
from decode.events.event import PASSED, Finding, Passage
from decode.freshness import BRIEF
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.altimeter import LOWEST_TRANSITION_FT, is_flight_level
from decode.tracking.phase import is_low_for_an_approach, may_be_on_approach

APPROACHED_FT: Final = 100
ON_STANDARD_FT: Final = 150  # a level-off this near the selection shows the setting
LONGEST_SILENCE_SECONDS: Final = 30.0  # in a longer one it may have levelled off unseen


class Passing:
    """One aircraft's progress towards its present selection."""

    def __init__(self) -> None:
        self._selected: int | None = None
        self._selected_at = 0.0
        self._heard = 0.0
        self._is_done = False
        self._direction = 0
        self._start = 0
        self._has_approached = False
        self._beyond = 0  # target states in a row

    def _watch_afresh(self) -> None:
        self._direction, self._has_approached, self._beyond = 0, False, 0

    def update(
        self, aircraft: Aircraft, intent: Record, margin_ft: float
    ) -> Finding | Passage | None:
        """Judged only on an intent record, so that no change of selection was missed."""
        now, exact, altimeter = intent.now, intent.selected_altitude_ft, aircraft.altimeter
        altitude = aircraft.altitude_ft.within(BRIEF, now)
        if altitude is None or exact is None or intent.altitude_source == "holding":
            return None
        selected = dialled_altitude(exact)
        if selected != self._selected:
            self._selected, self._selected_at, self._is_done = selected, now, False
            self._watch_afresh()
        elif now - self._heard > LONGEST_SILENCE_SECONDS or aircraft.on_ground.value:
            self._watch_afresh()
        self._heard = now
        if self._is_done:
            return None

        # How far above its selection the crew's altimeter may show it, at the least and the most.
        is_level_sure = is_flight_level(intent, selected)
        is_unknown = altimeter.setting_hpa is None and not is_level_sure
        offset = 0.0 if is_level_sure else altimeter.sent_offset_ft
        other = 0.0 if altimeter.may_be_stale(selected) else offset
        above = altitude - selected
        least, most = above + min(offset, other), above + max(offset, other)
        if not self._direction:
            self._direction, self._start = 1 if most < 0 else -1 if least > 0 else 0, altitude
            return None
        if (altitude - self._start) * self._direction >= APPROACHED_FT:
            self._has_approached = True

        is_level = aircraft.band.is_level()
        if self._direction < 0 and is_low_for_an_approach(aircraft, selected, now):
            is_there = least + (LEAST_OFFSET_FT if is_unknown else 0.0) <= margin_ft
            if (
                is_there
                and not self._beyond
                and (is_level or may_be_on_approach(aircraft, intent, now))
            ):
                self._is_done = True  # on a glide path the selection is meant to be left
                return None
        if not self._has_approached or (least if self._direction > 0 else -most) <= margin_ft:
            self._beyond = 0
            return None
        # Twice in a row, and still on its way: a level aircraft has only changed its baro setting.
        if is_level and self._beyond < 2:
            self._watch_afresh()
            return None
        self._beyond += 1
        if self._beyond < 2:
            return None
        if is_unknown:
            return Passage(exact, self._selected_at, self._start, altitude)
        # A climb to a low flight level on a stale QNH looks the same, until it levels off there.
        if self._direction > 0 and selected >= LOWEST_TRANSITION_FT and above <= margin_ft:
            self._is_done = is_level and abs(above) <= ON_STANDARD_FT
            if self._is_done or not is_level:
                return None
        self._is_done = True
        return Finding(PASSED, exact, round(altitude + offset))
