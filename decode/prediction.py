"""Where an aircraft will be. For study, not for control."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Prediction:
    """None where it cannot be told. Nine times in ten, the truth is within the two margins."""

    latitude: float | None = None
    longitude: float | None = None
    altitude_ft: float | None = None  # pressure altitude
    radius_nm: float | None = None
    altitude_margin_ft: float | None = None
