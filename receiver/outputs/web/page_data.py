"""What the page fetches. It is the page's own, and no promise to other programs."""

import math
from array import array
from collections import deque
from typing import Any

import orjson

from decode import Event
from decode.aircraft import KEPT_SECONDS, Aircraft
from decode.cockpit import cockpit_altitude, dialled_altitude
from decode.explain import explain
from decode.recent import Recent
from receiver.outputs.view import aircraft_view, event_view, health_view
from receiver.pipeline.station import Station, Update

STEP_SECONDS = 3.0
MOST_POINTS = 400  # twenty minutes
MOST_EVENTS = 20
TRAIL_POINTS, TRAIL_STRIDE = 10, 5
COLUMNS = ("time", "altitude", "selected", "latitude", "longitude")


class _History:
    """Rows of COLUMNS, packed so that thousands of aircraft stay small. NaN is unknown."""

    def __init__(self) -> None:
        self.events: deque[Event] = deque(maxlen=MOST_EVENTS)
        self.last = -math.inf
        self._values = array("d")

    def add(self, aircraft: Aircraft, now: float) -> None:
        target, altitude = aircraft.target(now), aircraft.get("altitude_ft", now)
        selected = target.selected_altitude_ft if target else None
        point = aircraft.get("latitude", now), aircraft.get("longitude", now)
        row = (
            now,
            cockpit_altitude(altitude, target),
            None if selected is None else dialled_altitude(selected),
            *point,
        )
        self._values.extend(math.nan if value is None else value for value in row)
        del self._values[: -MOST_POINTS * len(COLUMNS)]
        self.last = now

    def column(self, name: str, rows: slice = slice(None)) -> list[float | None]:
        values = self._values[COLUMNS.index(name) :: len(COLUMNS)][rows]
        return [None if math.isnan(value) else value for value in values]

    def trail(self) -> list[tuple[float, float]]:
        latest_first = slice(None, -TRAIL_POINTS * TRAIL_STRIDE, -TRAIL_STRIDE)
        points = zip(
            self.column("latitude", latest_first),
            self.column("longitude", latest_first),
            strict=True,
        )
        return [
            (round(lat, 3), round(lon, 3))
            for lat, lon in points
            if lat is not None and lon is not None
        ]


class PageData:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._histories: Recent[str, _History] = Recent(KEPT_SECONDS)

    def remember(self, update: Update) -> None:
        sky = self._station.sky
        with self._station.lock:
            for icao in {message.icao for message in update.messages}:
                history = self._histories.get(icao, sky.now) or _History()
                if sky.now - history.last >= STEP_SECONDS and (aircraft := sky.find(icao)):
                    history.add(aircraft, sky.now)
                    self._histories.put(icao, history, sky.now)
            for event in update.events:
                if known := self._histories.get(event.icao, sky.now):
                    known.events.append(event)

    def state(self) -> bytes:
        station, now = self._station, self._station.sky.now
        with station.lock:
            aircraft = [
                aircraft_view(each, now) | {"trail": self._history(each.icao).trail()}
                for each in station.sky.listed()
            ]
            state = {
                "state": station.health.state,
                "source": station.health.source,
                "antenna": station.antenna,
                "health": health_view(station.health),
                "pressure_hpa": station.monitor.local_pressure_hpa(),
                "event_count": station.event_count,
                "events": [event_view(event) for event in station.events],
                "aircraft": aircraft,
            }
        return orjson.dumps(state)

    def aircraft(self, icao: str) -> bytes:
        station, now = self._station, self._station.sky.now
        with station.lock:
            history, aircraft = self._history(icao), station.sky.find(icao)
            detail: dict[str, Any] = {name: history.column(name) for name in COLUMNS[:3]}
            detail |= {
                "icao": icao,
                "now": now,
                "events": [event_view(event) for event in history.events],
            }
            if message := aircraft and aircraft.get("target", now):
                rows = explain(message, station.layout).target_state
                detail["frame"] = {"hex": message.hex, "rows": [row._asdict() for row in rows]}
        return orjson.dumps(detail)

    def _history(self, icao: str) -> _History:
        return self._histories.get(icao, self._station.sky.now) or _History()
