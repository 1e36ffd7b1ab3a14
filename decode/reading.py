"""One value as it was heard."""

from typing import Any, Final

from mypy_extensions import mypyc_attr

from decode.frames.origin import MLAT, Origin
from decode.freshness import NEVER


@mypyc_attr(serializable=True)
class Reading:
    """It never changes, so snapshots share it until a newer value comes."""

    def __init__(self, value: Any, time: float, origin: Origin) -> None:
        self.value = value
        self.time = time  # s: when it was heard, on the source's clock
        self.origin: Origin = origin


UNHEARD: Final = Reading(None, NEVER, MLAT)
