"""A table that forgets."""

import math
from collections.abc import Hashable
from typing import Final, Generic, TypeVar

from mypy_extensions import mypyc_attr

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

MOST_AIRCRAFT: Final = 20_000
ROOM_SHARE: Final = 16  # a full table drops this share at once, so that sorting it is seldom


@mypyc_attr(serializable=True)
class _Entry(Generic[Value]):
    def __init__(self, value: Value, time: float) -> None:
        self.value, self.time = value, time


@mypyc_attr(serializable=True)
class Recent(Generic[Key, Value]):
    """Keeps an entry for `seconds` after it was last put. When full, the oldest make room."""

    def __init__(self, seconds: float, most: int = MOST_AIRCRAFT) -> None:
        self._seconds, self._most = seconds, most
        self._entries: dict[Key, _Entry[Value]] = {}
        self._swept = -math.inf

    def get(self, key: Key, now: float) -> Value | None:
        entry = self._entries.get(key)
        return entry.value if entry is not None and now - entry.time <= self._seconds else None

    def renew(self, key: Key, now: float) -> Value | None:
        """Get, and keep it for longer."""
        entry = self._entries.get(key)
        if entry is None or now - entry.time > self._seconds:
            return None
        entry.time = now
        return entry.value

    def put(self, key: Key, value: Value, now: float) -> None:
        if key not in self._entries and (
            len(self._entries) >= self._most or abs(now - self._swept) > self._seconds / 2
        ):
            self._sweep(now)
        self._entries[key] = _Entry(value, now)

    def drop(self, key: Key) -> None:
        self._entries.pop(key, None)

    def _sweep(self, now: float) -> None:
        kept = {k: entry for k, entry in self._entries.items() if now - entry.time <= self._seconds}
        if (extra := len(kept) - self._most + self._most // ROOM_SHARE + 1) > 0:
            keys = list(kept)
            by_age = sorted([(entry.time, place) for place, entry in enumerate(kept.values())])
            for _, place in by_age[:extra]:
                del kept[keys[place]]
        self._entries, self._swept = kept, now

    def values(self, now: float) -> list[Value]:
        return [each.value for each in self._entries.values() if now - each.time <= self._seconds]

    def __len__(self) -> int:
        return len(self._entries)
