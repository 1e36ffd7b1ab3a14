"""An aircraft's states over time, thinned to those that are needed to draw them."""

import math
from array import array
from collections import deque
from collections.abc import Callable
from typing import Final, NamedTuple

from decode.cockpit import dialled_altitude, dialled_heading, engaged_modes, is_standard_pressure
from decode.earth import turn_deg
from decode.record import Record
from decode.state import State
from decode.tracking.aircraft import Aircraft
from decode.tracking.positions import UNTRUSTED
from decode.tracking.states import IN_STORE, state_of
from decode.tracking.taxi import Unplaced, Waiting

LOOK_SECONDS: Final = 2.0
FAINT_FRAMES: Final = 6  # fewer than these between two looks
CLOSEST_SECONDS: Final = 5.0
FURTHEST_SECONDS: Final = 30.0
TURNED_DEG: Final = 6.0
STRAYED_FT: Final = 150.0  # from where the last point's rate of climb would have taken it
RECENT_POINTS: Final = 128
TAXI_POINTS: Final = 400
LABELLED_SECONDS: Final = 240.0
BY_REPLY: Final = "comm-b"

Thinning = Callable[[list[float]], list[int]]  # from the points' times, the places of those to keep


class Track:
    """Some fields of each state, packed so that thousands of tracks stay small."""

    def __init__(self, names: tuple[str, ...], budget: int, thin: Thinning) -> None:
        self.thinnings = 0
        self._budget, self._thin = budget, thin
        self._columns = {name: array("d") for name in ("time", *names)}

    def add(self, state: State) -> None:
        for name, column in self._columns.items():
            value = getattr(state, name)
            column.append(math.nan if value is None else value)
        if len(times := self._columns["time"]) > self._budget:
            kept, self.thinnings = self._thin(times.tolist()), self.thinnings + 1
            for name, column in list(self._columns.items()):
                self._columns[name] = array("d", [column[place] for place in kept])

    def last_time(self) -> float:
        times = self._columns["time"]
        return times[-1] if times else -math.inf

    def column(self, name: str, places: slice | None = None) -> list[float | None]:
        values = self._columns[name] if places is None else self._columns[name][places]
        return [None if math.isnan(value) else value for value in values]


class Point(NamedTuple):
    """A state as the store keeps it, in whole numbers."""

    timestamp: int
    latitude_e5: int | None
    longitude_e5: int | None
    altitude_ft: int | None
    crew_altitude_ft: int | None  # if it differs
    on_ground: int | None
    ground_speed_kt: int | None
    track_deg: int | None
    vertical_rate_fpm: int | None
    selected_altitude_ft: int | None
    selected_heading_deg: int | None
    baro_setting_hpa: int | None
    modes: str | None
    about: str | None = None  # an About, when it has changed and now and then

    @property
    def place(self) -> tuple[float, float] | None:
        north, east = self.latitude_e5, self.longitude_e5
        return None if north is None or east is None else (north / 1e5, east / 1e5)


class About(NamedTuple):
    """What seldom changes."""

    callsign: str | None = None
    squawk: str | None = None
    category: str | None = None
    gnss: str | None = None
    origin: str | None = None
    layout: str | None = None  # or BY_REPLY
    altitude_source: str | None = None
    heading_type: str | None = None
    tcas: str | None = None

    @staticmethod
    def of(text: str) -> "About":
        return About(*[each or None for each in text.split(",")[:ABOUT_FIELDS]])


ABOUT_FIELDS: Final = 9


def _about(state: State, intent: Record | None) -> str:
    values = [state.callsign, state.squawk, state.category, state.gnss, state.origin]
    if intent is not None:
        tcas = None if intent.tcas_operational is None else str(int(intent.tcas_operational))
        layout = BY_REPLY if intent.bds else state.layout
        values += [layout, state.altitude_source, state.heading_type, tcas]
    return ",".join([each or "" for each in values])


def _whole(value: float | None, scale: float = 1.0) -> int | None:
    return None if value is None else round(scale * value)


def direction_of(state: State) -> float | None:
    """Its track. On the ground, many send only the way that they face."""
    if state.track_deg is not None or not state.on_ground:
        return state.track_deg
    return state.magnetic_heading_deg if state.true_heading_deg is None else state.true_heading_deg


