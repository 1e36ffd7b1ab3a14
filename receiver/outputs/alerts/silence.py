"""Messages for a receiver that is down or deaf, or a lost aggregator, and for their return."""

import time
from collections.abc import Iterator

from receiver.outputs.alerts.facts import HEARING, SILENCE, Facts
from receiver.outputs.ledger import Ledger
from receiver.station import receivers
from receiver.station.receivers import DEAF, DOWN, RADIO, Receiver, deafness
from receiver.station.receivers import FewestAircraft as FewestAircraft
from receiver.station.station import Station
from receiver.system.address import Address
from receiver.views import words

GONE_SECONDS, BACK_SECONDS = 30.0, 5.0
SOURCE = RADIO  # also the key of a station that could not start


class Silence:
    def __init__(self, station: Station, ledger: Ledger, fewest: FewestAircraft | None) -> None:
        self._health, self._ledger = station.health, ledger
        self._health.receivers.fewest_aircraft = fewest
        self._told = set(ledger.take(SILENCE))  # so that a restart does not tell it again
        self._changed: dict[str, tuple[bool, float]] = {}  # whether each is up, and since when
        self._looked_at = 0.0

    def news(self) -> Iterator[Facts]:
        health, now = self._health, self._health.time
        if now - self._looked_at < 1:
            return
        self._looked_at = now
        if health.radio is None and SOURCE in self._told and health.state == "receiving":
            yield from self._follow(SOURCE, f"its source, {health.source}", True, now)
        for receiver in health.receivers.listed():
            yield from self._of_receiver(receiver, now)
        for where, up_since in list(health.pushes.items()):
            name = str(Address(*where))
            key = f"push {name}"
            if up_since is not None or key in self._changed:  # one that never was has not gone
                yield from self._follow(key, f"the feed to {name}", up_since is not None, now)

    def at_the_end(self) -> Iterator[Facts]:
        """A service that fails is started again and again, so it takes a store to tell it once."""
        fault = self._health.fault
        if fault and self._ledger.is_lasting and SOURCE not in self._told:
            yield self._tell(SOURCE, f"The station has stopped: {fault}", is_back=False)

    def _of_receiver(self, receiver: Receiver, now: float) -> Iterator[Facts]:
        kind = "its source," if receiver.key == RADIO else "the receiver"
        if receiver.is_expected:
            is_up, name = receiver.state != DOWN, f"{kind} {receiver.name}"
            yield from self._follow(receiver.key, name, is_up, now, receiver.reason)
        key, subject = f"deaf {receiver.key}", f"The receiver {receiver.name}"
        if receiver.key == RADIO:
            subject = f"The station's source, {receiver.name},"
        if receiver.state == DEAF and key not in self._told:
            yield self._tell(key, f"{subject} {deafness(receiver, now)}", is_back=False)
        elif receiver.state == receivers.HEARING and receiver.hears_1090 and key in self._told:
            yield self._tell(key, f"{subject} hears aircraft again", is_back=True)

    def _follow(
        self, key: str, name: str, is_up: bool, now: float, reason: str = ""
    ) -> Iterator[Facts]:
        """A hiccup is not worth a message."""
        if self._changed.setdefault(key, (is_up, now))[0] != is_up:
            self._changed[key] = is_up, now
        lasted = now - self._changed[key][1]
        if is_up and key in self._told and lasted >= BACK_SECONDS:
            yield self._tell(key, f"The station is in touch again with {name}", is_back=True)
        elif not is_up and key not in self._told and lasted >= GONE_SECONDS:
            why = f": {reason}" if reason else ""
            yield self._tell(key, f"The station has lost {name}{why}", is_back=False)

    def _tell(self, key: str, text: str, *, is_back: bool) -> Facts:
        if is_back:
            self._told.discard(key)
            self._ledger.drop((SILENCE, key))
        else:
            self._told.add(key)
            self._ledger.put((SILENCE, key), "told", is_pressing=True)
        kind, text = HEARING if is_back else SILENCE, words.printable(text.rstrip("."))
        title, when = f"intent1090: {words.kind(kind)}", words.clock(None, time.time())
        return {
            "event": kind,
            "title": title,
            "text": f"{text}{'' if text.endswith('?') else '.'} ({when})",
        }
