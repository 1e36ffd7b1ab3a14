"""Cut each aircraft's frames into flights. The tables, the report and the store all go by this.

A flight ends after half an hour of silence, or at a turnaround. After a landing, that is a new
callsign, ten minutes of silence, or a take-off after ten minutes on the ground.
"""

import time
from typing import Any, Final

from decode.conditions import HIGHEST_PLATFORM_FT, LEVEL_FPM
from decode.earth import Point
from decode.events.event import ALERTS, Event
from decode.freshness import NEVER
from decode.recent import MOST_AIRCRAFT
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from receiver.station.journey import Journey
from receiver.station.selections import FlightSelections
from receiver.station.track import Track
from receiver.station.update import FlightSummary

APART_SECONDS: Final = 1800.0
TURNAROUND_SECONDS: Final = 600.0
LONGEST_SECONDS: Final = 86_400.0  # a transmitter that never stops is cut at every second midnight
RENAMING_SECONDS: Final = 60.0  # after a silence, a new callsign comes within this
SHORT_SILENCE_SECONDS: Final = 300.0
LANDED_SECONDS: Final = 20.0  # for less, the air and ground state may only be flickering
SWEEP_SECONDS: Final = 60.0
MOST_CALLSIGNS: Final = 8
MOST_SQUAWKS: Final = 32
CLOCK_STEP_SECONDS: Final = 60.0  # a wall clock that steps by more begins a new flight
_KEPT_AS_THEY_ARE: Final = (
    *("flight_id", "highest_altitude_ft", "layout", "frames", "events", "alerts", "callsigns"),
    *("latest_callsign", "was_landing", "end", "squawks"),
)
KEPT_TIMES: Final = ("start_time", "end_time", "airborne_at", "grounded_at", "resumed_at")

FLIGHT_KEYS: Final = (
    *("flight_id", "icao", "callsign", "start", "end", "start_time", "end_time"),
    *("first_latitude", "first_longitude", "last_latitude", "last_longitude"),
    *("highest_altitude_ft", "layout", "frames", "events", "alerts", "category"),
    *("departure", "departure_runway", "takeoff", "arrival", "arrival_runway", "landing"),
    *("departure_runway_side", "arrival_runway_side"),
)


