"""Which events are worth a message, and to whom."""

import dataclasses
import functools
import itertools
import logging
import re
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence

from decode import Event
from decode.earth import is_within
from decode.events.event import ALERTS, CONFLICT, ENDED
from decode.frames.origin import ADSR, TISB
from decode.snapshot import ON_SCREEN, Snapshot
from decode.state import State
from receiver.errors import ReceiverError
from receiver.outputs.alerts.arrivals import NAMING_SECONDS, Arrivals, is_placed
from receiver.outputs.alerts.facts import HEARING, SILENCE, Describer, Facts, passing_words
from receiver.outputs.alerts.outbox import DAY_SECONDS, URGENT, Note, Outbox, key_of, named, recall
from receiver.outputs.alerts.phone import Lane
from receiver.outputs.alerts.rules import Rule
from receiver.outputs.alerts.secrets import MOST_URLS
from receiver.outputs.alerts.service import Destination
from receiver.outputs.alerts.silence import Silence
from receiver.outputs.alerts.watchlist import Watchlist
from receiver.outputs.ledger import Ledger
from receiver.outputs.output import Output
from receiver.station.station import Station
from receiver.station.update import Occurrence, Tick, Update
from receiver.views import words
from receiver.views.encounters import conflict_words

log = logging.getLogger(__name__)

_IN_THE_URGENT_LANE = (*URGENT, SILENCE, HEARING)
PLACING_SECONDS = 3.5  # for a first fix: an aircraft may be in an emergency when it is first heard
HEAD_START_SECONDS = 2.0  # of urgent messages over news, when both wait at the end of a run
SAME_AIRCRAFT_NM, SAME_AIRCRAFT_FT = 2.0, 500


