"""What a stamp may count."""

from collections.abc import Callable
from typing import NamedTuple

from receiver.formats.ticks import seconds_of
from receiver.sources.clock.dates import DAY, SPREADSHEET_DAYS_TO_1970, UNIX_UNITS, unix_unit_of

SECONDS_UNTIL_1970 = {1601: 11_644_473_600, 1: 62_135_596_800}


class Scale(NamedTuple):
    name: str
    seconds: Callable[[float], float]
    allows: Callable[[float], bool] = lambda _: True
    gives_dates: bool = False  # its seconds are Unix time


def _is_whole(stamp: float) -> bool:
    return stamp == int(stamp)


def _gps_seconds(stamp: float) -> float:
    """18 bits of second of the day, and 30 of nanosecond."""
    return (int(stamp) >> 30) + (int(stamp) & 0x3FFFFFFF) / 1e9


def _is_gps(stamp: float) -> bool:
    return _is_whole(stamp) and int(stamp) >> 30 <= DAY and int(stamp) & 0x3FFFFFFF < 10**9


BY_OPTION = {
    "12M": Scale("a 12 MHz count", seconds_of, _is_whole),
    "20M": Scale("a 20 MHz count", lambda stamp: stamp / 20e6, _is_whole),
    "48M": Scale("a 48 MHz count", lambda stamp: stamp / 48e6, _is_whole),
    "gps": Scale("GPS time of day", _gps_seconds, _is_gps),
}
SECONDS = Scale("seconds", lambda stamp: stamp)
SPREADSHEET = Scale(
    "a spreadsheet's days",
    lambda stamp: round((stamp - SPREADSHEET_DAYS_TO_1970) * DAY, 5),
    lambda stamp: 32_874 <= stamp < 73_051,  # 1990 to 2100
    gives_dates=True,
)


def _since(year: int, name: str, per_second: float) -> Scale:
    """As Windows counts from 1601, and .NET from the year 1."""

    def seconds(stamp: float) -> float:
        return round(stamp / per_second - SECONDS_UNTIL_1970[year], 5)

    return Scale(
        f"{name} since the year {year}", seconds, lambda stamp: 1e9 < seconds(stamp) < 4e9, True
    )


def _unix(unit: float) -> Scale:
    return Scale(
        f"Unix {UNIX_UNITS[unit]}",
        lambda stamp: stamp / unit,
        lambda stamp: unix_unit_of(stamp) == unit,
        gives_dates=True,
    )


UNIX = {unit: _unix(unit) for unit in UNIX_UNITS}
# The first of each is the usual one. Of two that fit alike, the earlier is taken.
OF_TICKS = tuple(BY_OPTION.values())
OF_NUMBERS = (
    SECONDS,
    _since(1601, "milliseconds", 1e3),
    _since(1601, "microseconds", 1e6),
    _since(1601, "steps of 100 ns", 1e7),
    _since(1, "steps of 100 ns", 1e7),
    Scale("milliseconds", lambda stamp: stamp / 1e3),
    Scale("microseconds", lambda stamp: stamp / 1e6),
    Scale("nanoseconds", lambda stamp: stamp / 1e9, _is_whole),
    *OF_TICKS,
)
