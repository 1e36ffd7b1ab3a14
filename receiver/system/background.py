"""Writing that may block, moved off the thread that must not."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Backlog(Generic[Item]):
    """Hands items to `handle` on a thread of its own, and refuses them past `limit` bytes.

    An OSError from `handle` ends the work and is kept in `error`.
    """

    def __init__(self, name: str, handle: Callable[[Item], None], limit: int) -> None:
        self.error: OSError | None = None
        self._handle, self._limit = handle, limit
        self._items: deque[tuple[Item, int]] = deque()
        self._size = 0
        self._closed = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._thread.start()

    def offer(self, item: Item, size: int) -> bool:
        with self._changed:
            if self.error or self._size + size > self._limit:
                return False
            self._items.append((item, size))
            self._size += size
            self._changed.notify()
        return True

    def close(self, seconds: float) -> bool:
        """Wait this long for the rest to be handled. False if it was not."""
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._items or self._closed)
                if not self._items:
                    return
                item, size = self._items.popleft()
            try:
                self._handle(item)
            except OSError as error:
                self.error = error
                return
            with self._changed:
                self._size -= size