class Flight:
    """One flight as it goes on. `start` and `end` are Unix times, where frames have dates."""

    def __init__(
        self, icao: str, start_time: float, start: float | None, runways: str | None
    ) -> None:
        self.icao, self.start, self.end = icao, start, start
        self.start_time, self.end_time = start_time, start_time
        when = (
            f"{start_time:.0f}s"
            if start is None
            else time.strftime("%Y%m%dT%H%M%SZ", time.gmtime(start))
        )
        self.flight_id = f"{icao}-{when}"
        self.first_point: Point | None = None
        self.last_point: Point | None = None
        self.highest_altitude_ft: int | None = None
        self.layout: str | None = None
        self.frames = 0
        self.events = 0
        self.alerts = 0
        self.is_real = False  # its aircraft was listed, or had an event
        self.is_chosen = False  # some of it is within the aircraft, times and area asked for
        self.callsigns: dict[str, int] = {}  # each with its weight
        self.latest_callsign: str | None = None
        self.squawks: list[str] = []
        self.airborne_at = NEVER
        self.grounded_at = NEVER
        self.was_landing = False  # when it was last heard
        self.resumed_at = NEVER  # after its latest silence
        self.inherited_alerts: list[Event] = []  # an earlier run's, until the rules take them over
        self.journey = Journey(runways)
        self.track: Track | None = None  # if tracks are kept
        self.selections: FlightSelections | None = None  # if they are wanted
        self._summary: FlightSummary | None = None  # until it changes

    @property
    def callsign(self) -> str | None:
        """The callsign that it flew under. At the gate, the last flight's may still be sent."""
        if self.airborne_at == NEVER or not self.callsigns:
            return self.latest_callsign
        return max([(weight, name) for name, weight in self.callsigns.items()])[1]

    def has_landed(self) -> bool:
        return self.airborne_at > NEVER and self.grounded_at - self.airborne_at > LANDED_SECONDS

    def ends_before(self, aircraft: Aircraft, record: Record, timestamp: float | None) -> bool:
        silence = record.now - self.end_time
        if silence > APART_SECONDS:
            return True
        if self.start is not None and self.end is not None and timestamp is not None:
            days = int(timestamp / LONGEST_SECONDS) - int(self.start / LONGEST_SECONDS)
            is_stepped = (
                not -CLOCK_STEP_SECONDS <= timestamp - self.end <= silence + CLOCK_STEP_SECONDS
            )
            if days > 1 or is_stepped:
                return True
        if self.airborne_at == NEVER:
            return False
        if silence > TURNAROUND_SECONDS and (self.has_landed() or self.was_landing):
            return True
        if self.grounded_at - self.airborne_at > TURNAROUND_SECONDS and _is_flying(
            aircraft, record
        ):
            return True
        callsign = aircraft.callsign.value
        if record.callsign is None or callsign == self.latest_callsign or not self.latest_callsign:
            return False
        is_back = (
            silence > SHORT_SILENCE_SECONDS or record.now - self.resumed_at <= RENAMING_SECONDS
        )
        return self.has_landed() or is_back

    def add(self, aircraft: Aircraft, record: Record, timestamp: float | None) -> None:
        now = record.now
        self._summary = None
        if now - self.end_time > SHORT_SILENCE_SECONDS:
            self.resumed_at = now
        self.end_time, self.end, self.frames = now, timestamp, self.frames + 1
        self.is_real = self.is_real or aircraft.is_listed
        if not record.was_believed():
            return
        squawk = record.squawk
        if squawk is not None and squawk not in self.squawks and squawk == aircraft.squawk.value:
            self.squawks = [*self.squawks[1 - MOST_SQUAWKS :], squawk]
        if record.layout is not None:
            self.layout = record.layout
        elif record.callsign is not None and record.callsign == aircraft.callsign.value:
            self._name(record.callsign, 1 if aircraft.on_ground.value else 1000)
        if record.category is not None:
            self.journey.category = record.category
        elif record.nic is not None and aircraft.is_followed_by(record):
            self.journey.add(aircraft, record, timestamp)
        if aircraft.is_placed_at(now):
            self.last_point = aircraft.position.value
            if self.first_point is None:
                self.first_point = self.last_point
        if record.on_ground and aircraft.on_ground.value:
            self.grounded_at = now
        elif _is_flying(aircraft, record) and (feet := aircraft.altitude_ft.value) is not None:
            self.airborne_at = now
            self.was_landing = (
                feet < HIGHEST_PLATFORM_FT and aircraft.trend.usual_rate_fpm < -LEVEL_FPM
            )
            if self.highest_altitude_ft is None or feet > self.highest_altitude_ft:
                self.highest_altitude_ft = feet

    def _name(self, callsign: str, weight: int) -> None:
        self.latest_callsign = callsign
        if callsign in self.callsigns or len(self.callsigns) < MOST_CALLSIGNS:
            self.callsigns[callsign] = self.callsigns.get(callsign, 0) + weight

    def count(self, event: Event) -> None:
        self._summary = None
        self.events += 1
        self.is_real = True
        if event.event in ALERTS:
            self.alerts += 1
        if self.track is not None:
            self.track.keep_next()

    def summary(self) -> FlightSummary:
        """The flight as a value, which is the same object for as long as the flight is."""
        self._summary = self._summary or FlightSummary(
            flight_id=self.flight_id,
            icao=self.icao,
            callsign=self.callsign,
            start=self.start,
            start_time=self.start_time,
            end_time=self.end_time,
            frames=self.frames,
            has_flown=self.airborne_at > NEVER,
            is_chosen=self.is_chosen,
            names=sorted({*self.callsigns, *self.squawks}),
            record=self._record(),
            progress=self._progress(),
        )
        return self._summary

    def _record(self) -> dict[str, Any]:
        first = self.journey.first_ground_point or self.first_point or (None, None)
        last = self.last_point or (None, None)
        values: list[Any] = [self.flight_id, self.icao, self.callsign, self.start, self.end]
        values += [self.start_time, self.end_time, first[0], first[1], last[0], last[1]]
        values += [self.highest_altitude_ft, self.layout, self.frames, self.events, self.alerts]
        values.append(self.journey.category)
        row = dict(zip(FLIGHT_KEYS, values, strict=False)) | self.journey.values()
        return {key: row[key] for key in FLIGHT_KEYS}

    def _progress(self) -> dict[str, Any]:
        """All that another run needs to go on with it. Times count from its latest frame."""
        kept = {name: getattr(self, name) for name in _KEPT_AS_THEY_ARE}
        for name in KEPT_TIMES:
            if (then := getattr(self, name)) > NEVER:
                kept[name] = round(then - self.end_time, 1)
        kept["callsigns"] = dict(self.callsigns)
        kept["has_flown"] = self.journey.has_flown()
        return kept | {"start": self.start, "points": [self.first_point, self.last_point]}


