"""Arguments of the Python functions, made plain or refused with a word on what is wanted."""

import datetime
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from decode import Thresholds
from decode.airfields.tables import check_tables
from decode.earth import Point


def number(name: str, value: Any, unit: str) -> float:
    if isinstance(value, str | bytes | bool) or not hasattr(value, "__float__"):
        raise TypeError(f"`{name}` is a number of {unit}, not {value!r}")
    if math.isnan(value):
        raise ValueError(f"`{name}` is a number of {unit}, not {value!r}")
    return float(value)


def positive(name: str, value: Any, unit: str) -> float | None:
    if value is None:
        return None
    if (amount := number(name, value, unit)) <= 0:
        raise ValueError(f"`{name}` is a number of {unit} above 0, not {value!r}")
    return amount


def seconds(name: str, value: Any) -> float:
    is_span = isinstance(value, datetime.timedelta)
    if (amount := value.total_seconds() if is_span else number(name, value, "seconds")) < 0:
        raise ValueError(f"`{name}` is a number of seconds that is not negative, not {value!r}")
    return float(amount)


def whole(name: str, value: Any, least: int, most: int) -> int:
    wanted = f"`{name}` is a whole number from {least} to {most}, not {value!r}"
    if isinstance(value, str | bytes) or not hasattr(value, "__int__"):
        raise TypeError(wanted)
    if not least <= value <= most or value != int(value):
        raise ValueError(wanted)
    return int(value)


def antenna(value: Any) -> Point | None:
    if value is None:
        return None
    wanted = f"`antenna` is (latitude, longitude) in degrees, not {value!r}"
    try:
        latitude, longitude = map(float, () if isinstance(value, str | bytes) else value)
    except (TypeError, ValueError):
        raise TypeError(wanted) from None
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise ValueError(wanted)
    return latitude, longitude


def names(name: str, value: Any, what: str) -> tuple[str, ...]:
    """One name, or any collection of them."""
    if value is None:
        return ()
    given = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    for each in given:
        if not isinstance(each, str):
            raise TypeError(f"`{name}` takes {what} as text, not {each!r}")
    return given


def thresholds(value: Any) -> Thresholds:
    if value is not None and not isinstance(value, Thresholds):
        raise TypeError(f"`thresholds` is a Thresholds, not {type(value).__name__}")
    return value or Thresholds()


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def sources(given: Iterable[Any]) -> list[Any]:
    """Each path as text, with lists of paths or tables opened out. All else is left as it is."""
    found: list[Any] = []
    for source in given:
        is_table = any(hasattr(source, each) for each in ("columns", "keys", "schema"))
        if is_path(source):
            found.append(os.fsdecode(source))
        elif is_table or isinstance(source, bytes) or not isinstance(source, Iterable):
            found.append(source)
        elif (items := list(source)) and all(is_path(i) or hasattr(i, "columns") for i in items):
            found += sources(items)
        else:
            found.append(items)
    return found


def paths(given: Iterable[Any]) -> tuple[str, ...]:
    found = [each for each in sources(given) if not (isinstance(each, list) and not each)]
    for each in found:
        if not isinstance(each, str):
            raise TypeError(
                f"`replay` takes paths, or a list of them, not {type(each).__name__}. "
                "For frames in memory, use `table` or a `Tracker`"
            )
    return tuple(found)


def runways(value: Any) -> str:
    """The whole path of a table of runways, which is checked."""
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"`runways` is the path of a runways.csv, not {value!r}")
    check_tables(Path(value))
    return str(Path(value).absolute())
