"""The times that a program gives to a Tracker: their types, and the two usual mistakes."""

import math
from typing import Any, Final

from decode.freshness import MINUTE, NEVER

LATEST_SECONDS: Final = 1e11  # the year 5138, or 1973 in milliseconds
FAR_BACK_SECONDS: Final = 15.0  # a feed may be late by less
MOST_FAR_BACK: Final = 20
MOST_SPARSE_IN_A_ROW: Final = 50
POSITIONS_CHECKED: Final = 5000

_REMEDY: Final = "intent1090.table takes frames in any order, with times in any unit."
UNSORTED: Final = (
    "The frames' times go back, so positions and events will be missing. Sort the frames by time. "
    + _REMEDY
)
NOT_SECONDS: Final = (
    "The frames' times look like milliseconds or less, so positions and events will be missing. "
    "Give them in seconds. " + _REMEDY
)


def is_date(time: Any) -> bool:
    """A datetime, a pandas Timestamp or a numpy datetime64."""
    return hasattr(time, "utcoffset") or type(time).__name__ == "datetime64"


def seconds_of(time: Any, name: str) -> Any:
    """A number stays as it is, and a date becomes Unix seconds. NaN and NaT are no time."""
    if isinstance(time, float) and math.isfinite(time):
        return time
    if time is None or type(time).__name__ in ("NAType", "NaTType") or time != time:
        return None
    if type(time).__name__ in ("datetime64", "timedelta64"):
        return int(time.astype(f"{type(time).__name__}[us]").astype("int64")) / 1e6
    if hasattr(time, "total_seconds"):
        return time.total_seconds()
    if hasattr(time, "timestamp"):
        if time.utcoffset() is None:  # UTC, as in a log
            return round((time - type(time)(1970, 1, 1)).total_seconds(), 6)
        return time.timestamp()
    try:
        is_finite = math.isfinite(float(time))
    except (TypeError, ValueError):
        raise TypeError(f"`{name}` is a number of seconds or a datetime, not {time!r}") from None
    if not is_finite:
        raise ValueError(f"`{name}` is a finite number of seconds, not {time!r}")
    return time


class TimeCheck:
    """Notices frames that are not sorted, and times that are not in seconds."""

    def __init__(self) -> None:
        self._latest = NEVER
        self._far_back = 0
        self._positions = 0
        self._position_times: dict[str, float] = {}
        self._sparse_in_a_row = 0
        self._has_complained = False

    def complaint(self, time: float, icao: str, is_position: bool) -> str | None:
        """What is wrong with the times so far. It is said only once."""
        if self._has_complained:
            return None
        if time < self._latest - FAR_BACK_SECONDS:
            self._far_back += 1
        self._latest = max(self._latest, time)
        if is_position and self._positions < POSITIONS_CHECKED:
            self._note_position(time, icao)
        if time > LATEST_SECONDS or self._sparse_in_a_row >= MOST_SPARSE_IN_A_ROW:
            self._has_complained = True
            return NOT_SECONDS
        if self._far_back >= MOST_FAR_BACK:
            self._has_complained = True
            return UNSORTED
        return None

    def _note_position(self, time: float, icao: str) -> None:
        """An aircraft sends two a second, which in milliseconds seem minutes apart."""
        self._positions += 1
        earlier = self._position_times.get(icao)
        self._position_times[icao] = time
        if earlier is not None and time != earlier:
            self._sparse_in_a_row = self._sparse_in_a_row + 1 if time - earlier > MINUTE else 0
