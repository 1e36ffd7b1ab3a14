"""What a log's path says of its station."""

import functools
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

_ENDINGS = re.compile(r"(\.[a-z][a-z0-9-]{0,10}){1,2}$")
_KNOWN = r"\.(?:gz|zstd?|xz|bz2|zip|[ct]sv|txt|log|jsonl?|ndjson|avr|beast|bin|dat|raw|parquet)"
_KNOWN_ENDINGS = re.compile(rf"(?:{_KNOWN})+$", re.IGNORECASE)
# As logrotate numbers or dates a log: roof.csv.1, roof.csv.2.gz and roof.csv-20240314.gz.
_ROTATED = re.compile(rf"({_KNOWN})(?:\.\d{{1,4}}|-\d{{8,10}})(?:{_KNOWN})?$", re.IGNORECASE)
_DATE = re.compile(
    r"[-_. ]*(?<!\d)(?:19|20)\d\d(?:[-_]?\d\d){1,2}(?:[T_ -]?\d\d[-:\d]*Z?)?(?:_\d+)?"
)
_DATED_FOLDERS = re.compile(r"/(?:19|20)\d\d(?:/\d\d){0,3}(?=/|$)")
_NUMBERED = re.compile(r"(?:part|log|frames|messages)?[-_. \d]*")
_NUMBER = re.compile(r"(\d{1,3}(?:\.\d{1,3}){3}(?:[:_-]\d{2,5}\b)?)|\d+")  # or else an IP address
_WORD = re.compile(r"\d+(?:\.\d+)+|[^\W_]+|.", re.DOTALL)

Item = TypeVar("Item")


def _as_text(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")


def _unrotated(path: str) -> str:
    return _ROTATED.sub(r"\1", path)


def stem_of(path: str) -> str:
    return _as_text(_ENDINGS.sub("", os.path.basename(path)).lstrip("._") or "part")


@functools.lru_cache(1024)
def station_of(path: str) -> str:
    """A file's name without its date and endings, or else the nearest folder that has a name."""
    parts = os.path.abspath(path).split(os.sep)
    parts[-1] = _ENDINGS.sub("", _unrotated(parts[-1]))
    names = (_DATE.sub("", part).strip("-_. ") for part in reversed(parts))
    return _as_text(next((each for each in names if not _NUMBERED.fullmatch(each)), "station"))


def without_endings(path: str) -> str:
    """The same for a log however it is packed or rotated."""
    return _KNOWN_ENDINGS.sub("", _unrotated(os.path.abspath(path)))


def without_dates(path: str) -> str:
    return re.sub("/+", "/", _DATE.sub("", _DATED_FOLDERS.sub("", without_endings(path))))


def without_numbers(path: str) -> str:
    return _NUMBER.sub(lambda found: found[1] or "", without_dates(path))


def grouped(items: Iterable[Item], key: Callable[[Item], str]) -> dict[str, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def _in_common(words: list[list[str]]) -> int:
    """How many all begin with."""
    places = enumerate(zip(*words, strict=False))
    return next((at for at, each in places if len(set(each)) > 1), min(map(len, words)))


def differing_parts(keys: list[str]) -> list[str]:
    """Each without the words that all of them begin and end with."""
    words = [_WORD.findall(key) for key in keys]
    head = _in_common(words)
    tail = _in_common([each[head:][::-1] for each in words])
    return [_as_text("".join(each[head : len(each) - tail]).strip("-_. /")) for each in words]


def stations_by_name(paths: list[str]) -> dict[str, str]:
    """Where only the paths are known. Those that differ in a word are different stations'."""
    names: dict[str, str] = {}
    for usual, own in grouped(paths, station_of).items():
        groups = grouped(own, without_numbers)
        for part, group in zip(differing_parts(list(groups)), groups.values(), strict=True):
            names |= dict.fromkeys(group, part or usual)
    return names
