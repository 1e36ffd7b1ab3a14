"""All that a prediction needs to know of an aircraft, as values."""

import math
from typing import Final

from decode.earth import Point


class VerticalMotion:
    """How an aircraft in the air is climbing or descending, and to where."""

    def __init__(
        self,
        *,
        altitude_ft: int,  # the latest pressure altitude
        age_s: float,  # how long ago that was heard
        speed_kt: float,  # over the ground, or 0 if unknown
        rate_fpm: float,  # the present rate of climb
        usual_fpm: float | None,  # the mean of this climb or descent, if its squitters show it
        selection_ft: float | None,  # the pressure altitude at which it will level off
        is_on_glide_path: bool,  # it is descending on a final approach
        is_in_approach_mode: bool,  # its autopilot says so
        sea_level_ft: float,  # the pressure altitude of the sea, going by its baro setting
        swing_fpm: float = 0.0,  # how far the rate strays from that mean
        energy_fpm: float = 0.0,  # the rate, with a gain in speed counted as height
        selection_age_s: float = math.inf,  # how long ago the crew changed that
    ) -> None:
        self.altitude_ft: Final = altitude_ft
        self.age_s: Final = age_s
        self.speed_kt: Final = speed_kt
        self.rate_fpm: Final = rate_fpm
        self.usual_fpm: Final = usual_fpm
        self.swing_fpm: Final = swing_fpm
        self.energy_fpm: Final = energy_fpm
        self.selection_ft: Final = selection_ft
        self.selection_age_s: Final = selection_age_s
        self.is_on_glide_path: Final = is_on_glide_path
        self.is_in_approach_mode: Final = is_in_approach_mode
        self.sea_level_ft: Final = sea_level_ft


class HorizontalMotion:
    """How an aircraft in the air, with a position that can be trusted, is moving over the map."""

    def __init__(
        self,
        *,
        point: Point,  # deg: the latest position
        age_s: float,  # how long ago that was heard
        speed_kt: float,  # over the ground
        track_deg: float,  # from true north
        has_trend: bool,  # the next two come from velocities that were heard lately
        turn_dps: float,  # the rate of turn, positive to the right
        date: float | None,  # Unix s, for the magnetic variation
        acceleration_kt_s: float = 0.0,  # along its track
        turn_age_s: float = math.inf,  # how long ago it was last turning
        heading_age_s: float = math.inf,  # how long ago the crew changed the selected heading
        wind: tuple[float, float] | None = None,  # kt, and the deg that it blows from
        tas_kt: int | None = None,  # the true airspeed
    ) -> None:
        self.point: Final = point
        self.age_s: Final = age_s
        self.speed_kt: Final = speed_kt
        self.track_deg: Final = track_deg
        self.has_trend: Final = has_trend
        self.turn_dps: Final = turn_dps
        self.acceleration_kt_s: Final = acceleration_kt_s
        self.turn_age_s: Final = turn_age_s
        self.heading_age_s: Final = heading_age_s
        self.wind: Final = wind
        self.tas_kt: Final = tas_kt
        self.date: Final = date
