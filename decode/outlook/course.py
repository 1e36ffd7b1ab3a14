"""The horizontal outlook: a turn goes on to its selected heading, or else dies away."""

import math
from typing import Final

from decode.earth import DEGREE, Point, turn_deg, variation_deg
from decode.intent import Intent
from decode.outlook import fitted
from decode.outlook.motion import HorizontalMotion

STEP_SECONDS: Final = 5.0
BANKED_KT_DPS: Final = 510.0  # speed times rate of turn at 25 degrees of bank, an autopilot's usual
STANDARD_TURN_DPS: Final = 3.0
ON_HEADING_DEG: Final = 3.0
UNKNOWN_DRIFT_DEG: Final = 10.0
SLOWEST_SHARE: Final = 0.7  # of its speed: no airliner sheds more in two minutes


class Course:
    """A predicted line over the ground. Its seconds count from `age` before the present."""

    def __init__(self, start: Point, age: float, speed_kt: float, track_deg: float) -> None:
        self.start, self.age, self.speed_kt, self.track_deg = start, age, speed_kt, track_deg
        self.acceleration_kt_s = 0.0
        self.is_turning = False
        self.turn_dps = 0.0
        self.turn_left_deg: float | None = None  # until it rolls out, if that is known

    def turned_deg(self, seconds: float) -> float:
        if self.turn_left_deg is None:
            return (
                self.turn_dps * fitted.TURN_SECONDS * (1 - math.exp(-seconds / fitted.TURN_SECONDS))
            )
        return math.copysign(
            min(abs(self.turn_dps) * seconds, abs(self.turn_left_deg)), self.turn_left_deg
        )

    def points(self, ahead: list[float]) -> list[Point]:
        latitude, longitude = self.start
        flown, converged, points = 0.0, 0.0, []
        gain = max(
            self.acceleration_kt_s * fitted.SPEED_CHANGE_SECONDS,
            (SLOWEST_SHARE - 1) * self.speed_kt,
        )
        for until in ahead:
            while (step := min(STEP_SECONDS, until + self.age - flown)) > 1e-9:
                middle = flown + step / 2
                speed = self.speed_kt + gain * (1 - math.exp(-middle / fitted.SPEED_CHANGE_SECONDS))
                track = (self.track_deg + self.turned_deg(middle) + converged) * DEGREE
                arc, parallel = speed * step / 3600 / 60.04, latitude * DEGREE
                east = arc * math.sin(track) / max(math.cos(parallel), 0.01)
                latitude, longitude = latitude + arc * math.cos(track), longitude + east
                converged += east * math.sin(parallel)  # a great circle's track swings
                flown += step
            north, east = max(min(latitude, 90.0), -90.0), (longitude + 180) % 360 - 180
            points.append((round(north, 6), round(east, 6)))
        return points


def _drift_deg(motion: HorizontalMotion, heading: float) -> float | None:
    """How far the wind would set its track to the right of this true heading."""
    wind, tas = motion.wind, motion.tas_kt
    if not wind or not tas:
        return None
    off_nose = math.radians(wind[1] - heading)
    return math.degrees(
        math.atan2(-wind[0] * math.sin(off_nose), tas - wind[0] * math.cos(off_nose))
    )


def turn_to_selection_deg(motion: HorizontalMotion, sent: Intent | None) -> float | None:
    """How far it has yet to turn to its selected heading. None if that is not being flown."""
    if sent is None or sent.selected_heading_deg is None:
        return None
    if sent.lnav or sent.approach or sent.horizontal_source == "maintaining":
        return None
    wanted = sent.selected_heading_deg + variation_deg(motion.point, motion.date)
    slack = ON_HEADING_DEG
    if sent.heading_type == "heading":
        if (drift := _drift_deg(motion, wanted)) is None:
            slack = UNKNOWN_DRIFT_DEG
        else:
            wanted += drift
    left = turn_deg(motion.track_deg, wanted)
    is_turning = abs(motion.turn_dps) > 2 * fitted.STRAIGHT_DPS
    is_new = motion.heading_age_s <= fitted.REACTION_SECONDS
    if is_turning and left * motion.turn_dps > 0:
        # Some send 000 for no heading, and it lies ahead in half of all turns.
        was_dialled = motion.heading_age_s < math.inf or sent.selected_heading_deg != 0
        return left if was_dialled else None
    if abs(left) <= slack:
        return 0.0
    if is_turning and is_new:
        return left + math.copysign(360, motion.turn_dps) if abs(left) > 150 else None
    return left if is_new and sent.autopilot is not False else None


def course_of(motion: HorizontalMotion, target_state: Intent | None) -> Course:
    course = Course(motion.point, motion.age_s, motion.speed_kt, motion.track_deg)
    if not motion.has_trend or motion.speed_kt < 1:
        return course
    if abs(motion.turn_dps) > fitted.STRAIGHT_DPS:
        course.turn_dps = motion.turn_dps
        course.is_turning = True
    if abs(motion.acceleration_kt_s) > fitted.STEADY_KT_S:
        course.acceleration_kt_s = motion.acceleration_kt_s
    course.turn_left_deg = turn_to_selection_deg(motion, target_state)
    if course.turn_left_deg is not None:
        banked_dps = min(BANKED_KT_DPS / motion.speed_kt, STANDARD_TURN_DPS)
        course.turn_dps = max(abs(course.turn_dps), banked_dps)
    return course
