"""Where a flight took off and landed. What the frames do not show is None."""

import math
from typing import Any, Final

from decode.conditions import AEROPLANES
from decode.earth import Point, distance_nm, moved, variation_deg
from decode.freshness import NEVER
from decode.record import Record
from decode.taxi import SurfacePosition, placed
from decode.tracking.aircraft import Aircraft
from receiver.station.airports import airports_within

JOURNEY_KEYS: Final = (
    *("departure", "departure_runway", "takeoff"),
    *("arrival", "arrival_runway", "landing"),
)
HEARD_SECONDS: Final = 15.0  # with a longer gap around it, the moment was not heard
# Some transponders say that they fly whenever they are faster than 50 or 100 kt.
ROLL_SECONDS: Final = 75.0
FLARE_SECONDS: Final = 6.0
GROUND_FRAMES: Final = 3  # fewer may be a flicker, or another aircraft's
STAYED_SECONDS: Final = 20.0  # in the air or on the ground
STOPPING_KT: Final = 50.0  # too slow to go around
LIFTED_FT: Final = 100
MOVING_FPM: Final = 200.0
GLIDE_FT_A_NM: Final = 318.0
ROLL_NM: Final = 0.5  # from where it touches to the middle of its runway
HIGHEST_FIELD_FT: Final = 16_000
AIRLINER_KT: Final = 120.0
# How far above the field it may be first or last heard, and still show the airport; the runway.
LOW_FT: Final = 1200
SMALL_LOW_FT: Final = 600
ALIGNED_FT: Final = 700
ON_FIELD_FT: Final = 250  # with room for a GNSS height, which is above the ellipsoid
STRAIGHT_DPS: Final = 0.7
WEATHER_FT: Final = 1200  # between a pressure altitude and the true one
# From an airport's one point. Schiphol's furthest runway ends 3.8 NM from it.
LARGE_NM: Final = 4.0
SMALL_NM: Final = 1.5
HELICOPTER_NM: Final = 1.0


class Sighting:
    """An aircraft in the air, at one end of its flight."""

    def __init__(self) -> None:
        self.time = NEVER
        self.point: Point | None = None
        self.feet: float | None = None
        self.is_true_height = False
        self.track_deg: float | None = None
        self.speed_kt = 0.0
        self.rate_fpm = 0.0
        self.is_straight = False

    def take(self, aircraft: Aircraft, now: float) -> None:
        altimeter, feet = aircraft.altimeter, aircraft.altitude_ft.within(HEARD_SECONDS, now)
        height = aircraft.gnss_altitude_ft.within(HEARD_SECONDS, now)
        self.time, self.point = now, aircraft.position.value
        self.is_true_height = height is not None or altimeter.sent_offset_ft != 0.0
        if feet is not None and (altimeter.sent_offset_ft or height is None):
            self.feet = feet + altimeter.sent_offset_ft
        else:
            self.feet = None if height is None else float(height)
        self.track_deg = aircraft.track_deg.within(HEARD_SECONDS, now)
        self.speed_kt = aircraft.ground_speed_kt.within(HEARD_SECONDS, now) or 0.0
        is_fresh = aircraft.trend.is_fresh(now)
        self.rate_fpm = aircraft.trend.rate_fpm if is_fresh else 0.0
        self.is_straight = is_fresh and abs(aircraft.trend.turn_dps) < STRAIGHT_DPS


