"""Which altimeter setting is it flying on?

Altitudes are reported on standard pressure, and selected on the crew's own setting. The setting
that is sent may be stale: some types go on sending the last QNH after standard pressure is set.
"""

import math
from typing import Final

from mypy_extensions import mypyc_attr

from decode.cockpit import CrewAltimeter, dialled_altitude, is_standard_pressure, offset_of
from decode.conditions import ALWAYS_STANDARD_FT
from decode.record import Record
from decode.tracking.site import USUAL_TRANSITION_FT

LOWEST_TRANSITION_FT: Final = 3000
LEVEL_AT_FT: Final = 75  # altitude hold keeps this close to the selection
NEARBY_FT: Final = 500


@mypyc_attr(serializable=True)
class Altimeter:
    def __init__(self, transition_ft: float) -> None:
        self.transition_ft = transition_ft
        self.setting_hpa: float | None = None  # as sent
        self.sent_offset_ft = 0.0
        self._standard_from_ft = math.inf  # going by where it has levelled off on this setting
        self._has_used_it_higher = False  # than the transition altitude that we were told
        self._is_climbing_to_level = False
        self._is_between_levels = False
        self._was_set_in_flight = False

    def update(self, intent: Record, altitude: int | None, is_level: bool) -> None:
        setting = intent.baro_setting_hpa
        if setting != self.setting_hpa:
            is_local = setting is not None and not is_standard_pressure(setting, intent.layout)
            offset = offset_of(setting) if is_local and setting is not None else 0.0
            if abs(offset - self.sent_offset_ft) > 30:  # Comm-B and TC 29 round it differently
                self._standard_from_ft, self._has_used_it_higher = math.inf, False
                self._was_set_in_flight = self.setting_hpa is not None
            self.setting_hpa, self.sent_offset_ft = setting, offset
        if not self.sent_offset_ft or altitude is None or intent.selected_altitude_ft is None:
            return
        selected = dialled_altitude(intent.selected_altitude_ft)
        on_standard = abs(altitude - selected) <= LEVEL_AT_FT
        on_setting = abs(altitude + self.sent_offset_ft - selected) <= LEVEL_AT_FT
        self._is_climbing_to_level = selected > self.transition_ft and (
            selected > altitude + abs(self.sent_offset_ft) + LEVEL_AT_FT
            or (self._is_climbing_to_level and selected > altitude - NEARBY_FT)
        )
        # Where the transition altitude is only our default, it may well be 18,000 ft.
        is_told = self.transition_ft != USUAL_TRANSITION_FT and not self._was_set_in_flight
        self._is_between_levels = is_told and selected > self.transition_ft + 2 * NEARBY_FT
        if is_level and on_standard and not on_setting and selected >= LOWEST_TRANSITION_FT:
            self._standard_from_ft = min(float(selected), self.transition_ft) - NEARBY_FT
        elif is_level and on_setting and not on_standard:
            self._standard_from_ft = math.inf
            self._has_used_it_higher = self._has_used_it_higher or selected > self.transition_ft

    def in_use(self) -> CrewAltimeter:
        """The setting that the crew most likely has, and up to which altitude."""
        up_to_ft = min(float(ALWAYS_STANDARD_FT), self._standard_from_ft - 1)
        is_bound_for_a_level = self._is_climbing_to_level or self._is_between_levels
        if is_bound_for_a_level and not self._has_used_it_higher:
            up_to_ft = min(up_to_ft, self.transition_ft)
        return CrewAltimeter(self.sent_offset_ft, up_to_ft)

    def selection_ft(self, intent: Record | None) -> float | None:
        """The pressure altitude at which it will level off."""
        if intent is None or intent.selected_altitude_ft is None:
            return None
        if intent.altitude_source == "holding":
            return None
        selected = dialled_altitude(intent.selected_altitude_ft)
        if not self.sent_offset_ft or is_flight_level(intent, selected):
            return float(selected)
        return selected - self.in_use().offset_at(selected)

    def may_be_stale(self, selected: int) -> bool:
        """Whether the crew may well be on standard pressure by this selection."""
        return selected > self.transition_ft or selected >= self._standard_from_ft


def is_flight_level(intent: Record, selected: int) -> bool:
    return selected > ALWAYS_STANDARD_FT or intent.altitude_reference == "flight_level"
