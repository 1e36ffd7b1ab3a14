"""What each of a station's receivers brings: its frames, and those that no other heard."""

import logging
from typing import Final

from receiver.reception import FROM_MLAT, FROM_SBS, FROM_UAT, Reception

log = logging.getLogger(__name__)

MOST_RECEIVERS: Final = 80
QUIET_SECONDS: Final = 60.0
QUIET_FRAMES: Final = 1000  # that the others must hear meanwhile
_MADE_UP: Final = FROM_MLAT | FROM_SBS | FROM_UAT


class Receiver:
    def __init__(self, name: str) -> None:
        self.name = name
        self.frames = 0
        self.shared = 0  # that another gave too, as `Duplicates` counts them
        self.heard_at: float | None = None
        self.total_then: int | None = None  # of all receivers, when it last heard on 1090 MHz
        self.is_quiet = False


class Receivers:
    def __init__(self) -> None:
        self.by_name: dict[str, Receiver] = {}
        self._total = 0

    def named(self, name: str) -> Receiver:
        if name not in self.by_name:
            if len(self.by_name) >= MOST_RECEIVERS:
                ages = [(r.heard_at or 0.0, r.name) for r in self.by_name.values()]
                del self.by_name[min(ages)[1]]
            self.by_name[name] = Receiver(name)
        return self.by_name[name]

    def count(self, name: str, frames: list[Reception], now: float) -> None:
        if not frames:
            return
        own = self.named(name)
        own.frames, own.heard_at = own.frames + len(frames), now
        if frames[0].marks & _MADE_UP:
            return
        own.total_then = self._total = self._total + len(frames)
        if len(self.by_name) > 1:
            self._tell_of_the_quiet(own, now)

    def _tell_of_the_quiet(self, heard: Receiver, now: float) -> None:
        if heard.is_quiet:
            heard.is_quiet = False
            log.info("%s gives frames again.", heard.name)
        for each in self.by_name.values():
            if each.is_quiet or each.heard_at is None or each.total_then is None:
                continue
            quiet = now - each.heard_at
            if quiet >= QUIET_SECONDS and self._total - each.total_then >= QUIET_FRAMES:
                each.is_quiet = True
                log.warning("%s has given no frame for %.0f s, and others have.", each.name, quiet)