class Journey:
    def __init__(self) -> None:
        self.category: str | None = None
        self.first_ground_point: Point | None = None  # if it had to be placed afterwards
        self.earlier: dict[str, Any] = {}  # what an earlier run found
        self._first, self._last = Sighting(), Sighting()
        self._sinking = Sighting()
        self._climbing_at = NEVER
        self._first_unplaced: SurfacePosition | None = None
        self._left_from: Point | None = None
        self._ground_point: Point | None = None  # the first since it was in the air
        self._ground_frames = 0
        self._grounded_from = NEVER
        self._grounded_at = NEVER
        self._has_slowed = False
        self._airborne_at = NEVER
        self._lifted_at = NEVER
        self._lowest_ft = math.inf
        self._has_flown = False
        self._is_liftoff_heard = False
        self._epoch: float | None = None

    def add(self, aircraft: Aircraft, record: Record, timestamp: float | None) -> None:
        """For its position squitters."""
        now, is_placed = record.now, aircraft.is_placed_at(record.now)
        self._epoch = None if timestamp is None else timestamp - now
        if record.on_ground:
            self._on_the_ground(aircraft, now, is_placed)
            return
        if not self._has_flown:
            self._leaving(aircraft, now, is_placed)
        if self._climbing_at == NEVER and aircraft.trend.rate_fpm >= MOVING_FPM:
            self._climbing_at = now if now - self._airborne_at <= FLARE_SECONDS else self._lifted_at
        self._airborne_at, self._ground_frames, self._ground_point = now, 0, None
        if is_placed and now - self._last.time >= 0.9:
            if (aircraft.altitude_ft.value or 0) < HIGHEST_FIELD_FT:
                self._last.take(aircraft, now)
                if self._last.rate_fpm <= -MOVING_FPM:
                    self._sinking.take(aircraft, now)
            else:
                self._last.point = None

    def _on_the_ground(self, aircraft: Aircraft, now: float, is_placed: bool) -> None:
        if not self._ground_frames:
            self._grounded_from, self._has_slowed = now, False
        self._ground_frames, self._grounded_at = self._ground_frames + 1, now
        speed = aircraft.ground_speed_kt.within(1.0, now)
        self._has_slowed = self._has_slowed or (speed is not None and speed < STOPPING_KT)
        if is_placed and self._ground_point is None:
            self._ground_point = aircraft.position.value
        if not self._has_flown and self._ground_frames >= GROUND_FRAMES:
            self._first, self._lifted_at, self._lowest_ft = Sighting(), NEVER, math.inf
            self._climbing_at = NEVER
            self._left_from = aircraft.position.value if is_placed else self._left_from
        if self._first_unplaced is None and aircraft.position.time == NEVER:
            self._first_unplaced = aircraft.unplaced

    def _leaving(self, aircraft: Aircraft, now: float, is_placed: bool) -> None:
        """Until it is surely flying. Some transponders say so early in the roll, or by mistake."""
        if self._lifted_at == NEVER:
            self._lifted_at, was_grounded = now, self._ground_frames >= GROUND_FRAMES
            self._is_liftoff_heard = was_grounded and now - self._grounded_at <= HEARD_SECONDS
        fix, first = aircraft.position.value, self._first
        if is_placed and fix is not None and (first.point is None or first.track_deg is None):
            first.take(aircraft, now)
            if aircraft.unplaced is not None and self._first_unplaced is not None:
                self._left_from = self._left_from or aircraft.taxi_reference
                self.first_ground_point = placed(self._first_unplaced, aircraft.taxi_reference)
        feet = aircraft.altitude_ft.get(now) or aircraft.gnss_altitude_ft.get(now)
        if feet is not None:
            self._lowest_ft = min(self._lowest_ft, float(feet))
        has_risen = feet is not None and feet - self._lowest_ft >= LIFTED_FT
        has_stayed = now - self._lifted_at >= STAYED_SECONDS and first.point is not None
        is_away = has_risen or self._grounded_at == NEVER or self._last.speed_kt > STOPPING_KT
        self._has_flown = has_stayed and is_away

    def _is_large(self, seen: Sighting) -> bool:
        category = self.category or "A0"
        return category in AEROPLANES or (category[1] in "06" and seen.speed_kt >= AIRLINER_KT)

    def _airport(self, seen: Sighting, ground: Point | None, way: int) -> tuple[str | None, float]:
        """Also its height above it. `way` is 1 for an arrival and -1 for a departure."""
        point, is_large = ground or seen.point, self._is_large(seen)
        if point is None or (ground is None and seen.rate_fpm * way > -MOVING_FPM):
            return None, math.inf
        slack = 300 if seen.is_true_height else WEATHER_FT
        scores: list[tuple[float, str, float]] = []
        for miles, airport in airports_within(2 * LARGE_NM, point):
            above = math.inf if seen.feet is None else seen.feet - airport.elevation_ft
            if ground is None:
                if seen.track_deg is None or not -slack <= above <= (
                    LOW_FT if is_large else SMALL_LOW_FT
                ):
                    continue
                slope = GLIDE_FT_A_NM if way > 0 else 60 * seen.rate_fpm / max(seen.speed_kt, 30.0)
                run = way * (max(above, 0.0) / slope + ROLL_NM * is_large)
                miles = distance_nm(moved(point, seen.track_deg, run), airport.point)
            reach = LARGE_NM if is_large and airport.iata else SMALL_NM
            is_off_field = self.category == "A7" and not (ground and airport.iata)  # as it may be
            if miles <= (HELICOPTER_NM if is_off_field else reach):
                scores.append((miles / reach, airport.icao, above))
        scores.sort()
        if not scores or (len(scores) > 1 and scores[1][0] < 1.5 * scores[0][0]):
            return None, math.inf
        return scores[0][1], scores[0][2]

    def _runway(self, seen: Sighting, is_aligned: bool) -> str | None:
        has_runway = self.category not in ("A7", "B2", "B3") and seen.speed_kt >= 40
        if seen.track_deg is None or seen.point is None or not (is_aligned and has_runway):
            return None
        date = None if self._epoch is None else self._epoch + seen.time
        return f"{(round((seen.track_deg - variation_deg(seen.point, date)) / 10) - 1) % 36 + 1:02}"

    def _dated(self, time: float, is_heard: bool) -> float | None:
        return round(self._epoch + time, 6) if is_heard and self._epoch is not None else None

    def _departure(self) -> list[Any]:
        if self.earlier.get("has_flown"):
            return [self.earlier.get(key) for key in JOURNEY_KEYS[:3]]
        if not self._has_flown:
            return [None, None, None]
        seen = self._first
        is_soon = seen.time - self._lifted_at <= HEARD_SECONDS
        has_rolled = FLARE_SECONDS < self._climbing_at - self._lifted_at <= ROLL_SECONDS
        airport, above = self._airport(seen, self._left_from, -1)
        if airport is None and has_rolled and abs(seen.rate_fpm) < MOVING_FPM:
            airport, above = self._airport(seen, seen.point, -1)  # first heard on its take-off run
            is_on_it = self._is_large(seen) and seen.is_true_height and abs(above) <= ON_FIELD_FT
            airport = airport if is_on_it else None
        is_aligned = (self._is_liftoff_heard and is_soon) or (
            above <= ALIGNED_FT and seen.is_straight
        )
        runway = self._runway(seen, is_aligned and airport is not None)
        time = self._climbing_at if has_rolled else self._lifted_at
        return [airport, runway, self._dated(time, self._is_liftoff_heard)]

    def _arrival(self) -> list[Any]:
        if self._airborne_at == NEVER:
            return [self.earlier.get(key) for key in JOURNEY_KEYS[3:]]
        if not (self._has_flown or self.earlier.get("has_flown") or self._grounded_at == NEVER):
            return [None, None, None]
        seen, is_down = self._last, self._ground_frames >= GROUND_FRAMES
        is_heard = is_down and self._grounded_from - self._airborne_at <= HEARD_SECONDS
        has_stayed = self._has_slowed or self._grounded_at - self._grounded_from >= STAYED_SECONDS
        if not is_down and self._airborne_at - seen.time > HEARD_SECONDS:
            return [None, None, None]  # it flew on, with no position to trust
        airport, above = self._airport(seen, self._ground_point if is_down else None, 1)
        is_soon = is_heard and self._grounded_from - seen.time <= HEARD_SECONDS
        time, sinking = self._grounded_from, self._sinking
        has_rolled = is_soon and FLARE_SECONDS < time - sinking.time <= ROLL_SECONDS
        if has_rolled and abs((sinking.feet or 0.0) - (seen.feet or 0.0)) <= LIFTED_FT:
            time, seen = sinking.time, sinking
        is_aligned = is_soon or (above <= ALIGNED_FT and seen.is_straight)
        runway = self._runway(seen, is_aligned and airport is not None)
        return [airport, runway, self._dated(time, is_heard and has_stayed)]

    def values(self) -> list[Any]:
        """Of JOURNEY_KEYS."""
        return self._departure() + self._arrival()

    def has_flown(self) -> bool:
        return self._has_flown or bool(self.earlier.get("has_flown"))
