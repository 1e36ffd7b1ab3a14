"""A table that forgets."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

MOST_AIRCRAFT = 20_000


class Recent(Generic[Key, Value]):
    """Keeps an entry for `seconds` after it was last put. When full, the oldest makes room."""

    def __init__(self, seconds: float, most: int = MOST_AIRCRAFT) -> None:
        self._seconds, self._most = seconds, most
        self._entries: OrderedDict[Key, tuple[float, Value]] = OrderedDict()

    def get(self, key: Key, now: float) -> Value | None:
        entry = self._entries.get(key)
        return entry[1] if entry and now - entry[0] <= self._seconds else None

    def put(self, key: Key, value: Value, now: float) -> None:
        entries = self._entries
        if key in entries:
            entries.move_to_end(key)
        else:
            self._expire(now)
            if len(entries) >= self._most:
                entries.popitem(last=False)
        entries[key] = now, value

    def keep(self, key: Key, make: Callable[[Key], Value], now: float) -> Value:
        """Get or make, and put. An entry put within the last second is left as it is."""
        entry = self._entries.get(key)
        if entry and now - entry[0] < 1:
            return entry[1]
        value = entry[1] if entry and now - entry[0] <= self._seconds else make(key)
        self.put(key, value, now)
        return value

    def _expire(self, now: float) -> None:
        entries = self._entries
        while entries and now - next(iter(entries.values()))[0] > self._seconds:
            entries.popitem(last=False)

    def values(self, now: float) -> Iterator[Value]:
        return (value for time, value in self._entries.values() if now - time <= self._seconds)

    def __len__(self) -> int:
        return len(self._entries)