def _point_of(state: State, timestamp: float, modes: list[str] | None, about: str | None) -> Point:
    is_placed, feet, crew_ft = (
        state.gnss not in UNTRUSTED,
        state.altitude_ft,
        state.crew_altitude_ft,
    )
    selected, heading = state.selected_altitude_ft, state.selected_heading_deg
    baro = state.baro_setting_hpa
    return Point(
        round(timestamp),
        _whole(state.latitude if is_placed else None, 1e5),
        _whole(state.longitude if is_placed else None, 1e5),
        feet,
        None if crew_ft == feet else crew_ft,
        None if state.on_ground is None else int(state.on_ground),
        _whole(state.ground_speed_kt),
        _whole(direction_of(state)),
        state.vertical_rate_fpm,
        None if selected is None else dialled_altitude(selected),
        None if heading is None else dialled_heading(heading),
        1013 if baro is not None and is_standard_pressure(baro, state.layout) else _whole(baro),
        None if modes is None else " ".join(modes),
        about,
    )


def _settings(point: Point) -> list[object]:
    knobs = point.selected_altitude_ft, point.selected_heading_deg, point.baro_setting_hpa
    return [knobs, point.modes, point.on_ground, point.latitude_e5 is None]


def _is_news(point: Point, last: Point, is_relabelled: bool) -> bool:
    seconds = point.timestamp - last.timestamp
    if not CLOSEST_SECONDS <= seconds < FURTHEST_SECONDS:
        return seconds >= FURTHEST_SECONDS
    if is_relabelled or _settings(point) != _settings(last):
        return True
    before, after = last.track_deg, point.track_deg
    if before is not None and after is not None and abs(turn_deg(before, after)) >= TURNED_DEG:
        return True
    if point.altitude_ft is None or last.altitude_ft is None:
        return point.altitude_ft != last.altitude_ft
    expected = last.altitude_ft + (last.vertical_rate_fpm or 0) * seconds / 60
    return abs(expected - point.altitude_ft) >= STRAYED_FT


class PointPicker:
    """Chooses as it goes, since what the store has written is never thinned."""

    def __init__(self) -> None:
        self.recent: deque[Point] = deque(maxlen=RECENT_POINTS)
        self.unsaved: list[Point] = []  # whoever keeps tracks takes these away
        self.looked_at = -1e9
        self._passed_over: Point | None = None
        self._unplaced: Unplaced | None = None  # of that one
        self._taxi: Waiting[Point] = Waiting()
        self._about = ""
        self._labelled_at = 0
        self._window_from = -1e9
        self._frames = 0  # in that window
        self._is_faint = True

    def is_due(self, now: float) -> bool:
        """At each frame. Any of a faint aircraft's may be its last."""
        self._frames += 1
        if now - self._window_from < LOOK_SECONDS:
            return self._is_faint and self._frames < FAINT_FRAMES
        self._is_faint = self._frames < FAINT_FRAMES or now - self._window_from > 2 * LOOK_SECONDS
        self._window_from, self._frames = now, 0
        return True

    def look_at(self, aircraft: Aircraft, now: float, timestamp: float) -> None:
        if now - self.looked_at > FURTHEST_SECONDS:
            self.end_stretch()
        self.looked_at, intent = now, aircraft.intent(now)
        modes = engaged_modes(intent) if intent else None
        state = state_of(aircraft, now, IN_STORE)
        about = _about(state, intent)
        is_due = about != self._about or not 0 <= timestamp - self._labelled_at < LABELLED_SECONDS
        point = self._passed_over = _point_of(state, timestamp, modes, about if is_due else None)
        self._unplaced = aircraft.unplaced_at(now)
        if self._taxi.items and point.place is not None:
            self._place_taxi(aircraft)
        if not self.recent or _is_news(point, self.recent[-1], about != self._about):
            self.end_stretch()

    def _place_taxi(self, aircraft: Aircraft) -> None:
        """These points are saved a second time, now with their places."""
        again = {
            old.timestamp: old._replace(
                latitude_e5=round(1e5 * at[0]), longitude_e5=round(1e5 * at[1])
            )
            for old, _, at in self._taxi.release(*aircraft.first_fix)
            if at is not None
        }
        self.unsaved += again.values()
        self.recent = deque([again.get(p.timestamp, p) for p in self.recent], RECENT_POINTS)

    def latest(self) -> list[Point]:
        return list(self.recent) + ([] if self._passed_over is None else [self._passed_over])

    def end_stretch(self) -> None:
        """Keep the latest point, as the last one before a silence must be."""
        point = self._passed_over
        if point is not None:
            if self.recent and self.recent[-1].timestamp == point.timestamp:  # one to a second
                point = point._replace(timestamp=point.timestamp + 1)
            self.recent.append(point)
            self.unsaved.append(point)
            self._passed_over = None
            if self._unplaced is not None:
                self._taxi.items = [*self._taxi.items[1 - TAXI_POINTS :], (point, self._unplaced)]
            if point.about is not None:
                self._about, self._labelled_at = point.about, point.timestamp
