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
from decode.record import Record
from decode.state import State
from decode.tracking.aircraft import Aircraft
from receiver.errors import ReceiverError
from receiver.outputs.alerts.facts import ARRIVAL, HEARING, SILENCE, Describer, Facts
from receiver.outputs.alerts.outbox import DAY_SECONDS, URGENT, Note, Outbox, key_of, named, recall
from receiver.outputs.alerts.phone import Destination, Lane
from receiver.outputs.alerts.rules import Rule
from receiver.outputs.alerts.secrets import MOST_URLS
from receiver.outputs.alerts.silence import Silence
from receiver.outputs.encounters import conflict_words
from receiver.outputs.ledger import Ledger
from receiver.outputs.output import Output
from receiver.pipeline.flights import Flight
from receiver.pipeline.station import Station, Update

log = logging.getLogger(__name__)

_IN_THE_URGENT_LANE = (*URGENT, SILENCE, HEARING)
NAMING_SECONDS = 6.0  # a callsign is sent every five
PLACING_SECONDS = 1.2  # an aircraft may be in an emergency when it is first heard


@dataclass
class _Arrival:
    flight: Flight
    event: Event
    state: State


def _is_placed(state: State) -> bool:
    return state.point is not None and (state.altitude_ft is not None or bool(state.on_ground))


class Notifier(Output):
    """Phones get the kinds that were asked for and the watched aircraft. A broker gets all."""

    wants_messages = wants_events = wants_flights = True

    def __init__(self, station: Station, ledger: Ledger, kinds: Collection[str]) -> None:
        self.describer = Describer(station.settings, station.epoch)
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
        self._placed: dict[str, State] = {}  # since the last update: flights that have an alert
        self._ids = (f"{time.time_ns():x}-{count}" for count in itertools.count())
        station.describes_events, station.lookout = True, self._look_at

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
            heirs = [each for each in alike if each.key not in note.audience]
            audience = note.audience + [each.key for each in heirs]
            for heir in heirs:
                heir.add(dataclasses.replace(note, audience=audience))
            if heirs:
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

    def _look_at(self, flight: Flight, aircraft: Aircraft, record: Record) -> None:
        """In step with the frames, however many of them make a batch."""
        key = flight.flight_id
        is_wanted = flight.alerts and record.now - flight.alerted_at <= NAMING_SECONDS
        if not is_wanted and (flight.is_announced or not self.rules):
            return
        state = self._station.state_in(flight, aircraft, record)
        if is_wanted and _is_placed(state):
            self._placed.setdefault(key, state)
        if arrival := self._arrivals.get(key):
            arrival.state = arrival.state if self._is_ripe(arrival, arrival.state.time) else state
        elif not flight.is_announced and (rule := self._rule_for(state)):
            event = Event(
                time=record.time,
                timestamp=record.timestamp,
                icao=state.icao,
                callsign=state.callsign,
                event=ARRIVAL,
                after=None if rule.is_only_a_name else rule.text,
            )
            self._arrivals[key] = _Arrival(flight, event, state)

    def _is_ripe(self, arrival: _Arrival, now: float) -> bool:
        is_known = arrival.state.callsign is not None and _is_placed(arrival.state)
        return is_known or now - (arrival.event.time or 0.0) >= NAMING_SECONDS

    def write(self, update: Update) -> None:
        self._announce(self._station.sky.now)
        self._place()
        for event, state in zip(update.events, update.states, strict=True):
            self._take(event, state)
        self._placed.clear()
        for facts in self.silence.news() if self.silence else ():
            self._post(facts, self._urgent)

    def _announce(self, now: float) -> None:
        for key, arrival in list(self._arrivals.items()):
            if self._is_ripe(arrival, now):
                self._post(self.describer.facts(arrival.event, arrival.state), self._news)
                self._arrivals.pop(key).flight.is_announced = True
                with self._station.lock:
                    standing = self._station.standing(arrival.event.icao)
                for event in [
                    each for each in standing if each.event not in (*self._kinds, CONFLICT)
                ]:
                    self._post(self.describer.facts(event, arrival.state), self._phones_for(event))

    def _phones_for(self, event: Event) -> list[Outbox]:
        """An alert may come both as an event and with its flight's arrival."""
        if event.event in ALERTS:
            if event in self._told:
                return []
            self._told.append(event)
        return self._urgent if event.event in URGENT else self._news

    def _place(self) -> None:
        for note_id, (event, flight_id) in list(self._unplaced.items()):
            if state := self._placed.get(flight_id):
                facts = self.describer.facts(event, state)
                for outbox in self._outboxes:
                    outbox.amend(functools.partial(_has_id, note_id), facts, is_ready=True)
            if state or not 0 <= self._station.sky.now - (event.time or 0.0) <= NAMING_SECONDS:
                del self._unplaced[note_id]

    def _take(self, event: Event, state: State) -> None:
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
            with_whom = self._conflict_words(event)
        phones = self._phones_for(event) if is_wanted else []
        if not phones and not self.brokers:
            return
        is_held = event.event in ALERTS and not _is_placed(state) and event.time is not None
        if is_held and (later := self._placed.get(state.flight_id or "")):
            state, is_held = later, False
        facts = self.describer.facts(event, state, with_whom)
        note_id = self._post(facts, [*phones, *self.brokers], PLACING_SECONDS * is_held)
        if is_held:
            self._unplaced[note_id] = event, state.flight_id or ""

    def _conflict_words(self, event: Event) -> str | None:
        sky, limits = self._station.sky, self._station.settings.thresholds
        with self._station.lock:
            one, other = sky.find(event.icao), sky.find(str(event.after))
            return conflict_words(one, other, sky.now, limits) if one and other else None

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
