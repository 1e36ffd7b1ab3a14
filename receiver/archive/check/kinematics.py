"""Do its positions, altitudes and velocities tell one story?"""

import math
from collections import deque
from collections.abc import Callable
from typing import Final

from decode.conditions import UNTRUSTED
from decode.contents.cpr import cpr_in, least_offset_nm, near
from decode.contents.velocity import GNSS_ABOVE_BARO
from decode.earth import DEGREE, Point, offset_nm
from decode.freshness import NEVER
from decode.record import Record

Judge = Callable[[str, bool, object, Record], None]

VELOCITY_SECONDS: Final = 5.0
LEG_SECONDS: Final = 20.0
LEG_SLACK_NM: Final = 0.3  # and a share of its length; a log may have only whole seconds
LEG_SLACK_SHARE: Final = 0.1
# By NACv, the error in knots that 95 % of its velocities are within.
CLAIMED_KT: Final = {1: 19.4, 2: 5.8, 3: 1.9, 4: 0.6}
CLAIM_TOLERANCE: Final = 2.0  # times that
CLAIM_SLACK_SHARE: Final = 0.05  # of a leg, for a second's error in its time
CLAIM_SLACK_NM: Final = 0.05  # for the error in its two positions
TAXIED_NM: Final = 0.05
TAXIED_SLACK_SHARE: Final = 0.3  # of a leg. In real logs 99 % are within 0.2
LINE_SECONDS: Final = 6.0  # for which a position is held against the last good one
ASIDE_NM: Final = 0.2
TURNING_SHARE: Final = 0.3
TIMING_SECONDS: Final = 3.0  # along its track, a late frame looks like a jump
SAME_PLACE_NM: Final = 3.0  # further off, it may be another aircraft on this address
# Geometric less pressure altitude: for 1050 and 950 hPa, the geoid, and air 25 K warm or 40 K cold.
ABOVE_FT: Final = 1500
ABOVE_SHARE: Final = 0.1
BELOW_FT: Final = 2100
BELOW_SHARE: Final = 0.15
OFF_SCALE_FT: Final = 3150
LEAP_FT: Final = 400
LEAP_FT_A_SECOND: Final = 150
CLIMB_SECONDS: Final = 10.0  # between comparisons
CLIMB_STEPS: Final = 6
CLIMB_SLACK_FT: Final = 200
CLIMB_SLACK_SHARE: Final = 0.3
DRIFT_FT: Final = 500


def height_above_ft(velocity: Record) -> int | None:
    code = GNSS_ABOVE_BARO.code(velocity.me)
    if code & 127 == 127:
        return -OFF_SCALE_FT if code >> 7 else OFF_SCALE_FT
    return GNSS_ABOVE_BARO.whole(velocity.me)


def _flown_nm(velocity: Record, seconds: float) -> tuple[float, float]:
    miles, track = (velocity.speed_kt() or 0.0) * seconds / 3600, velocity.track_deg or 0.0
    return miles * math.sin(track * DEGREE), miles * math.cos(track * DEGREE)


def _point_of(record: Record) -> Point | None:
    if record.latitude is None or record.longitude is None:
        return None
    return record.latitude, record.longitude


def _taxied_nm(start: Record, end: Record) -> tuple[float, float] | None:
    """East and north. Before a first fix, two positions of one CPR format still show the move."""
    before, after = _point_of(start), _point_of(end)
    if before is not None and after is not None:
        return offset_nm(before, after)
    first, last = cpr_in(start.me, start.type_code), cpr_in(end.me, end.type_code)
    if first is None or last is None or first.odd != last.odd:
        return None
    return least_offset_nm(first, last)


