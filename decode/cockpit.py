"""Values as the crew dials them, rather than as they are sent."""

from typing import Final

from decode.record import Record

STANDARD_HPA: Final = 1013.25


def dialled_altitude(feet: float) -> int:
    """Steps of 32 ft turn 17,000 into 16,992. Crews select hundreds."""
    return round(feet / 100) * 100


def dialled_heading(degrees: float) -> int:
    return round(degrees) % 360


def is_standard_pressure(setting_hpa: float, layout: str | None = None) -> bool:
    """1013.25 hPa falls between two codes: 1012.8 or 1013.6, or 1012 in steps of 4."""
    return abs(setting_hpa - STANDARD_HPA) <= (2.0 if layout == "proposal-2009" else 0.5)


def engaged_modes(intent: Record) -> list[str] | None:
    """None if the aircraft does not say. DO-260A has modes of its own."""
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
