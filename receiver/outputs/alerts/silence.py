"""Has the station stopped hearing? Only on evidence: a quiet night is not a fault."""

import time
from collections.abc import Callable, Iterator

from receiver.errors import ReceiverError
from receiver.outputs.alerts.facts import HEARING, SILENCE, Facts
from receiver.outputs.ledger import Ledger
from receiver.station.station import Station
from receiver.system.address import Address
from receiver.views import words

GONE_SECONDS, BACK_SECONDS = 30.0, 5.0
# Aircraft leave one by one, so five at once is the antenna.
SUDDEN_AIRCRAFT, SUDDEN_SECONDS = 5, 120.0
USUAL_AIRCRAFT, USUAL_DAYS, EMPTY_SECONDS = 10, 3, 1800.0
SOURCE, SKY = "source", "sky"

FewestAircraft = Callable[[list[int]], int]  # that the store has in any of these hours


class Silence:
    def __init__(self, station: Station, ledger: Ledger, fewest: FewestAircraft | None) -> None:
        self._station, self._ledger, self._fewest = station, ledger, fewest
        self._told = set(ledger.take(SILENCE))  # so that a restart does not tell it again
        self._changed: dict[str, tuple[bool, float]] = {}  # whether each is up, and since when
        self._aircraft = 0  # in the sky when it was last heard
        self._looked_at = self._asked_at = 0.0

    def news(self) -> Iterator[Facts]:
        health, now = self._station.health, self._station.health.time
        if now - self._looked_at < 1:
            return
        self._looked_at, is_up = now, health.state != "reconnecting"
        yield from self._follow(SOURCE, f"its source, {health.source}", is_up, now)
        for where, up_since in list(health.connectors.items()):
            name = str(Address(*where))
            if up_since is not None or name in self._changed:  # one that never was has not gone
                yield from self._follow(name, f"the feed {name}", up_since is not None, now)
        quiet = now - health.heard_at
        if health.frames and quiet < BACK_SECONDS:
            self._aircraft = self._station.aircraft_count(only_chosen=False)
            if self._aircraft and SKY in self._told:
                yield self._tell(SKY, "The station hears aircraft again", is_back=True)
        elif not is_up or SOURCE in self._told:
            self._aircraft = 0
        elif SKY not in self._told and (why := self._why_strange(quiet, now)):
            text = f"The station has heard nothing for {quiet / 60:.0f} min, {why}"
            yield self._tell(SKY, text, is_back=False)

    def at_the_end(self) -> Iterator[Facts]:
        """A service that fails is started again and again, so it takes a store to tell it once."""
        fault = self._station.health.fault
        if fault and self._ledger.is_lasting and SOURCE not in self._told:
            yield self._tell(SOURCE, f"The station has stopped: {fault}", is_back=False)

    def _follow(self, key: str, name: str, is_up: bool, now: float) -> Iterator[Facts]:
        if self._changed.setdefault(key, (is_up, now))[0] != is_up:
            self._changed[key] = is_up, now
        stood = now - self._changed[key][1]
        if is_up and key in self._told and stood >= BACK_SECONDS:
            yield self._tell(key, f"The station is in touch again with {name}", is_back=True)
        elif not is_up and key not in self._told and stood >= GONE_SECONDS:
            yield self._tell(key, f"The station has lost {name}", is_back=False)

    def _why_strange(self, quiet: float, now: float) -> str | None:
        if quiet >= SUDDEN_SECONDS and self._aircraft >= SUDDEN_AIRCRAFT:
            return f"after losing {self._aircraft} aircraft at once"
        if quiet < EMPTY_SECONDS or not self._fewest or now - self._asked_at < 60:
            return None
        self._asked_at, ends = now, (time.time() - EMPTY_SECONDS, time.time())
        days = range(1, USUAL_DAYS + 1)
        try:
            usual = self._fewest([int(t // 3600 - 24 * day) * 3600 for t in ends for day in days])
        except ReceiverError:
            return None
        return f"at an hour that had {usual} aircraft or more" if usual >= USUAL_AIRCRAFT else None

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
