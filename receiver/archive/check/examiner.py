"""Gather each flight's evidence from a station's updates, and give its verdict when it ends."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator

from decode.conditions import GOOD, GROUND, HIGHEST_PLATFORM_FT
from decode.earth import is_within
from decode.events.event import PASSED
from decode.snapshot import Snapshot
from receiver.archive.check.carried import Carried
from receiver.archive.check.evidence import Evidence
from receiver.archive.check.verdicts import Terms, Verdict, verdict_on
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import EndedFlight, FlightSummary, Needs, Tick, Update
from receiver.stream import Batch
from receiver.views import words

STEP_SECONDS = 1.0
NEARBY_NM = 150.0  # about how far a jammer reaches at cruising height
TOGETHER_SECONDS = 120.0
AT_SELECTION_FT = 200
ALTITUDE_SECONDS = 5.0

Verdicts = list[tuple[EndedFlight, Verdict]]


class Examiner:
    def __init__(
        self, health: Health, settings: Settings, terms: Terms, *, keeps_tracks: bool = False
    ) -> None:
        needs = Needs(events=True, flights=True, tracks=keeps_tracks, tick_seconds=STEP_SECONDS)
        # A flight is judged whole and beside its neighbours, whichever aircraft are asked for.
        self.station = Station(health, dataclasses.replace(settings, only=()), needs)
        self._only = set(settings.only)
        self._layout = settings.layout
        self._terms = terms
        self._evidence: dict[str, Evidence] = {}  # by flight_id
        self._good_at: dict[str, float] = {}  # when each flight last had a good GNSS position
        # Seconds of level flight count once it is heard again, so listening on adds none.
        self._level_since_heard: dict[str, list[bool]] = {}
        self._seconds = 0.0
        self._carried = Carried()

    def is_asked_for(self, flight: FlightSummary) -> bool:
        callsigns = flight.progress["callsigns"]
        names = {flight.icao.upper(), flight.callsign, *callsigns}
        return not self._only or bool(self._only & names)

    def open_flights(self) -> list[FlightSummary]:
        """Those that are asked for."""
        return list(filter(self.is_asked_for, self.station.flights()))

    def _new_evidence(self) -> Evidence:
        return Evidence(self._layout, self._carried.may_lack)

    def take(self, batch: Batch) -> Update:
        """Give a batch to the station, and add what it shows to the evidence."""
        self._carried.add(batch.frames)
        update, done = self.station.take(batch), 0
        for tick in update.ticks:
            self._hear(update.frames[done : tick.frames_before])
            done = tick.frames_before
            if tick.is_timed and not update.after_break:
                self._look_at(tick)
        self._hear(update.frames[done:])
        for event, flight_id, snapshot, _ in update.occurrences:
            if event.event == PASSED and snapshot and snapshot.intent and snapshot.intent.frame:
                said = words.standing(event)
                self._evidence[flight_id].judge("level_off", False, said, snapshot.intent.frame)
        return update

    def updates(self, batches: Iterable[Batch]) -> Iterator[tuple[Update, Verdicts]]:
        """Each update of some files, with the verdicts on the flights that it ends."""
        for batch in batches:
            if batch.after_break:
                yield self._judged(self.take(Batch([], after_break=True)))
            yield self._judged(self.take(Batch(batch.frames)))
        yield self._judged(self.station.end_flights())

    def verdicts(self, batches: Iterable[Batch]) -> Iterator[tuple[FlightSummary, Verdict]]:
        for _, verdicts in self.updates(batches):
            yield from ((ended.summary, verdict) for ended, verdict in verdicts)

    def _judged(self, update: Update) -> tuple[Update, Verdicts]:
        ended = sorted(update.ended, key=lambda each: (each.summary.start_time, each.summary.icao))
        verdicts = [
            (each, self.verdict_on(each.summary))
            for each in ended
            if self.is_asked_for(each.summary)
        ]
        if ended:
            self.forget_the_ended()
        return update, verdicts

    def evidence_of(self, flight: FlightSummary) -> Evidence:
        return self._evidence.get(flight.flight_id) or self._new_evidence()

    def verdict_on(self, flight: FlightSummary) -> Verdict:
        seconds = flight.end_time - flight.start_time
        return verdict_on(self.evidence_of(flight), seconds, self._terms)

    def forget_the_ended(self, but: FlightSummary | None = None) -> None:
        kept = self.station.open_flight_ids() | ({but.flight_id} if but else set())
        self._evidence = {key: each for key, each in self._evidence.items() if key in kept}
        self._good_at = {key: each for key, each in self._good_at.items() if key in kept}
        for key in self._level_since_heard.keys() - kept:
            del self._level_since_heard[key]

    def _hear(self, frames: list[Reception]) -> None:
        for frame in frames:
            if frame.record is not None and frame.flight_id is not None:
                if (evidence := self._evidence.get(frame.flight_id)) is None:
                    evidence = self._evidence[frame.flight_id] = self._new_evidence()
                evidence.add(frame.record)
                for is_at_selection in self._level_since_heard.pop(frame.flight_id, ()):
                    evidence.level_seconds += 1
                    evidence.level_at_selection_seconds += is_at_selection

    def _look_at(self, tick: Tick) -> None:
        """Note level flight, and whether an aircraft's GNSS trouble is also its neighbours'."""
        self._seconds += STEP_SECONDS
        troubled: list[tuple[Snapshot, Evidence]] = []
        for snapshot in tick.snapshots:
            flight_id = snapshot.flight_id or ""
            if (evidence := self._evidence.get(flight_id)) is None:
                continue
            if (is_there := _is_level_at_selection(snapshot)) is not None:
                self._level_since_heard.setdefault(flight_id, []).append(is_there)
            evidence.is_gnss_shared = False
            if snapshot.gnss == GOOD:
                self._good_at[flight_id] = self._seconds
            elif snapshot.gnss is not None and snapshot.phase != GROUND:
                troubled.append((snapshot, evidence))
        witnesses = [each for each, _ in troubled if each.flight_id in self._good_at]
        for snapshot, evidence in troubled:
            near = (each for each in witnesses if each is not snapshot and _is_near(snapshot, each))
            evidence.is_gnss_shared = self._is_shared(snapshot, list(itertools.islice(near, 2)))

    def _is_shared(self, own: Snapshot, near: list[Snapshot]) -> bool:
        """One neighbour may have a fault of its own, unless both lost GNSS at about one time."""
        if len(near) != 1:
            return bool(near)
        ours, theirs = (self._good_at.get(each.flight_id or "") for each in (own, near[0]))
        return ours is not None and theirs is not None and abs(ours - theirs) <= TOGETHER_SECONDS


def _is_near(one: Snapshot, other: Snapshot) -> bool:
    here, there = one.last_point(), other.last_point()
    return here is None or there is None or is_within(here, there, NEARBY_NM)


def _is_level_at_selection(snapshot: Snapshot) -> bool | None:
    """None unless it is level, and should be at its selection."""
    selected, altitude = snapshot.selection_ft, snapshot.value("altitude_ft", ALTITUDE_SECONDS)
    if selected is None or altitude is None or not snapshot.is_level or snapshot.phase == GROUND:
        return None
    is_there, intent = abs(altitude - selected) <= AT_SELECTION_FT, snapshot.intent
    if is_there or (altitude > HIGHEST_PLATFORM_FT and intent and intent.autopilot is not False):
        return bool(is_there)
    return None
