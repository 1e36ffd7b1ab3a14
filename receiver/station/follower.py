"""Follow each frame through the tracker, its flight and the rules. Only `Station` uses this."""

import math
from typing import Any, Final

from decode.events.event import CONFLICT, Event
from decode.events.selections import ALTITUDE
from decode.events.watcher import Watcher
from decode.frames.origin import MLAT, SBS
from decode.freshness import BRIEF, MINUTE
from decode.record import INTENT_BDS, Record, address_of
from decode.snapshot import Snapshot
from decode.tracking.aircraft import Aircraft
from decode.tracking.site import Site
from decode.tracking.sky import Sky
from decode.tracking.snapshots import snapshot_of
from decode.traffic.stage import Traffic
from receiver.reception import FROM_MLAT, FROM_SBS, FROM_UAT, MODE_AC_BYTES, VOUCHED, Reception
from receiver.station.flights import Flight, Flights
from receiver.station.health import Health
from receiver.station.remarks import Remarks
from receiver.station.selections import FlightSelections
from receiver.station.settings import Settings
from receiver.station.ticks import PRESENT_SECONDS, Ticker
from receiver.station.track import COMPLETE_SECONDS, Track
from receiver.station.update import Needs, Occurrence, Tick, Update

TRACK_SECONDS: Final = 1.0


