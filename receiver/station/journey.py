"""Where a flight took off and landed. What the frames do not show is None."""

import math
from typing import Any, Final

from decode.airfields.atlas import HIGHEST_FIELD_FT
from decode.airfields.matching import ARRIVING, LEAVING, ON_FIELD_FT, ROLLING_KT, Place, place_of
from decode.airfields.sighting import NEED_NO_RUNWAY, Sighting
from decode.earth import Point, distance_nm
from decode.events.approach import (
    GROUND_FRAMES,
    LANDED,
    LARGE,
    MOVING_FPM,
    STOPPED_KT,
    Approach,
    limits_of,
)
from decode.freshness import NEVER
from decode.record import Record
from decode.taxi import SurfacePosition, placed
from decode.tracking.aircraft import Aircraft
from decode.tracking.sightings import HEARD_SECONDS, sighting_of

DEPARTURE_KEYS: Final = ("departure", "departure_runway", "departure_runway_side", "takeoff")
ARRIVAL_KEYS: Final = ("arrival", "arrival_runway", "arrival_runway_side", "landing")
APPROACH_KEYS: Final = (
    *("flight_id", "icao", "airport", "runway", "runway_side"),
    *("timestamp", "height_ft", "outcome", "time"),
)
MOST_APPROACHES: Final = 500  # a day of circuits
# Some transponders say that they fly whenever they are faster than 50 or 100 kt.
ROLL_SECONDS: Final = 75.0
FLARE_SECONDS: Final = 6.0
STAYED_SECONDS: Final = 20.0  # in the air or on the ground
STOPPING_KT: Final = 50.0  # too slow to go around
LIFTED_FT: Final = 100
ALIGNED_FT: Final = 700  # first or last heard any higher, it may have used another runway


