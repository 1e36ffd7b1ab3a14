"""Most frames repeat exactly within a few seconds, and need not be decoded again."""

from decode.frame import Reading, read_frame

GENERATION_SECONDS = 3.0
MOST_IN_GENERATION = 40_000


class Repeats:
    """Holds the readings of this generation and the last, so its size follows the traffic."""

    def __init__(self, reading: str) -> None:
        self._reading = reading
        self._new: dict[bytes, Reading] = {}
        self._old: dict[bytes, Reading] = {}
        self._began = 0.0

    def read(self, data: bytes, now: float) -> Reading:
        if found := self._new.get(data):
            return found
        found = self._old.get(data) or read_frame(data, self._reading)
        if "cpr_format" not in found.fields["_details"]:  # a position never comes twice
            if now - self._began > GENERATION_SECONDS or len(self._new) == MOST_IN_GENERATION:
                self._new, self._old, self._began = {}, self._new, now
            self._new[data] = found
        return found
