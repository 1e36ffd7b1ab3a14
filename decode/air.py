"""The standard atmosphere, and what airspeeds say of the real one."""

import math
from typing import Final

KELVIN: Final = 273.15
SEA_LEVEL_KELVIN: Final = 288.15
SEA_LEVEL_SOUND_KT: Final = 661.47
TROPOPAUSE_FT: Final = 36_089
KELVIN_A_FOOT: Final = 0.0019812


def standard_temperature_c(altitude_ft: float) -> float:
    return SEA_LEVEL_KELVIN - KELVIN - KELVIN_A_FOOT * min(altitude_ft, TROPOPAUSE_FT)


def mach_of(ias_kt: float, altitude_ft: float) -> float:
    """It depends on the pressure alone, so it holds on any day."""
    pressure = math.pow((standard_temperature_c(altitude_ft) + KELVIN) / SEA_LEVEL_KELVIN, 5.25588)
    pressure *= math.exp(-max(altitude_ft - TROPOPAUSE_FT, 0) / 20_806)
    impact = math.pow(1 + 0.2 * (ias_kt / SEA_LEVEL_SOUND_KT) ** 2, 3.5) - 1
    return math.sqrt(5 * (math.pow(impact / pressure + 1, 2 / 7) - 1))


def temperature_c(tas_kt: float, mach: float) -> float:
    return SEA_LEVEL_KELVIN * (tas_kt / mach / SEA_LEVEL_SOUND_KT) ** 2 - KELVIN


def total_temperature_c(static_c: float, mach: float) -> float:
    return (static_c + KELVIN) * (1 + 0.2 * mach**2) - KELVIN


def wind_of(
    ground_speed_kt: float, track_deg: float, tas_kt: float, true_heading_deg: float
) -> tuple[float, float]:
    """Its speed, and where it blows from: the air vector less the ground vector."""
    track, heading = math.radians(track_deg), math.radians(true_heading_deg)
    east = tas_kt * math.sin(heading) - ground_speed_kt * math.sin(track)
    north = tas_kt * math.cos(heading) - ground_speed_kt * math.cos(track)
    return math.hypot(east, north), math.degrees(math.atan2(east, north)) % 360
