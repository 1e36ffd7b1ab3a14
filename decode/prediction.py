"""Where an aircraft will be. For study, not for control."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Prediction:
    """Where an aircraft will be, as `Tracker.predict` gives it. None is what cannot be told.

    Nine times in ten, the truth is within `radius_nm` of the position, and within
    `altitude_margin_ft` of the pressure altitude.
    """

    latitude: float | None = None
    longitude: float | None = None
    altitude_ft: float | None = None  # pressure altitude
    radius_nm: float | None = None
    altitude_margin_ft: float | None = None
