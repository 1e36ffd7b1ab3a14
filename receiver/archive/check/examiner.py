"""Gather each flight's evidence as it is played, and give its verdict when it ends."""

from collections.abc import Iterable, Iterator

from decode.events.passing import PASSED
from decode.tracking.aircraft import Aircraft
from decode.tracking.locator import is_within
from decode.tracking.phase import HIGHEST_PLATFORM_FT
from decode.tracking.positions import GOOD
from receiver.archive.check.evidence import Evidence
from receiver.archive.check.verdicts import Terms, Verdict, verdict_on
from receiver.archive.playing import Player
from receiver.pipeline.flights import Flight
from receiver.pipeline.health import Health
from receiver.pipeline.settings import Settings
from receiver.pipeline.station import Update
from receiver.reception import Reception
from receiver.stream import Batch

STEP_SECONDS = 1.0
NEARBY_NM = 150.0  # about how far a jammer reaches at cruising height
AT_SELECTION_FT = 200


class Examiner:
    def __init__(self, health: Health, settings: Settings, terms: Terms) -> None:
        self._layout, self._terms = settings.layout, terms
        self.player = Player(health, settings, STEP_SECONDS, True)
        self._evidence: dict[str, Evidence] = {}
        self._once_good: set[str] = set()

    def play(self, batch: Batch) -> None:
        self.player.play(batch, self)
        if not batch.frames and batch.time:  # a live source's time goes on through a silence
            self.player.station.take(batch, messages=True, events=False)

    def verdicts(self, batches: Iterable[Batch]) -> Iterator[tuple[Flight, Verdict]]:
        for batch in batches:
            self.player.play(batch, self)
            yield from self._of_ended()
        self.player.flights.end_all()
        yield from self._of_ended()

    def evidence_of(self, flight: Flight) -> Evidence:
        return self._evidence.get(flight.flight_id) or Evidence(self._layout)

    def verdict_on(self, flight: Flight) -> Verdict:
        return verdict_on(
            self.evidence_of(flight), flight.end_time - flight.start_time, self._terms
        )

    def _of_ended(self) -> Iterator[tuple[Flight, Verdict]]:
        ended = self.player.flights.ended
        for flight in sorted(ended, key=lambda each: (each.start_time, each.icao)):
            yield flight, self.verdict_on(flight)
        self.forget_the_ended()

    def forget_the_ended(self, but: Flight | None = None) -> None:
        flights = self.player.flights
        if flights.pop_ended():
            self.keep_only({each.flight_id for each in [*flights.open.values(), but] if each})

    def keep_only(self, flight_ids: set[str]) -> None:
        self._evidence = {key: each for key, each in self._evidence.items() if key in flight_ids}
        self._once_good &= flight_ids

    def hear(self, frames: list[Reception], update: Update) -> None:
        for frame in update.frames:
            if frame.record is not None and frame.flight_id is not None:
                if (evidence := self._evidence.get(frame.flight_id)) is None:
                    evidence = self._evidence[frame.flight_id] = Evidence(self._layout)
                evidence.add(frame.record)
        for event, flight_id in zip(update.events, update.flight_ids, strict=True):
            if event.event == PASSED:
                raised = (
                    f.record
                    for f in frames
                    if f.record and f.time == event.time and f.flight_id == flight_id
                )
                said = f"went through {event.before} ft, to {event.after}"
                self._evidence[flight_id].judge("level_off", False, said, next(raised))

    def tick(self, present: list[Aircraft], time: float, timestamp: float | None) -> None:  # noqa: ARG002
        troubled: list[tuple[Aircraft, Evidence, bool]] = []
        for aircraft in present:
            flight = self.player.flights.open.get(aircraft.address)
            if flight is None or (evidence := self._evidence.get(flight.flight_id)) is None:
                continue
            _note_level_flight(aircraft, evidence, time)
            evidence.is_gnss_shared, health = False, aircraft.gnss(time)
            if health == GOOD:
                self._once_good.add(flight.flight_id)
            elif health is not None and not aircraft.on_ground.value:
                troubled.append((aircraft, evidence, flight.flight_id in self._once_good))
        for aircraft, evidence, _ in troubled:
            others = (
                other for other, _, was_good in troubled if was_good and other is not aircraft
            )
            evidence.is_gnss_shared = any(_is_near(aircraft, other) for other in others)


def _is_near(one: Aircraft, other: Aircraft) -> bool:
    here, there = one.position.value, other.position.value
    return here is None or there is None or is_within(here, there, NEARBY_NM)


def _note_level_flight(aircraft: Aircraft, evidence: Evidence, now: float) -> None:
    intent, altitude = aircraft.intent(now), aircraft.altitude_ft.within(5, now)
    selected = aircraft.altimeter.selection_ft(intent)
    if (
        selected is None
        or altitude is None
        or not aircraft.band.is_level()
        or aircraft.on_ground.value
    ):
        return
    is_there = abs(altitude - selected) <= AT_SELECTION_FT
    if is_there or (altitude > HIGHEST_PLATFORM_FT and intent and intent.autopilot is not False):
        evidence.level_seconds += 1
        evidence.level_at_selection_seconds += is_there