class Notifier(Output):
    """Phones get the kinds that were asked for and the watched aircraft. A broker gets all."""

    def __init__(
        self, station: Station, ledger: Ledger, kinds: Collection[str], rules: Sequence[Rule] = ()
    ) -> None:
        self.describer = Describer(station.settings)
        self._watchlist = Watchlist(list(rules), station.settings)
        self._arrivals = Arrivals(self._watchlist, ledger.announced)
        self._sky: list[Snapshot] = []  # at the latest tick
        self._advisories: dict[str, str | None] = {}  # the sense that was told, by flight_id
        self.silence: Silence | None = None
        self.brokers: list[Outbox] = []
        self._station, self._ledger, self._kinds = station, ledger, kinds
        self._told: deque[Event] = deque(maxlen=100)
        self._urls: set[str] = set()
        self._urgent: list[Outbox] = []
        self._news: list[Outbox] = []
        self._unplaced: dict[str, tuple[Event, str]] = {}  # by note, with the flight_id
        self._posted: list[tuple[str, Facts, list[Outbox], float]] = []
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

    def _is_watched(self, aircraft: Snapshot | None) -> bool:
        """Whether a rule that is not a quiet one matches it now."""
        matches = self._watchlist.matches(aircraft) if aircraft and self._watchlist.rules else []
        return any(not match.rule.is_quiet for match in matches)

    def _is_a_copy(self, event: Event, state: State) -> bool:
        """Whether it is one aircraft's emergency under a second address, as TIS-B can give it."""
        if event.event != "emergency" or state.point is None or state.altitude_ft is None:
            return False
        for other in self._sky:
            alike = [e for e in other.alerts if (e.event, e.after) == (event.event, event.after)]
            point, feet = other.value("position"), other.value("altitude_ft")
            if other.icao == event.icao or not alike or point is None or feet is None:
                continue
            is_rebroadcast = bool({event.origin, alike[0].origin} & {TISB, ADSR})
            is_level = abs(feet - state.altitude_ft) <= SAME_AIRCRAFT_FT
            if is_rebroadcast and is_level and is_within(point, state.point, SAME_AIRCRAFT_NM):
                return alike[0] in self._told
        return False

    def write(self, update: Update) -> None:
        """Goes through ticks and events in their order, so that a batch's size changes nothing."""
        self.describer.epoch, done = update.epoch, 0
        for place, tick in enumerate(update.ticks):
            for occurrence in update.occurrences[done : tick.events_before]:
                self._take(occurrence, update.ticks[place : place + round(NAMING_SECONDS)])
            done = tick.events_before
            self._look_at(tick)
        for occurrence in update.occurrences[done:]:
            self._take(occurrence, [])
        self._announce(update.time)
        for flight, *_ in update.ended:
            self._arrivals.forget(flight.flight_id)
            self._advisories.pop(flight.flight_id, None)
        for facts in self.silence.news() if self.silence else ():
            self._post(facts, self._urgent)
        self._hand_over()

    def _look_at(self, tick: Tick) -> None:
        self._sky = tick.snapshots
        if self._unplaced:
            self._place(tick)
        if self._advisories:
            self._tell_of_reversals(tick)
        if self._watchlist.rules:
            self._arrivals.look_at(tick)
            self._announce(tick.time)

    def _announce(self, now: float) -> None:
        for arrival in self._arrivals.ready(now):
            state, passing = arrival.snapshot.state(ON_SCREEN), arrival.passing()
            facts = self.describer.facts(
                arrival.event(), state, passing and passing_words(*passing)
            )
            self._post(facts, [*self._news, *self.brokers])
            if all(match.rule.is_quiet for match in arrival.matches.values()):
                continue
            for event in arrival.snapshot.alerts:
                if event.event not in (*self._kinds, CONFLICT):
                    self._post(self.describer.facts(event, state), self._phones_for(event))

    def _tell_of_reversals(self, tick: Tick) -> None:
        """Send an advisory again when it turns from a climb to a descent, or back."""
        for aircraft in tick.snapshots:
            key = aircraft.flight_id or ""
            alerts = [each for each in aircraft.alerts if each.event == "tcas_ra"]
            if key not in self._advisories or not alerts:
                continue
            state = aircraft.state(ON_SCREEN)
            told, sense = self._advisories[key], _sense_of(state.advisory)
            if told and sense and sense != told:
                again = dataclasses.replace(alerts[0], time=tick.time, timestamp=tick.timestamp)
                self._post(self.describer.facts(again, state), self._urgent)
            self._advisories[key] = sense or told

    def _phones_for(self, event: Event) -> list[Outbox]:
        """The outboxes for an event. An alert may also come with an arrival, and is told once."""
        if event.event in ALERTS:
            if event in self._told:
                return []
            self._told.append(event)
        return self._urgent if event.event in URGENT else self._news

    def _place(self, tick: Tick) -> None:
        """Add the position to the alerts that were raised before it was known."""
        placed: dict[str, Facts] = {}
        for note_id, (event, flight_id) in list(self._unplaced.items()):
            if state := _first_placed(flight_id, [tick]):
                placed[note_id] = self.describer.facts(event, state)
            if state or not 0 <= tick.time - (event.time or 0.0) <= NAMING_SECONDS:
                del self._unplaced[note_id]
        self._amend(lambda note: placed.get(note.id), self._outboxes if placed else [])

    def _amend(self, news_of: Callable[[Note], Facts | None], outboxes: list[Outbox]) -> None:
        for outbox in outboxes:
            self._hand_over()
            outbox.amend(news_of)

    def _take(self, occurrence: Occurrence, following: list[Tick]) -> None:
        """Post an event. The ticks that follow it may give the position that it lacks."""
        event, flight_id, snapshot, other = occurrence
        unknown = State(time=event.time or 0.0, icao=event.icao, flight_id=flight_id)
        state = snapshot.state(ON_SCREEN) if snapshot else unknown
        if event.event == ENDED:
            self._amend(functools.partial(_ending, event), [*self._urgent, *self._news])
        is_of_a_conflict = CONFLICT in (event.event, event.before)
        is_wanted = event.event in self._kinds or self._is_watched(snapshot)
        is_wanted &= CONFLICT in self._kinds or not is_of_a_conflict
        is_wanted &= not self._is_a_copy(event, state)
        with_whom = words.with_whom(event, self._station.callsigns()) if is_of_a_conflict else None
        if event.event == CONFLICT:  # a phone is told once of the two
            mirror = CONFLICT, event.after, event.icao, event.time
            is_wanted &= all((e.event, e.icao, e.after, e.time) != mirror for e in self._told)
            if snapshot and other:
                with_whom = conflict_words(snapshot, other, self._station.settings.thresholds)
        phones = self._phones_for(event) if is_wanted else []
        if phones and event.event == "tcas_ra":
            self._advisories[flight_id] = _sense_of(state.advisory)
        if not phones and not self.brokers:
            return
        is_held = event.event in ALERTS and not is_placed(state) and event.time is not None
        if is_held and (later := _first_placed(flight_id, following)):
            state, is_held = later, False
        facts = self.describer.facts(event, state, with_whom)
        note_id = self._post(facts, [*phones, *self.brokers], PLACING_SECONDS if is_held else 0.0)
        if is_held:
            self._unplaced[note_id] = event, flight_id

    def _post(self, facts: Facts, outboxes: list[Outbox], hold_seconds: float = 0.0) -> str:
        note_id = next(self._ids)
        self._posted.append((note_id, facts, outboxes, hold_seconds))
        return note_id

    def _hand_over(self) -> None:
        """Give the outboxes all that was posted at once, so that a storm is seen as one."""
        posted, self._posted = self._posted, []
        for note_id, facts, outboxes, hold_seconds in posted:
            for outbox in outboxes:
                outbox.add(Note.of(note_id, facts, [each.key for each in outboxes], hold_seconds))

    def close(self) -> None:
        self._announce(float("inf"))
        for facts in self.silence.at_the_end() if self.silence else ():
            self._post(facts, self._urgent)
        self._hand_over()
        for outbox in self._urgent:
            outbox.hang_up()
        head_start_ends = time.perf_counter() + HEAD_START_SECONDS
        for outbox in self._urgent:
            outbox.await_end(head_start_ends - time.perf_counter())
        for outbox in [*self._news, *self.brokers]:
            outbox.hang_up()
        for outbox in self._outboxes:
            outbox.close()


def _first_placed(flight_id: str, ticks: list[Tick]) -> State | None:
    own = (each for tick in ticks for each in tick.snapshots if each.flight_id == flight_id)
    return next(filter(is_placed, (each.state(ON_SCREEN) for each in own)), None)


def _sense_of(advisory: str | None) -> str | None:
    """Whether an advisory orders a climb or a descent."""
    found = re.match(r"(?:increase |crossing )?(climb|desce)", advisory or "")
    return found[1] if found else None


def _ending(end: Event, note: Note) -> Facts | None:
    is_ended = (note.kind, note.facts.get("icao")) == (end.before, end.icao)
    return {"has_ended": True} if is_ended else None
