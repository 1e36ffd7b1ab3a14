"""What the alerts ask the store to remember: the notes that each destination has not had yet."""

import threading
from collections.abc import Callable

Key = tuple[str, str]  # a destination, and the id of a note
Rows = dict[Key, str | None]  # None is a row to delete
EVERY_RULE = ""  # among those that told of a flight, where an earlier release kept no list


class Ledger:
    """Safe on any thread. With no store behind it, it forgets what it is given."""

    def __init__(self, hurry: Callable[[], None] | None = None) -> None:
        self._hurry, self._lock = hurry, threading.Lock()
        self.announced: dict[str, set[str]] = {}  # the watch rules that told of each open flight
        self._recalled: dict[Key, str] = {}
        self._new: Rows = {}
        self._handed: set[Key] = set()  # to the store, since its last commit
        self._committed: set[Key] = set()
        self._gone: set[Key] = set()
        self._is_pressing = False

    @property
    def is_lasting(self) -> bool:
        return self._hurry is not None

    def recall(self, rows: dict[Key, str]) -> None:
        self._recalled, self._committed = rows, set(rows)

    def take(self, destination: str) -> dict[str, str]:
        """What an earlier run left for it."""
        keys = [key for key in self._recalled if key[0] == destination]
        return {key[1]: self._recalled.pop(key) for key in keys}

    def unclaimed(self) -> dict[Key, str]:
        return dict(self._recalled)

    def put(self, key: Key, text: str, *, is_pressing: bool) -> None:
        if self._hurry:
            with self._lock:
                self._new[key] = text
                self._gone.discard(key)
                self._is_pressing |= is_pressing

    def drop(self, key: Key, *, with_the_new: bool = False) -> None:
        """`with_the_new`: not before what has been put in its place is committed."""
        with self._lock:
            if with_the_new:
                self._new[key] = None
                return
            self._new.pop(key, None)
            was_committed = key in self._committed
            if was_committed or key in self._handed:
                self._gone.add(key)
            self._handed.discard(key)
            self._committed.discard(key)
        if was_committed and self._hurry:
            self._hurry()  # or a restart would send it again

    def hand_over(self, rows: Rows) -> bool:
        """With the events that they tell of, to be committed as one. True if that cannot wait."""
        if not self._new:
            return False
        with self._lock:
            rows.update(self._new)
            self._handed.update(self._new)
            is_pressing, self._is_pressing, self._new = self._is_pressing, False, {}
        return is_pressing

    def before_commit(self, rows: Rows) -> None:
        with self._lock:
            rows.update(dict.fromkeys(self._gone))
            self._committed |= self._handed
            self._handed, self._gone = set(), set()