class Kinematics:
    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._velocity: Record | None = None
        self._leg_start: Point | None = None
        self._leg_began = NEVER
        self._leg_east = 0.0
        self._leg_north = 0.0
        self._roll_start: Record | None = None
        self._rolling = NEVER
        self._rolled = 0.0, 0.0
        self._good: Point | None = None
        self._good_at = NEVER
        self._altitude_ft = 0
        self._altitude_at = NEVER
        self._rated: Record | None = None
        self._climbed_ft = 0.0  # by its vertical rate
        self._above_ft: int | None = None
        self._marks: deque[tuple[float, int, float, int | None]] = deque(maxlen=CLIMB_STEPS)

    def add_surface(self, record: Record) -> None:
        """Hold its speed and track against its positions.

        A pushback goes against its heading, and a slow turn is hard to follow.
        """
        self._leg_start, self._good, self._altitude_at = None, None, NEVER
        knots, last, start = record.speed_kt(), self._rolling, self._roll_start
        angle = record.true_heading_deg if record.track_deg is None else record.track_deg
        if cpr_in(record.me, record.type_code) is None or knots is None or angle is None:
            return
        self._rolling = record.now
        if start is not None and record.now - last <= VELOCITY_SECONDS and record.time is not None:
            miles = knots * (record.now - last) / 3600
            east = self._rolled[0] + miles * math.sin(angle * DEGREE)
            north = self._rolled[1] + miles * math.cos(angle * DEGREE)
            self._rolled = east, north
            if record.now - start.now < LEG_SECONDS or (moved := _taxied_nm(start, record)) is None:
                return
            length = max(math.hypot(moved[0], moved[1]), math.hypot(east, north))
            if length >= TAXIED_NM:
                off = math.hypot(moved[0] - east, moved[1] - north)
                fits = off <= TAXIED_SLACK_SHARE * length
                said = "sent" if fits else f"speed and track {off / length:.0%} off"
                self._judge("surface_motion:legs", fits, said, record)
        self._roll_start, self._rolled = record, (0.0, 0.0)

    def add_velocity(self, record: Record) -> None:
        now, last, rated, rate = record.now, self._velocity, self._rated, record.vertical_rate_fpm
        if rate is not None:
            if rated is None or now - rated.now > VELOCITY_SECONDS:
                self._marks.clear()
            else:
                self._climbed_ft += (
                    (rate + (rated.vertical_rate_fpm or 0)) * (now - rated.now) / 120
                )
            self._rated = record
        above = self._above_ft = height_above_ft(record)
        if above is not None and now - self._altitude_at <= VELOCITY_SECONDS:
            feet = max(self._altitude_ft, 0)
            fits = -BELOW_FT - BELOW_SHARE * feet <= above <= ABOVE_FT + ABOVE_SHARE * feet
            said = "consistent" if fits else f"{abs(above):,} ft from the geometric"
            self._judge("altitude_plausible:height", fits, said, record)
        if record.speed_kt() is None:
            return
        if last is None or now - last.now > VELOCITY_SECONDS:
            self._leg_start = None
        else:
            east, north = _flown_nm(last, now - last.now)
            self._leg_east, self._leg_north = self._leg_east + east, self._leg_north + north
        self._velocity = record

    def add_position(self, record: Record) -> None:
        """Also one that the tracker has refused or set aside."""
        if record.time is None or record.is_late:
            return
        cpr, good, now = cpr_in(record.me, record.type_code), self._good, record.now
        point, is_recent = _point_of(record), now - self._good_at <= LINE_SECONDS
        if point is None and cpr is not None and good is not None and is_recent:
            point = near(cpr, good)
        off_nm = 0.0 if point is None else self._judge_jump(record, point)
        if record.altitude_ft is not None and (
            not record.is_set_aside or (point and off_nm <= SAME_PLACE_NM)
        ):
            self._judge_altitude(record, record.altitude_ft)
        if not record.is_set_aside:
            self._judge_leg(record)

    def _judge_jump(self, record: Record, point: Point) -> float:
        good, velocity, seconds = self._good, self._velocity, record.now - self._good_at
        is_known = velocity is not None and record.now - velocity.now <= VELOCITY_SECONDS
        if good is None or velocity is None or seconds > LINE_SECONDS or not is_known:
            if record.latitude is not None:
                self._good, self._good_at = point, record.now
            return 0.0
        (east, north), track = offset_nm(good, point), (velocity.track_deg or 0.0) * DEGREE
        per_second = (velocity.speed_kt() or 0.0) / 3600
        ahead = east * math.sin(track) + north * math.cos(track) - per_second * seconds
        aside = east * math.cos(track) - north * math.sin(track)
        slack, off = ASIDE_NM + TURNING_SHARE * per_second * seconds, math.hypot(ahead, aside)
        fits = abs(aside) <= slack and abs(ahead) <= slack + per_second * TIMING_SECONDS
        # A step along its track may be the log's clock, so it counts once.
        if fits or (abs(aside) <= slack and not record.is_set_aside):
            self._good, self._good_at = point, record.now
        if fits or not record.is_set_aside:
            seen = "no jumps" if fits else f"{off:.1f} NM off"
            self._judge("position_jumps", fits, seen, record)
        return off

    def _judge_altitude(self, record: Record, feet: int) -> None:
        now, seconds, leap = record.now, record.now - self._altitude_at, feet - self._altitude_ft
        self._altitude_ft, self._altitude_at = feet, now
        if seconds <= VELOCITY_SECONDS:
            fits = abs(leap) <= LEAP_FT + LEAP_FT_A_SECOND * seconds
            said = "consistent" if fits else f"leaps {abs(leap):,} ft"
            self._judge("altitude_plausible:leaps", fits, said, record)
        rated, marks = self._rated, self._marks
        if rated is None or now - rated.now > 1.5 or (marks and now - marks[-1][0] < CLIMB_SECONDS):
            return
        if len(marks) >= CLIMB_STEPS // 2:
            _, then_ft, then_climbed, then_above = marks[0]
            changed, climbed = feet - then_ft, round(self._climbed_ft - then_climbed)
            slack = CLIMB_SLACK_SHARE * max(abs(changed), abs(climbed))
            said, above = "consistent", self._above_ft
            drift = 0 if then_above is None or above is None else above - then_above
            if abs(changed - climbed) > CLIMB_SLACK_FT + slack:
                said = f"moves {changed:,} ft, and its vertical rate {climbed:,}"
            elif abs(drift) > DRIFT_FT + slack:
                said = f"moves {changed:,} ft, and the geometric {changed + drift:,}"
            self._judge("altitude_plausible:climb", said == "consistent", said, record)
        marks.append((now, feet, self._climbed_ft, self._above_ft))

    def _judge_leg(self, record: Record) -> None:
        velocity, start, is_untrusted = self._velocity, self._leg_start, record.gnss in UNTRUSTED
        if is_untrusted:
            self._judge("motion", False, f"positions are {record.gnss}", record)
        if (point := _point_of(record)) is None:
            return
        if velocity is None or record.now - velocity.now > VELOCITY_SECONDS or is_untrusted:
            self._leg_start = None
            return
        if start is not None and record.now - self._leg_began < LEG_SECONDS:
            return
        east, north = _flown_nm(velocity, record.now - velocity.now)
        if start is not None:
            moved = offset_nm(start, point)
            off = math.hypot(moved[0] - self._leg_east - east, moved[1] - self._leg_north - north)
            fits = off <= LEG_SLACK_NM + LEG_SLACK_SHARE * math.hypot(moved[0], moved[1])
            self._judge("motion", fits, "consistent" if fits else f"{off:.1f} NM apart", record)
            self._judge_claim(record, velocity, off, math.hypot(moved[0], moved[1]))
        self._leg_start, self._leg_began = point, record.now
        self._leg_east, self._leg_north = -east, -north

    def _judge_claim(self, record: Record, velocity: Record, off_nm: float, leg_nm: float) -> None:
        """Whether a leg bears out the accuracy that its velocities claim, their NACv."""
        claimed_kt, hours = (
            CLAIMED_KT.get(velocity.nac_v or 0),
            (record.now - self._leg_began) / 3600,
        )
        if claimed_kt is None:
            return
        slack_nm = CLAIM_SLACK_NM + CLAIM_SLACK_SHARE * leg_nm
        fits = off_nm <= CLAIM_TOLERANCE * claimed_kt * hours + slack_nm
        said = f"{off_nm / hours:.0f} kt from its positions, and NACv {velocity.nac_v} claims "
        self._judge(
            "velocity_accuracy", fits, "borne out" if fits else f"{said}{claimed_kt} kt", record
        )
