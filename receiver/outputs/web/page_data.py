"""What the page fetches of the present. It is the page's own, and no promise to other programs."""

import contextlib
import math
import threading
from collections import deque
from typing import Any

import orjson

from decode.events.event import Event
from decode.explain import explain
from decode.snapshot import Snapshot
from receiver.errors import ReceiverError
from receiver.outputs.store.reading import Reader
from receiver.outputs.store.search import Search
from receiver.outputs.web.aloft import Aloft
from receiver.station.naming import Callsigns
from receiver.station.station import RECENT_EVENTS, Station
from receiver.station.update import Update
from receiver.views.aircraft import event_view
from receiver.views.encounters import describe_conflicts
from receiver.views.health import health_view, receivers_view, state_view
from receiver.views.page import LOSS_SECONDS, MOST_LOSSES, map_view, panel_view
from receiver.views.series import TRAIL_SECONDS, series_of, trail_of
from receiver.views.words import route

MOST_EVENTS = 40  # of each flight


class PageData:
    def __init__(self, station: Station, store: Reader | None) -> None:
        self._station = station
        self._has_past = store is not None
        self._earlier: list[Event] = []
        self._earlier_callsigns: Callsigns = {}
        with contextlib.suppress(ReceiverError):
            last_hour = Search(station.started - 3600, station.started, limit=RECENT_EVENTS)
            self._earlier = [event for _, event in store.events(last_hour)[::-1]] if store else []
            self._earlier_callsigns = store.callsigns(self._earlier) if store else {}
        self._lock = threading.Lock()  # for the three below
        self._events: dict[str | None, deque[Event]] = {}  # by flight_id
        self._aloft = Aloft()
        self._losses: deque[tuple[float, tuple[float, float]]] = deque(maxlen=MOST_LOSSES)

    def remember(self, update: Update) -> None:
        with self._lock:
            if update.after_break:
                self._losses.clear()
            for tick in update.ticks:
                self._aloft.add(tick)
            for event, flight_id, _, _ in update.occurrences:
                self._events.setdefault(flight_id, deque(maxlen=MOST_EVENTS)).append(event)
                if event.event == "gnss_lost":
                    trail = self._trail(event.icao, event.time or update.time)
                    self._losses.extend((update.time, place) for place in trail[:1])
            for flight in update.ended:
                self._events.pop(flight.summary.flight_id, None)

    def state(self) -> bytes:
        station, health, sky = self._station, self._station.health, self._station.sky()
        events = [*self._earlier, *station.recent_events()][-RECENT_EVENTS:]
        if self._has_past:
            events = list(map(station.dated, events))
        views = list(map(self._view, sky.snapshots))
        describe_conflicts(views, sky.snapshots, station.settings.thresholds)
        with self._lock:
            aloft = self._aloft.rows(sky.time)
            losses = [place for time, place in self._losses if sky.time - time <= LOSS_SECONDS]
        state = {
            "state": state_view(health),
            "run": station.started,
            "timestamp": sky.timestamp,
            "has_past": self._has_past,
            "source": health.source,
            "antenna": station.settings.shown_antenna,
            "health": health_view(health),
            "receivers": receivers_view(health),
            "pressure_hpa": sky.pressure_hpa,
            "event_count": health.events,
            "events": self._event_views(events),
            "aloft": aloft,
            "losses": losses,
            "aircraft": views,
        }
        return orjson.dumps(state)

    def _event_views(self, events: list[Event]) -> list[dict[str, Any]]:
        callsigns = self._earlier_callsigns | self._station.callsigns()
        return [event_view(event, callsigns) for event in events]

    def _trail(self, icao: str, time: float) -> list[tuple[float, float]]:
        until = self._station.track_epoch + time
        return trail_of(self._station.track(icao, until - TRAIL_SECONDS), until)

    def _events_of(self, snapshot: Snapshot | None) -> list[Event]:
        with self._lock:
            return list(self._events.get(snapshot.flight_id if snapshot else None, ()))

    def _view(self, snapshot: Snapshot) -> dict[str, Any]:
        settings, events = self._station.settings, self._events_of(snapshot)
        last_event = events[-1].time if events else None
        return map_view(
            snapshot,
            settings,
            known=settings.registry.facts(snapshot.icao) if settings.registry else {},
            trail=self._trail(snapshot.icao, snapshot.time),
            event_age_s=math.inf if last_event is None else snapshot.time - last_event,
        )

    def aircraft(self, icao: str) -> bytes:
        station = self._station
        snapshot = station.snapshot(icao)
        detail: dict[str, Any] = series_of(station.track(icao), station.track_epoch)
        events = self._event_views(self._events_of(snapshot))
        detail |= {"icao": icao, "now": station.time, "events": events}
        if snapshot:
            detail |= self._present(snapshot)
        return orjson.dumps(detail)

    def _present(self, snapshot: Snapshot) -> dict[str, Any]:
        station, present = self._station, dict[str, Any]()
        if (intent := snapshot.intent or snapshot.target_state) and intent.frame:
            explanation = explain(intent.frame.data, station.settings.layout)
            rows = [row._asdict() for row in explanation.target_state or explanation.message]
            present["frame"] = {"hex": intent.frame.hex, "rows": rows}
        if flight := station.flight(snapshot.icao):
            present["route"] = route(flight.record)
        return present | panel_view(snapshot, station.sky().snapshots, station.settings)
