"""Most frames repeat exactly within a few seconds, and need not be read again."""

from decode.contents.position import AirbornePosition
from decode.contents.reading import Reading, read_frame

GENERATION_SECONDS = 3.0
LEAST_IN_GENERATION, MOST_IN_GENERATION = 1000, 40_000


class Repeats:
    """Holds the readings of this generation and the last, so its size follows the traffic."""

    def __init__(self, layout: str) -> None:
        self._layout = layout
        self._new: dict[bytes, Reading] = {}
        self._old: dict[bytes, Reading] = {}
        self._began = 0.0

    def read(self, data: bytes, now: float) -> Reading:
        """Its message is shared, and must be copied. Raises FrameError."""
        if (found := self._new.get(data)) is None:
            found = self._old.get(data) or read_frame(data, self._layout)
            if type(found.contents) is AirbornePosition:  # it never comes twice
                return found
            size = len(self._new)
            is_old = size >= LEAST_IN_GENERATION and now - self._began > GENERATION_SECONDS
            if is_old or size == MOST_IN_GENERATION:
                self._new, self._old, self._began = {}, self._new, now
            self._new[data] = found
        return found
