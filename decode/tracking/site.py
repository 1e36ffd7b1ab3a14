"""What the tracker is told of the place where it listens."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.earth import Point

USUAL_TRANSITION_FT: Final = 6000.0


@mypyc_attr(serializable=True)
class Site:
    def __init__(
        self,
        antenna: Point | None = None,
        max_range_nm: float | None = None,
        transition_altitude_ft: float = USUAL_TRANSITION_FT,
    ) -> None:
        self.antenna, self.max_range_nm = antenna, max_range_nm
        self.transition_altitude_ft = transition_altitude_ft
        self.beyond_horizon: Point | None = None  # a sure position that no antenna here could hear
