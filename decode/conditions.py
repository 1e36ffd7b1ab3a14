"""The words and limits by which an aircraft's condition is told, for the tracker and its users."""

from typing import Final

# The verdict on an aircraft's GNSS position.
GOOD: Final = "good"
DEGRADED: Final = "degraded"
LOST: Final = "lost"
JUMPING: Final = "jumping"
IMPLAUSIBLE: Final = "implausible"
UNTRUSTED: Final = (JUMPING, IMPLAUSIBLE)  # there are positions, but they feed nothing
GOOD_NIC: Final = 7  # these two are the least that 14 CFR 91.227 allows
GOOD_NAC_P: Final = 8

# The phases of flight.
GROUND: Final = "ground"
CLIMB: Final = "climb"
LEVEL: Final = "level"
DESCENT: Final = "descent"
APPROACH: Final = "approach"

LEVEL_FPM: Final = 250.0  # altitude hold keeps the vertical rate within this
LEVEL_SECONDS: Final = 12.0  # a shorter pause is part of a climb
GLIDE_FPM_A_KT: Final = 5.3  # the rate of descent on a slope of three degrees
HIGHEST_PLATFORM_FT: Final = 10_000  # no approach starts higher
ALWAYS_STANDARD_FT: Final = 18_000  # the highest transition altitude in wide use

AEROPLANES: Final = ("A2", "A3", "A4", "A5")  # the emitter categories of those over 7 t
EMERGENCY_SQUAWKS: Final = {"7500": "unlawful", "7600": "nordo", "7700": "general"}
