"""An aircraft at one moment near the ground, as much as is needed to find its runway."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.conditions import AEROPLANES
from decode.earth import Point

AIRLINER_KT: Final = 120.0
NEED_NO_RUNWAY: Final = ("A7", "B2", "B3")  # helicopters, balloons and parachutists


@mypyc_attr(serializable=True)
class Sighting:
    def __init__(self, time: float, point: Point, category: str | None) -> None:
        self.time = time
        self.date: float | None = None  # Unix s
        self.point = point
        self.category = category or "A0"
        self.is_placed = True  # if not, `point` is where it last was
        self.on_ground = False
        self.feet: float | None = None  # above the sea
        self.is_true_height = False  # if not, `feet` is a pressure altitude
        self.track_deg: float | None = None
        self.speed_kt: float | None = None
        self.rate_fpm = 0.0
        self.is_straight = False

    def is_large(self) -> bool:
        """Whether it is an aeroplane of over 7 t. One that does not say is judged by its speed."""
        is_unsaid = self.category[1:] in ("0", "6")
        return self.category in AEROPLANES or (is_unsaid and (self.speed_kt or 0.0) >= AIRLINER_KT)

    def needs_runway(self) -> bool:
        return self.category not in NEED_NO_RUNWAY
