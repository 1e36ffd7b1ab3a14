"""What a whole log carries, which tells an aircraft's silence from a filter's work."""

from typing import Final

from decode.frame import seal
from receiver.reception import Reception

FEW_AIRCRAFT: Final = 2  # that may well all be of version 0
_SINCE_VERSION_1: Final = {"squawk", "target_state", "version"}
_KINDS: Final = {
    **dict.fromkeys(range(1, 5), "callsign"),
    **dict.fromkeys(range(9, 19), "position"),
    19: "velocity",
    28: "squawk",
    29: "target_state",
    31: "version",
}


class Carried:
    def __init__(self) -> None:
        self._kinds: set[str] = set()
        self._senders: set[bytes] = set()  # up to one more than a few

    def add(self, frames: list[Reception]) -> None:
        """Of every aircraft, chosen or not."""
        for frame in frames:
            data = frame.data
            if len(data) != 14 or data[0] >> 3 != 17 or not (kind := _KINDS.get(data[4] >> 3)):
                continue
            is_counted = len(self._senders) > FEW_AIRCRAFT or data[1:4] in self._senders
            if (kind not in self._kinds or not is_counted) and seal(data[:11]) == data:
                self._kinds.add(kind)
                if not is_counted:
                    self._senders.add(data[1:4])

    def may_lack(self, kind: str) -> bool:
        """Whether this message may have been filtered out, as no aircraft was heard to send it."""
        if kind == "version" and not self._kinds & _SINCE_VERSION_1:
            return len(self._senders) > FEW_AIRCRAFT
        return kind not in self._kinds