class Follower:
    def __init__(
        self,
        health: Health,
        settings: Settings,
        needs: Needs,
        traffic: Traffic,
        unfinished: dict[str, dict[str, Any]],
    ) -> None:
        limits = settings.thresholds
        site = Site(settings.antenna, settings.max_range_nm, limits.transition_altitude_ft)
        self.sky = Sky(settings.layout, site, traffic)
        self.watcher = Watcher(limits, traffic, settings.runways)
        self.flights = Flights(unfinished, settings.runways)
        self._health = health
        self._settings = settings
        self._only = set(settings.only)
        self._is_narrowed = settings.is_narrowed
        # Copied, because compiled code reads its own attributes much faster.
        self._follows_events = needs.events
        self._follows_flights = needs.flights
        self.keeps_tracks = needs.tracks
        self._follows_selections = needs.selections
        self._gives_positions = needs.positions
        self._gives_weather = needs.weather
        self._ticker = None if needs.tick_seconds is None else Ticker(float(needs.tick_seconds))
        self._is_timed = True
        self._remarks = Remarks()
        self._newest_feed: str | None = None  # the one that gave the latest position

    def listed(self) -> list[Aircraft]:
        listed = self.sky.listed()
        return [each for each in listed if self.is_chosen(each)] if self._is_narrowed else listed

    def is_chosen(self, aircraft: Aircraft | None) -> bool:
        """Whether it is among the aircraft, and in the area, that were asked for."""
        only, area = self._only, self._settings.area
        if aircraft is None:
            return not only and area is None
        if only and aircraft.icao.upper() not in only and aircraft.callsign.value not in only:
            return False
        return area is None or area.holds(aircraft.position.get(self.sky.now))

    def snapshot(self, aircraft: Aircraft, time: float, timestamp: float | None) -> Snapshot:
        flight = self.flights.open.get(aircraft.address)
        flight_id = None if flight is None else flight.flight_id
        alerts = self.watcher.active(aircraft.icao, time)
        return snapshot_of(aircraft, time, timestamp, flight_id, alerts)

    def forget_all(self) -> None:
        self.sky.clear()
        self.watcher.clear()
        if self._ticker is not None:
            self._ticker.restart()

    def take(self, frames: list[Reception], update: Update) -> list[Reception]:
        """Returns the frames that were taken, whether or not their aircraft is a chosen one."""
        sky, health, trusting = self.sky, self._health, self._settings.trust_replies
        heard = []
        for frame in frames:
            self._is_timed = frame.time is not None
            if frame.time is None:
                self.tick_until(sky.now, None, update)
            else:
                self.tick_until(frame.time, frame.timestamp, update)
            if frame.original is not None:
                continue
            if len(frame.data) == MODE_AC_BYTES:
                if not health.mode_ac:
                    health.skipped_lines += 1
                    continue
                heard.append(frame)
                if not self._only:
                    update.frames.append(frame)
                continue
            vouched = trusting or frame.marks & VOUCHED != 0
            if (record := sky.read(frame.data, frame.time, vouched)) is not None:
                heard.append(frame)
                self._take_record(frame, record, vouched, update)
        health.damaged, health.unconfirmed = sky.damaged, sky.unconfirmed
        health.arrivals, health.followed = sky.arrivals, sky.followed
        if sky.site.beyond_horizon is not None and sky.site.antenna is not None:
            self._remarks.beyond_horizon(sky.site.antenna, sky.site.beyond_horizon)
            sky.site.beyond_horizon = None
        return heard

    def _take_record(self, frame: Reception, record: Record, vouched: bool, update: Update) -> None:
        record.timestamp = frame.timestamp
        record.corrected_bits = frame.corrected_bits
        if frame.marks & FROM_MLAT:
            record.set_origin(MLAT)
        elif frame.marks & FROM_SBS:
            record.set_origin(SBS)
        else:
            record.rssi_dbfs = frame.rssi_dbfs
        self.judge_conflicts(record.clock(), update)
        aircraft = self.sky.take(record, vouched)
        is_chosen = not self._is_narrowed or (
            self.is_chosen(aircraft) and self._settings.covers(frame.timestamp)
        )
        if aircraft is not None:
            if frame.marks & FROM_UAT:
                aircraft.on_uat_until = record.now + MINUTE
            self._remark_on(aircraft, record, frame)
            flight = self.flights.take(aircraft, record) if self._follows_flights else None
            if flight is not None and record.nic is not None:
                self._follow_approach(flight, aircraft, record)
            if flight is not None and is_chosen:
                flight.is_chosen = True
                frame.flight_id = flight.flight_id
                if record.was_believed():
                    self._describe(aircraft, record, update)
            is_timed = record.time is not None and record.was_believed()
            if flight is not None and self._follows_selections and is_timed:
                _selections_of(flight).add(aircraft, record, is_chosen)
            if self._follows_events:
                self._watch(aircraft, record, flight, is_chosen, update)
        if is_chosen:
            frame.record = record
            update.frames.append(frame)
            update.messages.append(record)

    def _follow_approach(self, flight: Flight, aircraft: Aircraft, record: Record) -> None:
        if record.time is not None and record.was_believed():
            approach = self.watcher.approach_of(aircraft, record)
            if approach is not None:
                flight.journey.follow(approach)

    def _remark_on(self, aircraft: Aircraft, record: Record, frame: Reception) -> None:
        if aircraft.is_shared(record.now):
            self._remarks.shared_address(aircraft.icao)
        if record.bds is not None and record.bds == INTENT_BDS:
            self._health.intent_replies += 1
        if record.is_late and frame.station is not None and frame.station != self._newest_feed:
            self._remarks.late_position(frame.station)
        elif aircraft.position.time == record.now:
            self._newest_feed = frame.station

    def _describe(self, aircraft: Aircraft, record: Record, update: Update) -> None:
        """Gather what the tables want of single frames."""
        now = record.now
        has_weather = record.wind_speed_kt is not None or record.temperature_c is not None
        if self._gives_weather and has_weather and record.bds is not None:
            update.weather.append((record, self.snapshot(aircraft, now, record.timestamp)))
        if self._gives_positions and record.nic is not None and record.time is not None:
            unplaced = aircraft.unplaced_at(now)
            if aircraft.is_placed_at(now) or (unplaced is not None and unplaced.time == now):
                update.positions.append((record, self.snapshot(aircraft, now, record.timestamp)))

    def _watch(
        self,
        aircraft: Aircraft,
        record: Record,
        flight: Flight | None,
        is_chosen: bool,
        update: Update,
    ) -> None:
        if flight is not None and flight.inherited_alerts:
            for alert in flight.inherited_alerts:
                age_s = (flight.end or 0.0) - (alert.timestamp or 0.0)
                self.watcher.resume(aircraft, alert, age_s, record.now)
            flight.inherited_alerts = []
        flight_id = "" if flight is None else flight.flight_id
        events: list[Event] = []
        self.watcher.update(aircraft, record, flight_id if is_chosen else None, events)
        if not events:
            return
        if is_chosen:
            update.events += events
        if flight is None:
            return
        snapshot = self.snapshot(aircraft, record.now, record.timestamp)
        for event in events:
            flight.count(event)
            if is_chosen:
                update.occurrences.append(Occurrence(event, flight_id, snapshot))
            if self._follows_selections and event.event == ALTITUDE:
                _selections_of(flight).change(event, is_chosen)

    def judge_conflicts(self, clock: float, update: Update) -> None:
        if not self.sky.traffic.conflicts.is_due(clock):
            return
        for event, flight_id in self.sky.traffic.conflicts_until(clock):
            update.events.append(event)
            if not self._follows_flights:
                continue
            flight = self.flights.open.get(address_of(event.icao) or 0)
            if flight is not None and flight.flight_id == flight_id:
                flight.count(event)
            own = self._snapshot_at(event, event.icao)
            other = self._snapshot_at(event, str(event.after)) if event.event == CONFLICT else None
            update.occurrences.append(Occurrence(event, flight_id, own, other))

    def _snapshot_at(self, event: Event, icao: str) -> Snapshot | None:
        aircraft = self.sky.find(icao)
        if aircraft is None:
            return None
        return self.snapshot(aircraft, event.time or 0.0, event.timestamp)

    def tick_until(self, time: float, timestamp: float | None, update: Update) -> None:
        """Give the ticks before this moment, of which all frames have now been taken."""
        ticker, clock = self._ticker, timestamp or time
        if ticker is None or not ticker.has_passed_one(clock):
            return
        self.flights.sweep(self.sky.now)
        for tick, on_clock in ticker.ticks_before(time, clock, self.sky.now):
            dated = on_clock if timestamp else None
            if self._settings.covers(dated):
                self._tick(tick, dated, update)

    def _tick(self, time: float, timestamp: float | None, update: Update) -> None:
        present = [each for each in self.listed() if time - each.last_heard <= PRESENT_SECONDS]
        snapshots = []
        for aircraft in sorted(present, key=_address):
            snapshots.append(snapshot := self.snapshot(aircraft, time, timestamp))
            flight = self.flights.open.get(aircraft.address) if self.keeps_tracks else None
            if flight is not None and flight.is_chosen:
                self._extend_track(flight, snapshot, update)
        before = len(update.frames), len(update.events)
        update.ticks.append(Tick(time, timestamp, snapshots, self._is_timed, *before))

    def _extend_track(self, flight: Flight, snapshot: Snapshot, update: Update) -> None:
        track = flight.track = flight.track or Track()
        clock = snapshot.timestamp or (self.flights.epoch or 0.0) + snapshot.time
        timestamp = math.floor(clock + 1e-6)
        if snapshot.silent_s() < TRACK_SECONDS:
            track.offer(snapshot, timestamp)
        if timestamp % COMPLETE_SECONDS == 0:
            update.completes_tracks = True
        if timestamp % COMPLETE_SECONDS == 0 or snapshot.silent_s() > BRIEF:
            track.keep_latest()
        update.points += [(flight.flight_id, point) for point in track.take_new()]


def _selections_of(flight: Flight) -> FlightSelections:
    selections = flight.selections = flight.selections or FlightSelections(flight.flight_id)
    return selections


def _address(aircraft: Aircraft) -> int:
    return aircraft.address
