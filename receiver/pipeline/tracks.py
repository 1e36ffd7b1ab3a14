"""A flight's track with its intent, thinned to the points that are needed to draw it."""

from collections import deque
from typing import Any, Final

from decode.cockpit import dialled_altitude, dialled_heading, engaged_modes
from decode.earth import turn_deg
from decode.tracking.aircraft import Aircraft
from decode.tracking.positions import JUMPING

POINT_KEYS: Final = (
    *("timestamp", "latitude_e5", "longitude_e5", "altitude_ft", "crew_altitude_ft", "on_ground"),
    *("ground_speed_kt", "track_deg", "vertical_rate_fpm", "selected_altitude_ft"),
    *("selected_heading_deg", "baro_setting_hpa", "modes"),
)
LOOK_SECONDS: Final = 2.0
CLOSEST_SECONDS: Final = 5.0
FURTHEST_SECONDS: Final = 30.0
FRESH_SECONDS: Final = 10.0
TURNED_DEG: Final = 6.0
STRAYED_FT: Final = 150.0  # from where the last point's rate of climb would have taken it
RECENT_POINTS: Final = 128

Point = tuple[Any, ...]  # the values of POINT_KEYS


def _whole(value: float | None) -> int | None:
    return None if value is None else round(value)


def point_of(aircraft: Aircraft, now: float, timestamp: float) -> Point:
    place = aircraft.position.within(FRESH_SECONDS, now) if aircraft.gnss(now) != JUMPING else None
    altitude, intent = aircraft.altitude_ft.within(FRESH_SECONDS, now), aircraft.intent(now)
    on_setting = None if altitude is None else aircraft.shown_altitude_ft(now)
    selected = intent.selected_altitude_ft if intent else None
    heading = intent.selected_heading_deg if intent else None
    modes = engaged_modes(intent) if intent else None
    values: list[Any] = [round(timestamp)]
    values += [round(1e5 * place[0]), round(1e5 * place[1])] if place else [None, None]
    values += [altitude, None if on_setting == altitude else on_setting]
    values += [aircraft.on_ground.get(now), _whole(aircraft.ground_speed_kt.get(now))]
    values += [_whole(aircraft.track_deg.get(now)), aircraft.vertical_rate_fpm(now)]
    values += [None if selected is None else dialled_altitude(selected)]
    values += [None if heading is None else dialled_heading(heading)]
    values += [_whole(intent.baro_setting_hpa if intent else None)]
    values += [None if modes is None else " ".join(modes)]
    return tuple(values)


def _is_news(point: Point, last: Point) -> bool:
    seconds = point[0] - last[0]
    if not CLOSEST_SECONDS <= seconds < FURTHEST_SECONDS:
        return bool(seconds >= FURTHEST_SECONDS)
    if point[9:] != last[9:] or point[5] != last[5] or (point[1] is None) != (last[1] is None):
        return True
    has_tracks = point[7] is not None and last[7] is not None
    if has_tracks and abs(turn_deg(float(last[7]), float(point[7]))) >= TURNED_DEG:
        return True
    if point[3] is None or last[3] is None:
        return bool(point[3] != last[3])
    return bool(abs(last[3] + (last[8] or 0) * seconds / 60 - point[3]) >= STRAYED_FT)


class Track:
    def __init__(self) -> None:
        self.recent: deque[Point] = deque(maxlen=RECENT_POINTS)
        self.unsaved: list[Point] = []  # whoever keeps tracks takes these away
        self.looked_at = -1e9
        self._passed_over: Point | None = None

    def look_at(self, aircraft: Aircraft, now: float, timestamp: float) -> None:
        if now - self.looked_at > FURTHEST_SECONDS:
            self.end_stretch()
        self.looked_at = now
        point = self._passed_over = point_of(aircraft, now, timestamp)
        if not self.recent or _is_news(point, self.recent[-1]):
            self.end_stretch()

    def end_stretch(self) -> None:
        """Keep the latest point, as the last one before a silence must be."""
        if self._passed_over is not None:
            self.recent.append(self._passed_over)
            self.unsaved.append(self._passed_over)
            self._passed_over = None
