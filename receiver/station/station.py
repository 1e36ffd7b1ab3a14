"""Batches of frames in, updates out, and all that is known in between.

A station is fixed when it is made. One thread gives it frames. Any thread may ask it questions,
and is given values that never change.
"""

import dataclasses
import math
import threading
import time
from collections import deque
from typing import Any, Final

from decode.events.event import Event
from decode.record import address_of
from decode.snapshot import Snapshot
from decode.traffic.stage import Traffic
from receiver.station.counting import count_frames
from receiver.station.flights import APART_SECONDS, Flight
from receiver.station.follower import TRACK_SECONDS, Follower
from receiver.station.health import Health
from receiver.station.naming import Callsigns, Naming
from receiver.station.point import Point
from receiver.station.settings import Settings
from receiver.station.update import EndedFlight, FlightSummary, Needs, Sky, Update
from receiver.stream import Batch

RECENT_EVENTS: Final = 200


class Station:
    def __init__(
        self,
        health: Health,
        settings: Settings,
        needs: Needs,
        *,
        traffic: Traffic | None = None,
        unfinished: dict[str, dict[str, Any]] | None = None,
    ) -> None:
        """`unfinished` has the progress of an earlier run's flights, by address.

        `traffic` is given only where other aircraft are tracked elsewhere, as in an export.
        """
        if needs.tracks and not (needs.flights and needs.tick_seconds == TRACK_SECONDS):
            raise ValueError("tracks need flights, and a tick every second")
        self.health: Final = health
        self.settings: Final = settings
        self.started: Final = round(time.time(), 3)  # Unix s
        stage = traffic or Traffic(settings.thresholds)
        self._follower = Follower(health, settings, needs, stage, unfinished or {})
        self._decodes = needs.messages or needs.events or needs.flights or settings.is_narrowed
        self._dating: float | None = None  # from the latest frame's time to its date
        self._events: deque[Event] = deque(maxlen=RECENT_EVENTS)
        self._naming = Naming()
        self._lock = threading.Lock()

    def take(self, batch: Batch) -> Update:
        update, follower = Update(), self._follower
        with self._lock:
            if batch.after_break:
                self._end_flights(update)
                follower.forget_all()
                self.health.breaks += 1
                update.after_break = True
            if batch.epoch is not None and batch.epoch != follower.flights.epoch:
                self._end_flights(update)
                follower.flights.epoch = batch.epoch
            if batch.checked and not self._decodes:
                update.frames = heard = batch.frames
            else:
                heard = follower.take(batch.frames, update)
            count_frames(heard, self.health)
            if heard:
                last = heard[-1]
                self._dating = last.timestamp and last.timestamp - (last.time or 0.0)
                self.health.heard_at = follower.sky.advance(last.time or 0.0)
            if batch.time is not None and batch.time > follower.sky.now:
                self._advance(batch.time, update)
            self.health.advance(follower.sky.now)
            follower.flights.sweep(follower.sky.now)
            self._hand_over(update)
        return update

    def finish(self) -> Update:
        """Bring the tracks up to the last frame. The flights stay open, for another run."""
        update = Update()
        with self._lock:
            self._complete_tracks(update)
            self._hand_over(update)
        return update

    def end_flights(self) -> Update:
        """End all flights, as no more frames will come."""
        update = Update()
        with self._lock:
            self._end_flights(update)
            self._hand_over(update)
        return update

    def _advance(self, now: float, update: Update) -> None:
        """Let time pass with no frames."""
        timestamp = self._date_of(now)
        self._follower.tick_until(now, timestamp, update)
        self._follower.sky.advance(now)
        self._follower.judge_conflicts(timestamp or now, update)

    def _complete_tracks(self, update: Update) -> None:
        follower = self._follower
        if follower.keeps_tracks:
            later = follower.sky.now + TRACK_SECONDS
            follower.tick_until(later, self._date_of(later), update)
        for flight in follower.flights.open.values():
            _complete_track(flight, update)

    def _end_flights(self, update: Update) -> None:
        self._complete_tracks(update)
        self._follower.flights.end_all()

    def _hand_over(self, update: Update) -> None:
        for flight in self._follower.flights.pop_ended():
            _complete_track(flight, update)
            track = flight.track.points() if flight.track else []
            selections = flight.selections.rows if flight.selections else []
            approaches = flight.journey.approaches(flight.flight_id, flight.icao)
            approaches = [each for each in approaches if self.settings.covers(each["timestamp"])]
            update.ended.append(EndedFlight(flight.summary(), track, selections, approaches))
        update.time, update.epoch = self.time, self.epoch
        self._events.extend(update.events)
        self._naming.take(update.events, self._follower.sky)
        update.callsigns = self._naming.callsigns
        self.health.events += len(update.events)

    def _date_of(self, now: float) -> float | None:
        return None if self._dating is None else round(now + self._dating, 6)

    @property
    def time(self) -> float:
        """How far the source has come, in its own seconds."""
        return self._follower.sky.now

    @property
    def epoch(self) -> float:
        """The Unix time of `time` 0, for frames that have no date."""
        return self._follower.flights.epoch or self.started

    @property
    def timestamp(self) -> float:
        """The source's present, as the store would date it."""
        return self.time + (self.epoch if self._dating is None else self._dating)

    @property
    def track_epoch(self) -> float:
        """What the timestamps of a track's points add to `time`."""
        return self._dating or self._follower.flights.epoch or 0.0

    def dated(self, event: Event) -> Event:
        """An event with the date that the store gives it."""
        if event.timestamp is not None:
            return event
        return dataclasses.replace(event, timestamp=self.epoch + (event.time or 0.0))

    def sky(self) -> Sky:
        follower = self._follower
        with self._lock:
            now, date = self.time, self._date_of(self.time)
            snapshots = [follower.snapshot(each, now, date) for each in follower.listed()]
            pressure_hpa = follower.sky.traffic.local_pressure_hpa(now)
            return Sky(now, self.timestamp, snapshots, pressure_hpa)

    def snapshot(self, icao: str) -> Snapshot | None:
        """One aircraft now, for up to five minutes after it was last heard."""
        with self._lock:
            if (aircraft := self._follower.sky.find(icao)) is None:
                return None
            return self._follower.snapshot(aircraft, self.time, self._date_of(self.time))

    def is_confirmed(self, address: int) -> bool:
        """Whether this address has been heard too often to be noise."""
        with self._lock:
            return self._follower.sky.at(address) is not None

    def aircraft_count(self, *, only_chosen: bool = True) -> int:
        with self._lock:
            return len(self._follower.listed() if only_chosen else self._follower.sky.listed())

    def recent_events(self) -> list[Event]:
        with self._lock:
            return list(self._events)

    def callsigns(self) -> Callsigns:
        """Those that the recent events lack."""
        with self._lock:
            return dict(self._naming.callsigns)

    def active_alerts(self) -> list[Event]:
        """Those of all aircraft, with an earlier run's until their aircraft are heard."""
        with self._lock:
            active = self._follower.watcher.all_active(self.time)
            for kept in self._follower.flights.unfinished.values():
                if 0 <= self.timestamp - kept["end"] <= APART_SECONDS:
                    active += kept["active"]
            return active

    def flights(self, *, only_chosen: bool = True) -> list[FlightSummary]:
        """The open flights of the aircraft that are confirmed, oldest first."""
        with self._lock:
            return [
                flight.summary()
                for flight in self._follower.flights.open.values()
                if flight.is_real and (flight.is_chosen or not only_chosen)
            ]

    def open_flight_ids(self) -> set[str]:
        """Those of all open flights, even of addresses that have been heard only once."""
        with self._lock:
            return {flight.flight_id for flight in self._follower.flights.open.values()}

    def tracked(self) -> dict[str, float]:
        """The aircraft that have a track, each with the time of its latest frame."""
        with self._lock:
            return {f.icao: f.end_time for f in self._follower.flights.open.values() if f.track}

    def flight(self, icao: str) -> FlightSummary | None:
        with self._lock:
            flight = self._open_flight(icao)
            return None if flight is None else flight.summary()

    def track(self, icao: str, since: float = -math.inf) -> list[Point]:
        """The points of an aircraft's open flight, from this timestamp on."""
        with self._lock:
            flight = self._open_flight(icao)
            return flight.track.points(since) if flight and flight.track else []

    def _open_flight(self, icao: str) -> Flight | None:
        address = address_of(icao)
        return None if address is None else self._follower.flights.open.get(address)


def _complete_track(flight: Flight, update: Update) -> None:
    if flight.track is not None:
        flight.track.keep_latest()
        update.points += [(flight.flight_id, point) for point in flight.track.take_new()]