def _resumed(
    icao: str, kept: dict[str, Any], now: float, timestamp: float, runways: str | None
) -> Flight | None:
    silence = timestamp - kept["end"]
    if not 0 < silence <= APART_SECONDS:
        return None
    flight = Flight(icao, now, float(kept["start"]), runways)
    for name in _KEPT_AS_THEY_ARE:
        setattr(flight, name, kept[name])
    for name in KEPT_TIMES:
        setattr(flight, name, now - silence + kept.get(name, NEVER))
    points = [(float(each[0]), float(each[1])) if each else None for each in kept["points"]]
    flight.first_point, flight.last_point = points[0], points[1]
    flight.inherited_alerts = kept["active"]
    flight.journey.earlier = kept["journey"]
    flight.journey.category = kept["journey"]["category"]
    flight.is_real = flight.is_chosen = True
    return flight


def _is_flying(aircraft: Aircraft, record: Record) -> bool:
    return aircraft.altitude_ft.time == record.now and aircraft.on_ground.value is False


class Flights:
    """The open flights. Those that have ended wait until they are taken away."""

    def __init__(self, unfinished: dict[str, dict[str, Any]], runways: str | None = None) -> None:
        self._runways = runways
        self.open: dict[int, Flight] = {}  # by address
        self.ended: list[Flight] = []
        self.unfinished = dict(unfinished)  # the progress of an earlier run's, by address
        self.epoch: float | None = None  # to date the frames that have no date
        self._swept = 0.0

    def take(self, aircraft: Aircraft, record: Record) -> Flight:
        flight, timestamp = self.open.get(aircraft.address), record.timestamp
        if timestamp is None and self.epoch is not None:
            timestamp = self.epoch + record.now
        if flight is None and timestamp is not None and aircraft.icao in self.unfinished:
            kept = self.unfinished.pop(aircraft.icao)
            flight = _resumed(aircraft.icao, kept, record.now, timestamp, self._runways)
            if flight is not None:
                self.open[aircraft.address] = flight
        if flight is not None and flight.ends_before(aircraft, record, timestamp):
            self._end(aircraft.address)
            flight = None
        if flight is None:
            if len(self.open) >= 2 * MOST_AIRCRAFT:
                times = sorted([each.end_time for each in self.open.values()])
                self._end_those_before(times[len(times) // 16] + 1e-6)
            flight = Flight(aircraft.icao, record.now, timestamp, self._runways)
            self.open[aircraft.address] = flight
        flight.add(aircraft, record, timestamp)
        return flight

    def sweep(self, now: float) -> None:
        if abs(now - self._swept) > SWEEP_SECONDS:
            self._swept = now
            self._end_those_before(now - APART_SECONDS)

    def end_all(self) -> None:
        self._end_those_before(-NEVER)

    def pop_ended(self) -> list[Flight]:
        ended, self.ended = self.ended, []
        return ended

    def _end_those_before(self, when: float) -> None:
        for address in [key for key, flight in self.open.items() if flight.end_time < when]:
            self._end(address)

    def _end(self, address: int) -> None:
        flight = self.open.pop(address)
        if flight.is_real and flight.is_chosen:
            self.ended.append(flight)
