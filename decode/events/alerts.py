"""Emergencies and TCAS resolution advisories, each reported when it begins."""

from collections.abc import Iterator

from decode.events.event import Finding
from decode.message import Message, was_believed

EMERGENCY_SQUAWKS = {"7500": "unlawful", "7600": "nordo", "7700": "general"}
ADVISORY_SECONDS = 30.0  # an advisory not heard of for this long is over
SOURCE_SECONDS = 60.0


class Alerts:
    """One aircraft's. Its messages need not agree, so each kind is followed on its own."""

    __slots__ = ("_advisories", "_emergencies", "_reported", "_squawk")

    def __init__(self) -> None:
        self._emergencies: dict[int | None, tuple[str, float]] = {}  # by type code; None: squawk
        self._advisories: dict[int | None, float] = {}
        self._reported: set[str] = set()
        self._squawk: str | None = None

    def update(self, message: Message, now: float) -> Iterator[Finding]:
        if message.emergency is not None:
            self._emergencies[message.tc] = message.emergency, now
        if message.squawk is not None:
            # A reply has no parity of its own, so it must come twice.
            if message.tc is not None or (message.squawk == self._squawk and not message.doubtful):
                self._emergencies[None] = EMERGENCY_SQUAWKS.get(message.squawk, "none"), now
            self._squawk = message.squawk
        if message.emergency is not None or message.squawk is not None:
            yield from self._new_emergency(now)
        if not was_believed(message):
            return
        if message.tcas_ra_active:
            if all(now - time > ADVISORY_SECONDS for time in self._advisories.values()):
                yield Finding("tcas_ra")
            self._advisories[message.tc] = now
        elif message.tcas_ra_active is False:
            self._advisories.pop(message.tc, None)

    def _new_emergency(self, now: float) -> Iterator[Finding]:
        declared = [
            kind
            for kind, time in self._emergencies.values()
            if kind != "none" and now - time <= SOURCE_SECONDS
        ]
        if not declared:
            self._reported.clear()
        elif declared[0] not in self._reported:
            yield Finding("emergency", None, declared[0])
        self._reported.update(declared)
