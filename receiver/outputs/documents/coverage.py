"""How far the station hears: outline.json, and the counts of positions."""

import math
import threading
from typing import Final

import orjson

from decode.conditions import IMPLAUSIBLE, JUMPING, LOST
from decode.earth import bearing_deg, distance_nm
from decode.frames.origin import ADSB
from decode.freshness import MINUTE
from decode.recent import Recent
from decode.record import Record
from receiver.outputs.documents.aircraft import type_of
from receiver.station.station import Station
from receiver.station.update import Update

SPANS: Final = 24  # the outline's memory is cut into these, and the oldest is dropped whole
STEP_SECONDS: Final = 3.0  # between two positions of one aircraft that are looked at
Furthest = tuple[float, float, float, int]  # distance, latitude, longitude and altitude


def _extend(outline: dict[int, Furthest], bearing: int, reached: Furthest) -> None:
    outline[bearing] = max(reached, outline.get(bearing, reached))


def _type(message: Record) -> str:
    """Of a position that no transponder sent."""
    name = type_of(message.origin, message.icao)
    return "adsb_icao_nt" if name == "adsb_icao" else name


_UNPLACED: Final = (JUMPING, IMPLAUSIBLE, LOST)


class Coverage:
    def __init__(self, station: Station, hours: float) -> None:
        self.positions = self.first_fixes = 0
        self.on_surface = 0
        self.by_type: dict[str, int] = {}  # the positions, by readsb's name for their source
        self.furthest_nm = 0.0  # since it was last set to 0
        # By hour and bearing, if a store has asked for them, since it last took them away.
        self._reached: dict[int, dict[int, Furthest]] | None = None
        self._lock = threading.Lock()  # for that, and the spans
        self._station, self._antenna = station, station.settings.shown_antenna
        self._span_seconds = hours * 3600 / SPANS
        self._spans: dict[int, dict[int, Furthest]] = {}  # each by whole degrees of bearing
        self._looked_at: Recent[int, float] = Recent(MINUTE)

    def keep_hours(self) -> None:
        """From now on, keep each hour's outline until `take_hours` is called."""
        self._reached = {}

    def take_hours(self) -> dict[int, dict[int, Furthest]]:
        with self._lock:
            reached, self._reached = self._reached or {}, {}
        return reached

    def add(self, update: Update) -> None:
        for message in update.messages:
            if message.nic is None or message.latitude is None or message.longitude is None:
                continue
            self.positions += 1
            self.on_surface += 5 <= message.type_code <= 8
            kind = "adsb_icao" if message.df == 17 and message.origin == ADSB else _type(message)
            self.by_type[kind] = self.by_type.get(kind, 0) + 1
            now = message.now
            last = self._looked_at.get(message.address, now)
            self.first_fixes += last is None
            if last is None or not 0 <= now - last < STEP_SECONDS:
                self._looked_at.put(message.address, now, now)
                if self._antenna and message.origin == ADSB and message.gnss not in _UNPLACED:
                    point = message.latitude, message.longitude
                    away = distance_nm(self._antenna, point)
                    self._reach(
                        bearing_deg(self._antenna, point),
                        (away, *point, message.altitude_ft or 0),
                        message.timestamp or update.epoch + message.now,
                    )

    def _reach(self, bearing: float, reached: Furthest, timestamp: float) -> None:
        self.furthest_nm = max(self.furthest_nm, reached[0])
        with self._lock:
            _extend(self._recent_spans().setdefault(self._span(), {}), int(bearing), reached)
            if self._reached is not None:
                hour = int(timestamp // 3600) * 3600
                _extend(self._reached.setdefault(hour, {}), int(bearing), reached)

    def recall(self, seconds_ago: float, point: tuple[float, float], feet: int) -> None:
        """Add a position from before this run. The antenna may have been moved since."""
        if self._antenna:
            span = math.floor((self._station.time - seconds_ago) / self._span_seconds)
            bearing, away = bearing_deg(self._antenna, point), distance_nm(self._antenna, point)
            _extend(self._spans.setdefault(span, {}), int(bearing), (away, *point, feet))

    def _span(self) -> int:
        return math.floor(self._station.time / self._span_seconds)

    def _recent_spans(self) -> dict[int, dict[int, Furthest]]:
        if self._spans and min(self._spans) < self._span() - SPANS:
            self._spans = {k: span for k, span in self._spans.items() if k >= self._span() - SPANS}
        return self._spans

    def outline_json(self) -> bytes:
        furthest: dict[int, Furthest] = {}
        with self._lock:
            for span in self._recent_spans().values():
                for bearing, reached in span.items():
                    _extend(furthest, bearing, reached)
        points = [
            (round(lat, 4), round(lon, 4), feet)
            for _, (_, lat, lon, feet) in sorted(furthest.items())
        ]
        return orjson.dumps({"actualRange": {"last24h": {"points": points}}})
