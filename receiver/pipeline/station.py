"""Batches of frames in, updates out, and all that is known in between."""

import dataclasses
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Final

from decode.events.event import Event
from decode.events.watcher import Watcher
from decode.frames.header import format_of, type_code
from decode.frames.origin import MLAT, SBS
from decode.record import INTENT_BDS, TARGET_TYPE_CODE, Record
from decode.state import State
from decode.tracking.aircraft import Aircraft
from decode.tracking.site import Site
from decode.tracking.sky import Sky, address_of
from decode.tracking.states import ON_SCREEN, state_of
from receiver.pipeline.flights import APART_SECONDS, Flight, Flights
from receiver.pipeline.health import STRONG_DBFS, Health
from receiver.pipeline.remarks import Remarks
from receiver.pipeline.settings import Settings
from receiver.reception import FROM_MLAT, FROM_SBS, MODE_AC_BYTES, REMOTE, VOUCHED, Reception
from receiver.stream import Batch

RECENT_EVENTS: Final = 200
LOOKOUT_SECONDS: Final = 0.5


class Update:
    """What one batch came to. Frames are decoded only if something wants their messages."""

    def __init__(self) -> None:
        self.frames: list[Reception] = []
        self.messages: list[Record] = []  # one for each Mode S frame, in the same order
        self.events: list[Event] = []
        self.flight_ids: list[str] = []  # one for each event, if flights are followed
        self.states: list[State] = []  # the same, if the station describes events
        self.ended: list[Flight] = []  # on a station that runs, which takes them from its Flights


class Observer:
    """Is shown each believed frame and each event of the chosen flights, as they are taken."""

    def observe(self, flight: Flight, aircraft: Aircraft, record: Record) -> None:
        pass

    def note(self, flight: Flight, event: Event) -> None:
        pass


