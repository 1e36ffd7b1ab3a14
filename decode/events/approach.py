"""One final approach: which runway it is to, and how it ends.

An approach is one descent towards an airport. Its runway is decided afresh as it sinks, so a
field that it only passes over is forgotten. This is the only place that decides an arrival's
runway, an approach's outcome and a go-around.
"""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.airfields.matching import ARRIVING, ON_FIELD_FT, Place, place_of
from decode.airfields.sighting import Sighting
from decode.events.event import GO_AROUND
from decode.freshness import NEVER

LANDED: Final = "landed"
TOUCH_AND_GO: Final = "touch_and_go"
UNKNOWN: Final = "unknown"

MOVING_FPM: Final = 200.0
GROUND_FRAMES: Final = 3  # fewer may be a flicker, or another aircraft's
ESTABLISHED_FT: Final = 200.0  # of descent in line with a runway
# How far it must climb again: less if the crew has set the missed-approach altitude.
CLIMBED_FT: Final = 300.0
CLIMBED_AS_SET_FT: Final = 150.0
LEVEL_FT: Final = 30.0  # an altitude comes in steps of 25 ft
TOUCHING_FT: Final = 100.0  # a height is seldom more exact
ROLL_SECONDS: Final = 5.0  # level for so long at that height, it may have been on its wheels
GAP_SECONDS: Final = 10.0  # in a longer one, its lowest point was not heard
AWAY_SECONDS: Final = 60.0  # heard for so long on no approach, it has left this one
STAYED_SECONDS: Final = 30.0  # on the ground, which is more than a touch
STOPPED_KT: Final = 20.0
TURNAROUND_SECONDS: Final = 120.0  # no airliner lands, stops and takes off again in less
STEEPEST_FT_A_KT: Final = 0.15  # each second: five degrees down, to reach the runway unheard


class Limits:
    """What differs between an aeroplane of over 7 t and the rest."""

    def __init__(self, final_ft: float, go_around_ft: float, low_ft: float, slow_kt: float) -> None:
        self.final_ft = final_ft  # below this height it may be on a final approach
        self.go_around_ft = go_around_ft  # a climb from any higher is not a go-around
        self.low_ft = low_ft  # how high it may be first or last heard, and show its airport
        self.slow_kt = slow_kt  # too slow to take off again


LARGE: Final = Limits(2000.0, 1500.0, 1200.0, 70.0)
SMALL: Final = Limits(1000.0, 500.0, 600.0, 30.0)


def limits_of(seen: Sighting) -> Limits:
    return LARGE if seen.is_large() else SMALL