class Journey:
    def __init__(self, runways: str | None) -> None:
        self.category: str | None = None
        self.first_ground_point: Point | None = None  # if it had to be placed afterwards
        self.earlier: dict[str, Any] = {}  # what an earlier run found
        self._runways = runways
        self._approaches: list[Approach] = []
        self._first: Sighting | None = None  # these four are in the air, by its transponder
        self._first_fast: Sighting | None = None  # its first with a track that may be a runway's
        self._last: Sighting | None = None
        self._sinking: Sighting | None = None
        self._climbing_at = NEVER
        self._first_unplaced: SurfacePosition | None = None
        self._left_from: Point | None = None
        self._ground_point: Point | None = None  # the first since it was in the air
        self._ground_frames = 0
        self._grounded_from = NEVER
        self._grounded_at = NEVER
        self._has_slowed = False
        self._airborne_at = NEVER
        self._moved_at = NEVER  # in the air, by its transponder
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
            self._leaving(aircraft, record)
        if self._climbing_at == NEVER:
            was_unheard = now - self._airborne_at > FLARE_SECONDS
            if was_unheard and now > self._lifted_at:  # its climb may have begun at any time
                self._climbing_at = self._lifted_at
            elif aircraft.trend.rate_fpm >= MOVING_FPM:
                self._climbing_at = now
        self._airborne_at, self._ground_frames, self._ground_point = now, 0, None
        if not (is_placed and _is_in_place(self._last, aircraft.position.value, now)):
            self._moved_at = now
        if (aircraft.altitude_ft.value or 0) > HIGHEST_FIELD_FT + LARGE.low_ft:
            self._last = None
        elif is_placed and (self._last is None or now - self._last.time >= 0.9):
            seen = self._last = sighting_of(aircraft, record)
            if seen is not None and seen.rate_fpm <= -MOVING_FPM:
                self._sinking = seen

    def follow(self, approach: Approach) -> None:
        """Note the approach that its aircraft is on, which goes on changing."""
        known = self._approaches
        if approach.is_over or (known and known[-1] is approach):
            return
        if approach.touched_at > NEVER and self._airborne_at == NEVER:
            return  # it was the landing of the flight before
        if known and not known[-1].is_final():
            known.pop()
        self._approaches = [*known[1 - MOST_APPROACHES :], approach]

    def _on_the_ground(self, aircraft: Aircraft, now: float, is_placed: bool) -> None:
        if not self._ground_frames:
            self._grounded_from, self._has_slowed = now, False
        self._ground_frames, self._grounded_at = self._ground_frames + 1, now
        speed = aircraft.ground_speed_kt.within(1.0, now)
        self._has_slowed = self._has_slowed or (speed is not None and speed < STOPPING_KT)
        if is_placed and self._ground_point is None:
            self._ground_point = aircraft.position.value
        if not self._has_flown and self._ground_frames >= GROUND_FRAMES:
            self._first = self._first_fast = None
            self._lifted_at = self._climbing_at = NEVER
            self._lowest_ft = math.inf
            self._left_from = aircraft.position.value if is_placed else self._left_from
        if self._first_unplaced is None and aircraft.position.time == NEVER:
            self._first_unplaced = aircraft.unplaced

    def _leaving(self, aircraft: Aircraft, record: Record) -> None:
        """Until it is surely flying. Some transponders say so early in the roll, or by mistake."""
        now = record.now
        if self._lifted_at == NEVER:
            self._lifted_at, was_grounded = now, self._ground_frames >= GROUND_FRAMES
            self._is_liftoff_heard = was_grounded and now - self._grounded_at <= HEARD_SECONDS
        seen = sighting_of(aircraft, record)
        has_velocity = aircraft.trend.is_fresh(now)  # until then, its track may be from the taxi
        if seen is not None and (self._first is None or self._first.speed_kt is None):
            self._first = seen
            seen.speed_kt = seen.speed_kt if has_velocity else None
            if aircraft.unplaced is not None and self._first_unplaced is not None:
                self._left_from = self._left_from or aircraft.taxi_reference
                self.first_ground_point = placed(self._first_unplaced, aircraft.taxi_reference)
        speed_kt = 0.0 if seen is None or not has_velocity else seen.speed_kt or 0.0
        if self._first_fast is None and speed_kt >= ROLLING_KT:
            self._first_fast = seen
        feet = aircraft.altitude_ft.get(now) or aircraft.gnss_altitude_ft.get(now)
        if feet is not None:
            self._lowest_ft = min(self._lowest_ft, float(feet))
        has_risen = feet is not None and feet - self._lowest_ft >= LIFTED_FT
        has_stayed = now - self._lifted_at >= STAYED_SECONDS and self._first is not None
        is_away = has_risen or speed_kt > STOPPING_KT
        self._has_flown = has_stayed and (is_away or not self._began_at_rest())

    def _began_at_rest(self) -> bool:
        """Whether it was heard on the ground, or standing while it said that it flew."""
        return self._grounded_at > NEVER or (self._first is not None and _is_still(self._first))

    def _standing_at(self, point: Point, like: Sighting | None) -> Place | None:
        """The airport on which this point lies."""
        seen = Sighting(0.0, point, self.category)
        seen.on_ground = True
        seen.speed_kt = None if like is None else like.speed_kt  # which may show its size
        return place_of(seen, ARRIVING, 0.0, self._runways)

    def _resting_at(self, seen: Sighting) -> Place | None:
        """The airport on which it stands or rolls, if it is as low as that while it "flies"."""
        place = self._standing_at(seen.point, seen)
        if place is None or seen.feet is None:
            return None
        is_still = _is_still(seen)
        if not seen.is_true_height:
            return place if is_still and abs(seen.feet - place.elevation_ft) <= ALIGNED_FT else None
        is_level_with_it = abs(seen.feet - place.elevation_ft) <= ON_FIELD_FT
        return place if is_level_with_it and (is_still or seen.is_large()) else None

    def _dated(self, time: float) -> float | None:
        return None if self._epoch is None else round(self._epoch + time, 6)

    def _departure(self) -> list[Any]:
        first, fast = self._first, self._first_fast
        if self.earlier.get("has_flown"):
            return [self.earlier.get(key) for key in DEPARTURE_KEYS]
        if not self._has_flown or first is None:
            return [None, None, None, None]
        seen = fast or first
        first.category = seen.category = self.category or seen.category
        has_rolled = FLARE_SECONDS < self._climbing_at - self._lifted_at <= ROLL_SECONDS
        field = None if self._left_from is None else self._standing_at(self._left_from, seen)
        if self._left_from is None and abs(first.rate_fpm) < MOVING_FPM:
            field = self._resting_at(first) if has_rolled or _is_still(first) else None
        path = None
        if field is not None or (self._left_from is None and seen.rate_fpm >= MOVING_FPM):
            path = place_of(seen, LEAVING, limits_of(seen).low_ft, self._runways)
        is_soon = self._is_liftoff_heard and seen.time - self._lifted_at <= HEARD_SECONDS
        if path is None or (field is not None and field.airport != path.airport):
            values = _named(field, False)
        else:
            values = _named(path, is_soon or (seen.feet or 0.0) - path.elevation_ft <= ALIGNED_FT)
        time = self._climbing_at if has_rolled else self._lifted_at
        return [*values, self._dated(time) if self._is_liftoff_heard else None]

    def _last_approach(self) -> Approach | None:
        """The approach from which it has landed, or on which it was last heard."""
        approach = self._approaches[-1] if self._approaches else None
        if approach is None or approach.is_over or approach.is_rising:
            return None
        if approach.touched_at > NEVER:
            return approach
        is_low = approach.height_ft() <= limits_of(approach.lowest).low_ft
        is_on_it = self._moved_at - approach.fitted_at <= FLARE_SECONDS
        return approach if is_low and is_on_it else None

    def _touched_at(self) -> float | None:
        """When it landed, if that was heard."""
        time, last, sinking = self._grounded_from, self._last, self._sinking
        has_stayed = self._has_slowed or self._grounded_at - time >= STAYED_SECONDS
        is_down = self._ground_frames >= GROUND_FRAMES
        if not (is_down and has_stayed and time - self._airborne_at <= HEARD_SECONDS):
            return None
        if self.category in NEED_NO_RUNWAY:  # at rest, it sends a position only every 5 s
            return self._airborne_at if time - self._airborne_at <= FLARE_SECONDS else time
        if last is None or sinking is None:
            return time
        has_rolled = time - last.time <= HEARD_SECONDS and (
            FLARE_SECONDS < time - sinking.time <= ROLL_SECONDS
        )
        is_level = abs((sinking.feet or 0.0) - (last.feet or 0.0)) <= LIFTED_FT
        return sinking.time if has_rolled and is_level else time

    def _may_have_arrived(self) -> bool:
        has_come_down = bool(self._approaches) and self._approaches[-1].is_established()
        return self.has_flown() or has_come_down or not self._began_at_rest()

    def _arrival(self) -> list[Any]:
        if self._airborne_at == NEVER:
            return [self.earlier.get(key) for key in ARRIVAL_KEYS]
        if not self._may_have_arrived():
            return [None, None, None, None]
        approach, last = self._last_approach(), self._last
        if approach is not None:
            is_down = approach.touched_at > NEVER
            values = _named(approach.place, is_down or approach.height_ft() <= ALIGNED_FT)
        elif self._ground_frames >= GROUND_FRAMES and self._ground_point is not None:
            values = _named(self._standing_at(self._ground_point, last), False)
        else:
            values = _named(None, False)
        time = self._touched_at()
        return [*values, None if time is None else self._dated(time)]

    def values(self) -> dict[str, Any]:
        keys = [*DEPARTURE_KEYS, *ARRIVAL_KEYS]
        return dict(zip(keys, self._departure() + self._arrival(), strict=True))

    def approaches(self, flight_id: str, icao: str) -> list[dict[str, Any]]:
        """Its rows of that table."""
        rows: list[dict[str, Any]] = []
        for approach in self._approaches if self._may_have_arrived() else []:
            if not approach.is_final():
                continue
            time = approach.lowest.time if approach.touched_at == NEVER else approach.touched_at
            if approach.outcome == LANDED and approach is self._last_approach():
                time = self._touched_at() or time
            values: list[Any] = [flight_id, icao, *_named(approach.place, True), self._dated(time)]
            values += [approach.reported_height_ft(), approach.outcome, time]
            rows.append(dict(zip(APPROACH_KEYS, values, strict=True)))
        return rows

    def has_flown(self) -> bool:
        return self._has_flown or bool(self.earlier.get("has_flown"))


def _is_still(seen: Sighting) -> bool:
    return seen.speed_kt is not None and seen.speed_kt < STOPPED_KT


def _is_in_place(last: Sighting | None, point: Point | None, now: float) -> bool:
    """Whether it is where it was, as a helicopter is that says it flies while on its pad."""
    if last is None or point is None:
        return False
    return 3600 * distance_nm(last.point, point) < STOPPED_KT * (now - last.time)


def _named(place: Place | None, has_runway: bool) -> list[Any]:
    """An airport, a runway and a side."""
    if place is None:
        return [None, None, None]
    return [place.airport, place.runway, place.side] if has_runway else [place.airport, None, None]