class Station:
    """All that is known now. Other threads hold `lock` while they read it."""

    def __init__(self, health: Health, settings: Settings | None = None) -> None:
        self.health, self.settings = health, settings or Settings()
        self.layout: str = self.settings.layout
        limits = self.settings.thresholds
        site = Site(
            self.settings.antenna, self.settings.max_range_nm, limits.transition_altitude_ft
        )
        self.sky, self.watcher = Sky(self.layout, site), Watcher(limits)
        self.flights: Flights | None = None  # set by whoever wants them
        self.observer: Observer | None = None
        self.describes_events = False
        self.lookout: Callable[[Flight, Aircraft, Record], None] | None = None  # shown each flight
        self.epoch = round(time.time(), 3)  # to date the frames that have none, where they are kept
        self.started = self.epoch
        self._dating: float | None = None  # from the latest frame's time to its date
        self.flight_id: str | None = None  # of the frame that is being taken, if that is chosen
        self.events: deque[Event] = deque(maxlen=RECENT_EVENTS)
        self.event_count = 0
        self.lock = threading.Lock()
        self._only, self._is_narrowed = set(self.settings.only), self.settings.is_narrowed
        self._remarks = Remarks()
        self._newest_feed: str | None = None  # the one that gave the latest position

    def listed(self) -> list[Aircraft]:
        listed = self.sky.listed()
        return [each for each in listed if self._is_chosen(each)] if self._is_narrowed else listed

    def states(self) -> list[tuple[Aircraft, State]]:
        """Of those that are listed, as screens show them."""
        return [(each, state_of(each, self.sky.now, ON_SCREEN)) for each in self.listed()]

    def _is_chosen(self, aircraft: Aircraft | None) -> bool:
        only, area = self._only, self.settings.area
        if aircraft is None:
            return not only and area is None
        if only and aircraft.icao.upper() not in only and aircraft.callsign.value not in only:
            return False
        return area is None or area.holds(aircraft.position.get(self.sky.now))

    def take(self, batch: Batch, *, messages: bool, events: bool) -> Update:
        update = Update()
        with self.lock:
            if batch.after_break:
                self._forget_all()
            if batch.checked and not (messages or events or self._is_narrowed):
                update.frames = heard = batch.frames
            else:
                heard = self._decode(batch.frames, update, events)
            self._count(heard)
            self.health.advance(self.sky.advance(batch.time or 0.0))
            if heard:
                self.health.heard_at, dated = self.sky.now, heard[-1].timestamp
                self._dating = None if dated is None else dated - (heard[-1].time or 0.0)
            if self.flights is not None:
                self.flights.sweep(self.sky.now)
            self.events.extend(update.events)
            self.event_count += len(update.events)
        return update

    def _forget_all(self) -> None:
        self.sky.clear()
        self.watcher.clear()
        if self.flights is not None:
            self.flights.end_all()
        self.health.breaks += 1

    def _decode(self, frames: list[Reception], update: Update, events: bool) -> list[Reception]:
        """Returns the frames that were taken, whether or not their aircraft is a chosen one."""
        sky, health, trusting, heard = self.sky, self.health, self.settings.trust_replies, []
        for frame in frames:
            if frame.original is not None:
                continue
            if len(frame.data) == MODE_AC_BYTES:
                if health.mode_ac:
                    heard.append(frame)
                    update.frames += [frame] * (not self._only)
                else:
                    health.skipped_lines += 1
                continue
            vouched = trusting or frame.marks & VOUCHED != 0
            if (record := sky.read(frame.data, frame.time, vouched)) is None:
                continue
            heard.append(frame)
            if sky.now >= self.watcher.conflicts.due:
                self._judge_conflicts(update)
            record.timestamp, record.corrected_bits = frame.timestamp, frame.corrected_bits
            if frame.marks & FROM_MLAT:
                record.set_origin(MLAT)
            elif frame.marks & FROM_SBS:
                record.set_origin(SBS)
            else:
                record.rssi_dbfs = frame.rssi_dbfs
            aircraft = sky.take(record, vouched)
            is_chosen = not self._is_narrowed or (
                self._is_chosen(aircraft) and self.settings.covers(frame.timestamp)
            )
            if aircraft is not None:
                self._remark_on(aircraft, record, frame)
                flight = None if self.flights is None else self.flights.take(aircraft, record)
                if flight is not None and is_chosen:
                    flight.is_chosen, frame.flight_id = True, flight.flight_id
                    if self.observer is not None and record.was_believed():
                        self.observer.observe(flight, aircraft, record)
                if events:
                    self.flight_id = frame.flight_id
                    self.watcher.flight_id = (frame.flight_id or "") if is_chosen else None
                    self._watch(aircraft, record, flight, update if is_chosen else Update())
            if is_chosen:
                frame.record = record
                update.frames.append(frame)
                update.messages.append(record)
        health.damaged, health.unconfirmed = sky.damaged, sky.unconfirmed
        if sky.site.beyond_horizon is not None and sky.site.antenna is not None:
            self._remarks.beyond_horizon(sky.site.antenna, sky.site.beyond_horizon)
            sky.site.beyond_horizon = None
        return heard

    def _remark_on(self, aircraft: Aircraft, record: Record, frame: Reception) -> None:
        if aircraft.is_shared(record.now):
            self._remarks.shared_address(aircraft.icao)
        if record.bds is not None and record.bds == INTENT_BDS:
            self.health.intent_replies += 1
        if record.is_late and frame.station is not None and frame.station != self._newest_feed:
            self._remarks.late_position(frame.station)
        elif aircraft.position.time == record.now:
            self._newest_feed = frame.station

    def _watch(
        self, aircraft: Aircraft, record: Record, flight: Flight | None, update: Update
    ) -> None:
        before, now = len(update.events), record.now
        if flight is not None and flight.standing:
            for old in flight.standing:
                self.watcher.resume(
                    aircraft, old, (flight.end or 0.0) - (old.timestamp or 0.0), now
                )
            flight.standing = []
        self.watcher.update(aircraft, record, update.events)
        if flight is None:
            return
        if len(update.events) > before:
            for event in update.events[before:]:
                flight.count(event)
                update.flight_ids.append(flight.flight_id)
                if self.observer is not None and self.flight_id is not None:
                    self.observer.note(flight, event)
                if self.describes_events:
                    update.states.append(self.state_in(flight, aircraft, record))
        is_due = self.lookout is not None and now - flight.looked_at >= LOOKOUT_SECONDS
        if is_due and self.lookout is not None and flight.is_real and flight.is_chosen:
            flight.looked_at = now
            self.lookout(flight, aircraft, record)

    def _judge_conflicts(self, update: Update) -> None:
        for event, flight_id in self.watcher.conflicts.judge():
            update.events.append(event)
            if self.flights is None:
                continue
            update.flight_ids.append(flight_id)
            flight = self.flights.open.get(address_of(event.icao) or 0)
            if flight is not None and flight.flight_id == flight_id:
                flight.count(event)
            if self.describes_events:
                aircraft, now = self.sky.find(event.icao), event.time or 0.0
                unknown = State(time=now, icao=event.icao)
                state = unknown if aircraft is None else state_of(aircraft, now, ON_SCREEN)
                vars(state)["flight_id"] = flight_id
                update.states.append(state)

    def state_in(self, flight: Flight, aircraft: Aircraft, record: Record) -> State:
        state = state_of(aircraft, record.now, ON_SCREEN, record.timestamp)
        vars(state)["flight_id"] = flight.flight_id
        return state

    def dated(self, event: Event) -> Event:
        """As the store has it."""
        if event.timestamp is not None:
            return event
        return dataclasses.replace(event, timestamp=self.epoch + (event.time or 0.0))

    @property
    def timestamp(self) -> float:
        """The source's present, as the store would date it."""
        return self.sky.now + (self.epoch if self._dating is None else self._dating)

    def standing(self, icao: str | None = None) -> list[Event]:
        """Those of the whole sky include an earlier run's, until their aircraft are heard."""
        standing = self.watcher.standing(self.sky.now, icao)
        for kept in self.flights.earlier.values() if self.flights and icao is None else ():
            if kept["standing"] and 0 <= self.timestamp - kept["end"] <= APART_SECONDS:
                standing += kept["standing"]
        return standing

    def _count(self, frames: list[Reception]) -> None:
        health, by_format, levels = self.health, [0] * 32, []
        mode_ac = remote = targets = repaired = by_one_bit = strong = 0
        for frame in frames:
            if len(frame.data) == MODE_AC_BYTES:
                mode_ac += 1
                continue
            by_format[format_of(frame.data)] += 1
            remote += frame.marks & REMOTE != 0
            targets += type_code(frame.data) == TARGET_TYPE_CODE
            if frame.corrected_bits:
                repaired += 1
                by_one_bit += frame.corrected_bits == 1
            if frame.rssi_dbfs is not None:
                levels.append(frame.rssi_dbfs)
                strong += frame.rssi_dbfs > STRONG_DBFS
        health.frames += len(frames) - mode_ac
        health.mode_ac_replies += mode_ac
        health.remote_frames += remote
        health.target_states += targets
        health.repaired += repaired
        health.repaired_by_one_bit += by_one_bit
        health.strong += strong
        health.levels.extend(levels)
        for df, count in enumerate(by_format):
            if count:
                health.by_format[df] += count