@mypyc_attr(serializable=True)
class Approach:
    def __init__(self, place: Place, seen: Sighting, altitude_ft: float) -> None:
        self.place = place
        self.lowest = seen
        self.outcome = UNKNOWN
        self.is_over = False  # it has flown on
        self.is_rising = False
        self.fitted_at = seen.time  # when it was last on its way to that place
        self.touched_at = NEVER
        self._lowest_ft = altitude_ft  # these two are as sent, which no baro setting shifts
        self._aligned_ft = altitude_ft if place.is_aligned else None
        self._latest = seen
        self._away_seconds = 0.0
        self._level_from = seen.time
        self._level_ft = altitude_ft
        self._ground_frames = 0
        self._is_placed_on_ground = False
        self._has_stopped = False
        self._has_rolled = False  # by its height, whatever its transponder says
        self._unheard_seconds = 0.0  # the gap in which it may have touched the ground
        self._is_lowest_heard = True

    def height_ft(self) -> float:
        """Of its lowest point so far, above the runway."""
        return 0.0 if self.lowest.feet is None else self.lowest.feet - self.place.elevation_ft

    def reported_height_ft(self) -> int | None:
        if self.touched_at > NEVER:
            return 0
        is_known = self.lowest.is_true_height and (self._is_lowest_heard or not self.is_over)
        return max(round(self.height_ft()), 0) if is_known else None

    def is_final(self) -> bool:
        """Whether it has come to a final approach, and is more than a dip near an airport."""
        is_low = self.height_ft() <= limits_of(self.lowest).go_around_ft
        return self.touched_at > NEVER or (is_low and self.is_established())

    def is_established(self) -> bool:
        return self._aligned_ft is not None and self._aligned_ft - self._lowest_ft >= ESTABLISHED_FT

    def by_altitude(self, now: float, altitude_ft: float, rate_fpm: float) -> Sighting:
        """A sighting of an aircraft that has lost its position on this approach."""
        latest = self._latest
        seen = Sighting(now, latest.point, latest.category)
        seen.is_placed = False
        seen.feet = (self.lowest.feet or 0.0) + altitude_ft - self._lowest_ft
        seen.is_true_height = self.lowest.is_true_height
        seen.speed_kt = latest.speed_kt
        seen.rate_fpm = rate_fpm
        return seen

    def fly(
        self, seen: Sighting, altitude_ft: float, selected_ft: float | None, runways: str | None
    ) -> None:
        """Take a sighting in the air. `selected_ft` is where the crew has told it to level off."""
        before, self._latest = self._latest, seen
        gap_seconds = seen.time - before.time
        self.is_rising = seen.rate_fpm >= MOVING_FPM
        self._ground_frames = min(self._ground_frames, 1)
        if gap_seconds > GAP_SECONDS and self.touched_at == NEVER:
            self._bridge(before, seen)
        is_as_set = selected_ft is not None and selected_ft >= self._lowest_ft + CLIMBED_FT
        climbed_ft = altitude_ft - self._lowest_ft
        if self.is_rising and climbed_ft >= (CLIMBED_AS_SET_FT if is_as_set else CLIMBED_FT):
            self._end(self._outcome_of_climb(seen, is_as_set))
            return
        if climbed_ft <= LEVEL_FT and not self.is_rising and self.touched_at == NEVER:
            self._sink(seen, altitude_ft, runways)
        is_on_field = abs(self.height_ft()) <= ON_FIELD_FT and climbed_ft <= TOUCHING_FT
        if is_on_field and seen.speed_kt is not None and seen.speed_kt < STOPPED_KT:
            self._stop_as_if_flying(seen)
        if self.fitted_at < seen.time and not (is_on_field and self.touched_at > NEVER):
            self._away_seconds += min(gap_seconds, GAP_SECONDS)
            if self._away_seconds > AWAY_SECONDS:
                self._end(self.outcome)

    def _end(self, outcome: str) -> None:
        self.outcome = outcome
        self.is_over = True

    def _bridge(self, before: Sighting, after: Sighting) -> None:
        """Note what may have happened in a gap."""
        if before.rate_fpm >= MOVING_FPM or after.rate_fpm <= -MOVING_FPM:
            return
        self._is_lowest_heard = False
        seconds = after.time - before.time
        reach_ft = seconds * STEEPEST_FT_A_KT * (before.speed_kt or 0.0)
        if not self.lowest.is_true_height or self.height_ft() <= reach_ft + TOUCHING_FT:
            self._unheard_seconds = max(self._unheard_seconds, seconds)

    def _sink(self, seen: Sighting, altitude_ft: float, runways: str | None) -> None:
        place: Place | None = self.place
        if seen.is_placed:
            place = place_of(seen, ARRIVING, limits_of(seen).final_ft, runways)
        if place is None:
            return
        self._move_to(place, self.height_ft() <= ON_FIELD_FT or altitude_ft >= self._lowest_ft)
        if place.is_aligned and self._aligned_ft is None:
            self._aligned_ft = altitude_ft
        is_aligned = place.is_aligned and seen.is_placed
        if is_aligned or seen.rate_fpm <= -MOVING_FPM or self.height_ft() <= ON_FIELD_FT:
            self.fitted_at = seen.time
            self._away_seconds = 0.0
        if altitude_ft < self._lowest_ft:
            self.lowest = seen
            self._lowest_ft = altitude_ft
        if seen.rate_fpm <= -MOVING_FPM:
            self._is_lowest_heard = True
            self._unheard_seconds = 0.0
            self._ground_frames = 0
        if abs(altitude_ft - self._level_ft) > LEVEL_FT or abs(seen.rate_fpm) >= MOVING_FPM:
            self._level_from = seen.time
            self._level_ft = altitude_ft
        is_touching = self.height_ft() <= ON_FIELD_FT or not seen.is_true_height
        if is_touching and seen.time - self._level_from >= ROLL_SECONDS:
            self._has_rolled = True

    def _move_to(self, place: Place, may_turn_off: bool) -> None:
        """An aircraft that turns off its runway keeps it."""
        if place.airport != self.place.airport:
            self._aligned_ft = None
        elif may_turn_off and self.place.runway is not None and not place.is_aligned:
            return
        self.place = place

    def _stop_as_if_flying(self, seen: Sighting) -> None:
        """Some transponders never say that they are on the ground. A helicopter may hover."""
        if seen.needs_runway():
            self.touched_at = self.lowest.time if self.touched_at == NEVER else self.touched_at
            self.outcome = LANDED
            self._has_stopped = True

    def roll(
        self, seen: Sighting | None, now: float, speed_kt: float | None, runways: str | None
    ) -> None:
        """Take a surface position. `seen` is None if that cannot be placed."""
        self._ground_frames += 1
        if self._ground_frames < GROUND_FRAMES and self.touched_at == NEVER:
            return
        if self.touched_at == NEVER:
            self.touched_at = now
            self._lowest_ft -= max(self.height_ft(), 0.0)
        self.is_rising = False
        self._away_seconds = 0.0
        if seen is not None and not self._is_placed_on_ground:
            self._is_placed_on_ground = True
            self._come_down(seen, runways)
        self._has_stopped = self._has_stopped or (speed_kt is not None and speed_kt < STOPPED_KT)
        is_slow = speed_kt is not None and speed_kt < limits_of(self.lowest).slow_kt
        if is_slow or now - self.touched_at >= STAYED_SECONDS:
            self.outcome = LANDED

    def _come_down(self, seen: Sighting, runways: str | None) -> None:
        """Where it is first heard on the ground overrules where it was heading."""
        seen.category = "A3" if self.lowest.is_large() else seen.category
        place = place_of(seen, ARRIVING, 0.0, runways)
        was_heard_down = self.height_ft() <= ON_FIELD_FT and self.lowest.is_true_height
        if place is None:
            if not was_heard_down or not seen.needs_runway():
                self.is_over = True
                self.touched_at = NEVER
                self._aligned_ft = None
        elif place.airport != self.place.airport or self.place.runway is None:
            self.place = place
        elif not was_heard_down:
            self._move_to(place, self.height_ft() <= limits_of(self.lowest).low_ft)

    def _outcome_of_climb(self, seen: Sighting, is_as_set: bool) -> str:
        if self.touched_at > NEVER:
            if self._has_stopped:
                return LANDED
            return TOUCH_AND_GO if seen.time - self.touched_at <= TURNAROUND_SECONDS else UNKNOWN
        may_have_touched = self._ground_frames > 0 and self.height_ft() <= ON_FIELD_FT
        if self._has_rolled or may_have_touched or not self.is_final():
            return UNKNOWN
        if self._unheard_seconds:
            # An airliner that climbs to its missed-approach altitude so soon has not landed.
            is_airliner = is_as_set and self.lowest.is_large()
            if not is_airliner or self._unheard_seconds > TURNAROUND_SECONDS:
                return UNKNOWN
        return GO_AROUND
