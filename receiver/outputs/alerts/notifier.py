"""Which events are worth a message, and to whom."""

import dataclasses
import functools
import itertools
import logging
import time
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

from decode import Event
from decode.events.event import ALERTS, CONFLICT, ENDED
from decode.snapshot import ON_SCREEN, Snapshot
from decode.state import State
from receiver.errors import ReceiverError
from receiver.outputs.alerts.facts import ARRIVAL, HEARING, SILENCE, Describer, Facts
from receiver.outputs.alerts.outbox import DAY_SECONDS, URGENT, Note, Outbox, key_of, named, recall
from receiver.outputs.alerts.phone import Destination, Lane
from receiver.outputs.alerts.rules import Rule
from receiver.outputs.alerts.secrets import MOST_URLS
from receiver.outputs.alerts.silence import Silence
from receiver.outputs.ledger import Ledger
from receiver.outputs.output import Output
from receiver.station.station import Station
from receiver.station.update import Occurrence, Tick, Update
from receiver.views.encounters import conflict_words

log = logging.getLogger(__name__)

_IN_THE_URGENT_LANE = (*URGENT, SILENCE, HEARING)
NAMING_SECONDS = 6.0  # a callsign is sent every five
PLACING_SECONDS = 2.2  # an aircraft may be in an emergency when it is first heard


@dataclass
class _Arrival:
    """A watched aircraft that waits to be announced until it has a name and a position."""

    event: Event
    snapshot: Snapshot


def _is_placed(state: State) -> bool:
    return state.point is not None and (state.altitude_ft is not None or bool(state.on_ground))


