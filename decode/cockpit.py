"""Values as the crew dials them, rather than as they are sent."""

import math
from typing import Final

from decode.intent import Intent
from decode.record import Record

STANDARD_HPA: Final = 1013.25


def offset_of(setting_hpa: float) -> float:
    """What an altimeter adds on this setting: about 27 ft for each hPa above standard."""
    return 145_442 * (math.pow(setting_hpa / STANDARD_HPA, 0.190263) - 1)


# What an altimeter adds at the extremes of the weather.
LEAST_OFFSET_FT: Final = offset_of(965.0)
MOST_OFFSET_FT: Final = offset_of(1050.0)


class CrewAltimeter:
    """What a crew's altimeter adds to a pressure altitude, up to where they set standard."""

    def __init__(self, offset_ft: float, up_to_ft: float) -> None:
        self.offset_ft: Final = offset_ft
        self.up_to_ft: Final = up_to_ft

    def offset_at(self, feet: float) -> float:
        return self.offset_ft if feet <= self.up_to_ft else 0.0

    def shown_ft(self, altitude_ft: int) -> int:
        """The altitude on the crew's own setting, which is what their selected altitude is on."""
        offset = self.offset_at(altitude_ft)
        return round((altitude_ft + offset) / 25) * 25 if offset else altitude_ft


def dialled_altitude(feet: float) -> int:
    """Steps of 32 ft turn 17,000 into 16,992. Crews select hundreds."""
    return round(feet / 100) * 100


def dialled_heading(degrees: float) -> int:
    return round(degrees) % 360


def is_standard_pressure(setting_hpa: float, layout: str | None = None) -> bool:
    """1013.25 hPa falls between two codes: 1012.8 or 1013.6, or 1012 in steps of 4."""
    return abs(setting_hpa - STANDARD_HPA) <= (2.0 if layout == "proposal-2009" else 0.5)


def engaged_modes(intent: Record | Intent) -> list[str] | None:
    """The modes that are on, or None if the aircraft does not say. DO-260A has its own."""
    if intent.vnav is not None:
        bits = [
            ("autopilot", intent.autopilot),
            ("vnav", intent.vnav),
            ("altitude_hold", intent.altitude_hold),
            ("approach", intent.approach),
            ("lnav", intent.lnav),
        ]
        return [mode for mode, is_on in bits if is_on]
    axes = [("vertical", intent.vertical_mode), ("horizontal", intent.horizontal_mode)]
    return [f"{axis}_{mode}" for axis, mode in axes if mode] or None
