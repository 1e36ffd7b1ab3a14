"""Values as the crew sees them, rather than as they are sent."""

from decode.message import TargetState

STANDARD_HPA = 1013.25
ALWAYS_STANDARD_FT = 18_000  # the highest transition altitude in wide use
_MODES = ("autopilot", "vnav", "altitude_hold", "approach", "lnav")


def dialled_altitude(feet: float) -> int:
    """Steps of 32 ft turn 17,000 into 16,992. Crews select hundreds."""
    return round(feet / 100) * 100


def dialled_heading(degrees: float) -> int:
    return round(degrees) % 360


def is_standard_pressure(state: TargetState) -> bool:
    """1013.25 hPa falls between two codes: 1012.8 or 1013.6, or 1012 in steps of 4."""
    half_step = 2.0 if state.layout == "proposal-2009" else 0.5
    return abs((state.baro_setting_hpa or 0) - STANDARD_HPA) <= half_step


def indicated_altitude(pressure_altitude_ft: float, setting_hpa: float) -> float:
    """What an altimeter shows on this setting: about 27 ft more for each hPa above standard."""
    return pressure_altitude_ft - 145_442 * (1 - float((setting_hpa / STANDARD_HPA) ** 0.190263))


def pressure_altitude(indicated_ft: float, state: TargetState | None) -> float:
    """Where an aircraft is on standard pressure when its altimeter shows this."""
    if state is None or state.baro_setting_hpa is None or is_standard_pressure(state):
        return indicated_ft
    return indicated_ft - indicated_altitude(0, state.baro_setting_hpa)


def cockpit_altitude(pressure_altitude_ft: int | None, state: TargetState | None) -> int | None:
    """The altitude on the crew's own setting, which is what their selected altitude is on."""
    if pressure_altitude_ft is None or pressure_altitude_ft > ALWAYS_STANDARD_FT:
        return pressure_altitude_ft
    if state is None or state.baro_setting_hpa is None or is_standard_pressure(state):
        return pressure_altitude_ft
    return round(indicated_altitude(pressure_altitude_ft, state.baro_setting_hpa) / 25) * 25


def engaged_modes(state: TargetState) -> list[str] | None:
    """None if the aircraft does not say. DO-260A has modes of its own."""
    if state.vnav is not None:
        return [mode for mode in _MODES if getattr(state, mode)]
    axes = {"vertical": state.vertical_mode, "horizontal": state.horizontal_mode}
    return [f"{axis}_{mode}" for axis, mode in axes.items() if mode] or None
