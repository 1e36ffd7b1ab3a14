"""Announce each watched flight, once for each rule that it comes to match."""

from collections.abc import Iterator
from dataclasses import dataclass

from decode import Event
from decode.snapshot import ON_SCREEN, Snapshot
from decode.state import State
from receiver.outputs.alerts.facts import ARRIVAL
from receiver.outputs.alerts.watchlist import Match, Watchlist
from receiver.outputs.ledger import EVERY_RULE
from receiver.station.update import Tick

NAMING_SECONDS = 6.0  # a callsign is sent every five
MOST_NAMED = 3  # rules in one message


def is_placed(state: State) -> bool:
    return state.point is not None and (state.altitude_ft is not None or bool(state.on_ground))


@dataclass
class Arrival:
    """A flight that waits to be announced until it has a name and a position."""

    time: float | None
    timestamp: float | None
    snapshot: Snapshot
    matches: dict[str, Match]  # by the rule's text

    def event(self) -> Event:
        named = [text for text, match in self.matches.items() if not match.rule.is_only_a_name]
        state = self.snapshot.state()
        return Event(
            time=self.time,
            timestamp=self.timestamp,
            icao=self.snapshot.icao,
            callsign=None,
            event=ARRIVAL,
            after=" and ".join(named[:MOST_NAMED]) or None,
            latitude=state.latitude,
            longitude=state.longitude,
            altitude_ft=state.altitude_ft,
        )

    def passing(self) -> tuple[float, float] | None:
        """The least distance in NM that a rule asks about, and how soon it will be within it."""
        passes = [
            (match.rule.passing_nm, match.passing_in_s)
            for match in self.matches.values()
            if match.rule.passing_nm and match.passing_in_s is not None
        ]
        return min(passes, default=None)


class Arrivals:
    def __init__(self, watchlist: Watchlist, announced: dict[str, set[str]]) -> None:
        """`announced` has the rules that have told of each flight, and is kept up to date."""
        self._watchlist = watchlist
        self._announced = announced
        self._waiting: dict[str, Arrival] = {}  # by flight_id

    def look_at(self, tick: Tick) -> None:
        for snapshot in tick.snapshots:
            key = snapshot.flight_id
            if key is None or snapshot.silent_s() >= 1:
                continue
            told = self._announced.get(key, ())
            if EVERY_RULE in told:
                continue
            new = {
                m.rule.text: m for m in self._watchlist.matches(snapshot) if m.rule.text not in told
            }
            if arrival := self._waiting.get(key):
                arrival.snapshot = snapshot
                arrival.matches |= new
            elif new:
                time = tick.time if tick.is_timed else None
                self._waiting[key] = Arrival(time, tick.timestamp, snapshot, new)

    def ready(self, now: float) -> Iterator[Arrival]:
        """Take those that are known well enough, or have waited long enough."""
        for key, arrival in list(self._waiting.items()):
            state = arrival.snapshot.state(ON_SCREEN)
            is_known = state.callsign is not None and is_placed(state)
            if is_known or now - (arrival.time or 0.0) >= NAMING_SECONDS:
                del self._waiting[key]
                yield arrival
                self._announced[key] = self._announced.get(key, set()) | arrival.matches.keys()

    def forget(self, flight_id: str) -> None:
        self._announced.pop(flight_id, None)
        self._watchlist.forget(flight_id)