class Notifier(Output):
    """Phones get the kinds that were asked for and the watched aircraft. A broker gets all."""

    def __init__(self, station: Station, ledger: Ledger, kinds: Collection[str]) -> None:
        self.describer = Describer(station.settings)
        self.rules: list[Rule] = []
        self.silence: Silence | None = None
        self.brokers: list[Outbox] = []
        self._station, self._ledger, self._kinds = station, ledger, kinds
        self._told: deque[Event] = deque(maxlen=100)
        self._urls: set[str] = set()
        self._urgent: list[Outbox] = []
        self._news: list[Outbox] = []
        self._arrivals: dict[str, _Arrival] = {}  # by flight_id, until they have a name
        self._unplaced: dict[str, tuple[Event, str]] = {}  # by note, with the flight_id
        self._ids = (f"{time.time_ns():x}-{count}" for count in itertools.count())

    def add_phone(self, url: str) -> None:
        if url in self._urls:
            return
        if len(self._urls) >= MOST_URLS:
            raise ReceiverError(f"--notify takes at most {MOST_URLS} URLs")
        destination, key = Destination(url, len(self._urls) + 1), key_of("phone", url)
        self._urls.add(url)
        earlier = recall(self._ledger, key)
        for is_urgent, outboxes in ((True, self._urgent), (False, self._news)):
            own = [note for note in earlier if (note.kind in _IN_THE_URGENT_LANE) == is_urgent]
            outboxes.append(Outbox(Lane(destination, is_urgent=is_urgent), key, self._ledger, own))

    def pass_on_the_unclaimed(self) -> None:
        """What waits for a URL that is no longer given goes to any new one, as after a typo."""
        stranded = []
        for key, text in self._ledger.unclaimed().items():
            if key[0] == SILENCE:
                continue
            if (note := Note.recalled(key[1], text)) is None:
                self._ledger.drop(key)
                continue
            lane = self._urgent if note.kind in _IN_THE_URGENT_LANE else self._news
            alike = self.brokers if key[0].startswith("mqtt") else lane
            replacements = [each for each in alike if each.key not in note.audience]
            audience = note.audience + [each.key for each in replacements]
            for replacement in replacements:
                replacement.add(dataclasses.replace(note, audience=audience))
            if replacements:
                self._ledger.drop(key, with_the_new=True)
            elif note.age > DAY_SECONDS:
                self._ledger.drop(key)
            else:
                stranded.append(note)
        if stranded:
            text = "Still waiting, for a day at most, for a URL that is no longer given: %s."
            log.warning(text, named(stranded))

    @property
    def _outboxes(self) -> list[Outbox]:
        return [*self._urgent, *self._news, *self.brokers]

    def _rule_for(self, state: State) -> Rule | None:
        return next((r for r in self.rules if r.holds(state, self._station.settings)), None)

    def write(self, update: Update) -> None:
        """Goes through ticks and events in their order, so that a batch's size changes nothing."""
        self.describer.epoch, done = update.epoch, 0
        for tick in update.ticks:
            for occurrence in update.occurrences[done : tick.events_before]:
                self._take(occurrence)
            done = tick.events_before
            self._look_at(tick)
        for occurrence in update.occurrences[done:]:
            self._take(occurrence)
        self._announce(update.time)
        self._ledger.announced.difference_update(each.summary.flight_id for each in update.ended)
        for facts in self.silence.news() if self.silence else ():
            self._post(facts, self._urgent)

    def _look_at(self, tick: Tick) -> None:
        if self._unplaced:
            self._place(tick)
        for snapshot in tick.snapshots if self.rules else ():
            key = snapshot.flight_id
            if key is None or key in self._ledger.announced or snapshot.silent_s() >= 1:
                continue
            if arrival := self._arrivals.get(key):
                arrival.snapshot = snapshot
            elif rule := self._rule_for(state := snapshot.state(ON_SCREEN)):
                event = Event(
                    time=tick.time if tick.is_timed else None,
                    timestamp=tick.timestamp,
                    icao=state.icao,
                    callsign=state.callsign,
                    event=ARRIVAL,
                    after=None if rule.is_only_a_name else rule.text,
                )
                self._arrivals[key] = _Arrival(event, snapshot)
        self._announce(tick.time)

    def _announce(self, now: float) -> None:
        for key, arrival in list(self._arrivals.items()):
            state = arrival.snapshot.state(ON_SCREEN)
            is_known = state.callsign is not None and _is_placed(state)
            if not is_known and now - (arrival.event.time or 0.0) < NAMING_SECONDS:
                continue
            self._post(self.describer.facts(arrival.event, state), self._news)
            self._ledger.announced.add(key)
            del self._arrivals[key]
            for event in arrival.snapshot.alerts:
                if event.event not in (*self._kinds, CONFLICT):
                    self._post(self.describer.facts(event, state), self._phones_for(event))

    def _phones_for(self, event: Event) -> list[Outbox]:
        """The outboxes for an event. An alert may also come with an arrival, and is told once."""
        if event.event in ALERTS:
            if event in self._told:
                return []
            self._told.append(event)
        return self._urgent if event.event in URGENT else self._news

    def _place(self, tick: Tick) -> None:
        """Add the position to the alerts that were raised before it was known."""
        by_flight = {each.flight_id: each for each in tick.snapshots}
        for note_id, (event, flight_id) in list(self._unplaced.items()):
            snapshot = by_flight.get(flight_id)
            if snapshot and _is_placed(state := snapshot.state(ON_SCREEN)):
                facts = self.describer.facts(event, state)
                for outbox in self._outboxes:
                    outbox.amend(functools.partial(_has_id, note_id), facts, is_ready=True)
                del self._unplaced[note_id]
            elif not 0 <= tick.time - (event.time or 0.0) <= NAMING_SECONDS:
                del self._unplaced[note_id]

    def _take(self, occurrence: Occurrence) -> None:
        event, flight_id, snapshot, other = occurrence
        unknown = State(time=event.time or 0.0, icao=event.icao, flight_id=flight_id)
        state = snapshot.state(ON_SCREEN) if snapshot else unknown
        if event.event == ENDED:
            for outbox in (*self._urgent, *self._news):
                has_ended = functools.partial(_is_ended_by, event)
                outbox.amend(has_ended, {"has_ended": True}, is_ready=True)
        is_of_a_conflict = CONFLICT in (event.event, event.before)
        is_wanted = event.event in self._kinds or self._rule_for(state) is not None
        is_wanted &= CONFLICT in self._kinds or not is_of_a_conflict
        with_whom = None
        if event.event == CONFLICT:  # a phone is told once of the two
            mirror = CONFLICT, event.after, event.icao, event.time
            is_wanted &= all((e.event, e.icao, e.after, e.time) != mirror for e in self._told)
            if snapshot and other:
                with_whom = conflict_words(snapshot, other, self._station.settings.thresholds)
        phones = self._phones_for(event) if is_wanted else []
        if not phones and not self.brokers:
            return
        is_held = event.event in ALERTS and not _is_placed(state) and event.time is not None
        facts = self.describer.facts(event, state, with_whom)
        note_id = self._post(facts, [*phones, *self.brokers], PLACING_SECONDS if is_held else 0.0)
        if is_held:
            self._unplaced[note_id] = event, flight_id

    def _post(self, facts: Facts, outboxes: list[Outbox], hold_seconds: float = 0.0) -> str:
        note_id = next(self._ids)
        for outbox in outboxes:
            outbox.add(Note.of(note_id, facts, [each.key for each in outboxes], hold_seconds))
        return note_id

    def close(self) -> None:
        self._announce(float("inf"))
        for facts in self.silence.at_the_end() if self.silence else ():
            self._post(facts, self._urgent)
        for outbox in self._outboxes:
            outbox.hang_up()
        for outbox in self._outboxes:
            outbox.close()


def _has_id(note_id: str, note: Note) -> bool:
    return note.id == note_id


def _is_ended_by(event: Event, note: Note) -> bool:
    return (note.kind, note.facts.get("icao")) == (event.before, event.icao)
