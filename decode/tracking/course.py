"""The horizontal outlook: a turn goes on to its selected heading, or else dies away."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from decode.earth import Point, turn_deg, variation_deg
from decode.tracking.trend import GAP_SECONDS

if TYPE_CHECKING:
    from decode.tracking.aircraft import Aircraft

STEP_SECONDS = 5.0
STRAIGHT_DPS = 0.15  # holding a course takes corrections of up to this
TURN_SECONDS = 25.0  # what is left of a turn, on average, at any moment in it
SPEED_CHANGE_SECONDS = 50.0  # the same for a change of speed
STEADY_KT_S = 0.1  # gusts and whole knots make this much
BANKED_KT_DPS = 510.0  # speed times rate of turn at 25 degrees of bank, an autopilot's usual
STANDARD_TURN_DPS = 3.0
REACTION_SECONDS = 12.0  # a heading that is being flown starts a turn within this
ON_HEADING_DEG, UNKNOWN_DRIFT_DEG = 3.0, 10.0
SLOWEST_SHARE = 0.7  # of its speed: no airliner sheds more in two minutes


class Course(NamedTuple):
    """Its seconds count from `age` before the present."""

    start: Point
    age: float
    speed_kt: float
    track_deg: float
    acceleration_kt_s: float
    turn_dps: float
    turn_left_deg: float | None  # until it rolls out, if that is known

    def _turned_deg(self, seconds: float) -> float:
        if self.turn_left_deg is None:
            return self.turn_dps * TURN_SECONDS * (1 - math.exp(-seconds / TURN_SECONDS))
        return math.copysign(
            min(abs(self.turn_dps) * seconds, abs(self.turn_left_deg)), self.turn_left_deg
        )

    def points(self, ahead: list[float]) -> Iterator[Point]:
        (latitude, longitude), flown, converged = self.start, 0.0, 0.0
        gain = max(
            self.acceleration_kt_s * SPEED_CHANGE_SECONDS, (SLOWEST_SHARE - 1) * self.speed_kt
        )
        for until in ahead:
            while (step := min(STEP_SECONDS, until + self.age - flown)) > 1e-9:
                middle = flown + step / 2
                speed = self.speed_kt + gain * (1 - math.exp(-middle / SPEED_CHANGE_SECONDS))
                track = math.radians(self.track_deg + self._turned_deg(middle) + converged)
                arc, parallel = speed * step / 3600 / 60.04, math.radians(latitude)
                east = arc * math.sin(track) / max(math.cos(parallel), 0.01)
                latitude, longitude = latitude + arc * math.cos(track), longitude + east
                converged += east * math.sin(parallel)  # a great circle's track swings
                flown += step
            yield round(max(min(latitude, 90), -90), 6), round((longitude + 180) % 360 - 180, 6)


def _drift_deg(aircraft: "Aircraft", heading: float, now: float) -> float | None:
    """How far the wind would set its track to the right of this true heading."""
    wind, tas = aircraft.wind.get(now), aircraft.tas_kt.get(now)
    if not wind or not tas:
        return None
    off_nose = math.radians(wind[1] - heading)
    return math.degrees(
        math.atan2(-wind[0] * math.sin(off_nose), tas - wind[0] * math.cos(off_nose))
    )


def turn_to_selection_deg(aircraft: "Aircraft", now: float) -> float | None:
    """How far it has yet to turn to its selected heading. None if that is not being flown."""
    sent, trend = aircraft.target_state.get(now), aircraft.trend
    point, track = aircraft.position.get(now), aircraft.track_deg.get(now)
    if sent is None or sent.selected_heading_deg is None or point is None or track is None:
        return None
    if sent.lnav or sent.approach or sent.horizontal_source == "maintaining":
        return None
    wanted, slack = sent.selected_heading_deg + variation_deg(point, trend.date), ON_HEADING_DEG
    if sent.heading_type == "heading":
        drift = _drift_deg(aircraft, wanted, now)
        wanted, slack = (wanted, UNKNOWN_DRIFT_DEG) if drift is None else (wanted + drift, slack)
    left, is_turning = turn_deg(track, wanted), abs(trend.turn_dps) > 2 * STRAIGHT_DPS
    is_new = now - trend.heading_set_at <= REACTION_SECONDS
    if is_turning and left * trend.turn_dps > 0:
        # Some send 000 for no heading, and it lies ahead in half of all turns.
        was_dialled = trend.heading_set_at > -math.inf or sent.selected_heading_deg != 0
        return left if was_dialled else None
    if abs(left) <= slack:
        return 0.0
    if is_turning and is_new:
        return left + math.copysign(360, trend.turn_dps) if abs(left) > 150 else None
    return left if is_new and sent.autopilot is not False else None


def course_of(aircraft: "Aircraft", now: float) -> Course | None:
    point, trend = aircraft.position.within(GAP_SECONDS, now), aircraft.trend
    speed, track = aircraft.ground_speed_kt.get(now), aircraft.track_deg.get(now)
    if point is None or speed is None or track is None or aircraft.on_ground.value:
        return None
    age = now - aircraft.position.time
    if not trend.is_fresh(now) or speed < 1:
        return Course(point, age, speed, track, 0.0, 0.0, None)
    turn = trend.turn_dps if abs(trend.turn_dps) > STRAIGHT_DPS else 0.0
    acceleration = trend.acceleration_kt_s if abs(trend.acceleration_kt_s) > STEADY_KT_S else 0.0
    if (left := turn_to_selection_deg(aircraft, now)) is not None:
        turn = max(abs(turn), min(BANKED_KT_DPS / speed, STANDARD_TURN_DPS))
    return Course(point, age, speed, track, acceleration, turn, left)
