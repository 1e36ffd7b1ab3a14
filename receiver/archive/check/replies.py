"""Hold an aircraft's squitters against its own replies to radars, which come from the same sources.

A reply is compared with the squitters just before and just after it, so a change between the two is
no disagreement. A reply has no parity, and may be another aircraft's. So only a disagreement that
is steady counts, and a stray one is passed over.
"""

import math
from typing import Final

from decode.air import KELVIN, SEA_LEVEL_KELVIN, SEA_LEVEL_SOUND_KT, standard_temperature_c, wind_of
from decode.conditions import UNTRUSTED
from decode.contents.bds50 import TrackAndTurn, read_track_and_turn
from decode.contents.position import is_airborne_position
from decode.earth import Point, turn_deg, variation_deg
from decode.record import Record
from receiver.archive.check.kinematics import Judge

STEADY_REPLIES: Final = 4  # in a row, with none that agrees
STEADY_CALLSIGNS: Final = 2  # radars seldom ask for it, and a stray does not spell one twice
STEADY_SECONDS: Final = 8.0  # more than one pass of a radar's beam
APART_SECONDS: Final = 60.0  # two replies that are further apart are not in a row
MOST_WAITING: Final = 200  # replies
SLOW_SECONDS: Final = 12.0  # the most between two squitters of the squawk or the callsign
QUICK_SECONDS: Final = 3.0  # and between two of the altitude or the velocity
LATENCY_SECONDS: Final = 1.0  # by which the two may be out of step
ALTITUDE_FT: Final = 100.0  # a reply may have steps of 100 ft
SPEED_KT: Final = 20.0  # BDS 5,0 may come from an inertial system
TRACK_DEG: Final = 8.0
TURN_DPS: Final = 3.0
RATE_FPM: Final = 1000.0
WIND_KT: Final = 250.0
FLYING_KT: Final = 80.0  # slower than this, the systems differ about the track


class _Steady:
    """Passes a disagreement on to the judge once it has proved to be steady."""

    def __init__(self, name: str, judge: Judge, least: int = STEADY_REPLIES) -> None:
        self._least = least
        self._name = name
        self._judge = judge
        self._waiting: list[tuple[Record, str]] = []
        self._way: object = None
        self._latest_at = 0.0
        self._is_steady = False

    def agree(self, reply: Record) -> None:
        self._waiting.clear()
        self._way = None
        self._judge(self._name, True, "consistent", reply)

    def disagree(self, reply: Record, way: object, said: str) -> None:
        """`way` tells one disagreement from another, as which of the two is the higher."""
        if way != self._way or reply.now - self._latest_at > APART_SECONDS:
            self._waiting.clear()
            self._way = way
            self._is_steady = False
        self._latest_at = reply.now
        if len(self._waiting) < MOST_WAITING:
            self._waiting.append((reply, said))
        has_lasted = reply.now - self._waiting[0][0].now >= STEADY_SECONDS
        if self._is_steady or (has_lasted and len(self._waiting) >= self._least):
            self._is_steady = True
            for earlier, words in self._waiting:
                self._judge(self._name, False, words, earlier)
            self._waiting.clear()


class _Between:
    """Holds the replies that have come since one kind of squitter was last heard."""

    def __init__(self, most_seconds: float) -> None:
        self.before: Record | None = None
        self._replies: list[Record] = []
        self._most_seconds = most_seconds

    def hold(self, reply: Record) -> None:
        is_near = self.before is not None and reply.now - self.before.now <= self._most_seconds
        if is_near and len(self._replies) < MOST_WAITING:
            self._replies.append(reply)

    def release(self, after: Record) -> list[tuple[Record, Record]]:
        """Each reply with the squitter before it, if this one follows that closely enough."""
        before, replies = self.before, self._replies
        self.before = after
        if not replies or before is None:
            return []
        self._replies = []
        is_near = after.now - before.now <= self._most_seconds
        return [(before, reply) for reply in replies] if is_near else []


class Replies:
    def __init__(self, judge: Judge) -> None:
        self._squawks = _Between(SLOW_SECONDS)
        self._callsigns = _Between(SLOW_SECONDS)
        self._altitudes = _Between(QUICK_SECONDS)
        self._velocities = _Between(QUICK_SECONDS)
        self._squawk = _Steady("squawk_and_replies", judge)
        self._callsign = _Steady("callsign_and_replies", judge, STEADY_CALLSIGNS)
        self._altitude = _Steady("altitude_and_replies", judge)
        self._ground_velocity = _Steady("velocity_and_replies:ground", judge)
        self._air_velocity = _Steady("velocity_and_replies:air", judge)
        self._point: Point | None = None

    def add_reply(self, reply: Record) -> None:
        """Also one that the tracker doubts, as it does any that contradicts the squitters."""
        if reply.squawk is not None:
            self._squawks.hold(reply)
        if reply.altitude_ft is not None and reply.df not in (5, 21):
            self._altitudes.hold(reply)
        if reply.bds == "2,0":
            self._callsigns.hold(reply)
        elif reply.df in (20, 21) and (reply.bds is None or reply.bds in ("5,0", "6,0")):
            self._velocities.hold(reply)

    def add_squitter(self, squitter: Record) -> None:
        code = squitter.type_code
        if code == 19:
            for before, reply in self._velocities.release(squitter):
                self._compare_velocity(before, reply, squitter)
        elif is_airborne_position(code) and squitter.altitude_ft is not None:
            if squitter.latitude is not None and squitter.longitude is not None:
                self._point = squitter.latitude, squitter.longitude
            for before, reply in self._altitudes.release(squitter):
                self._compare_altitude(before, reply, squitter)
        elif code == 28 and squitter.squawk is not None:
            for before, reply in self._squawks.release(squitter):
                if before.squawk == squitter.squawk:
                    _compare_words(self._squawk, squitter.squawk, reply.squawk, reply)
        elif 1 <= code <= 4 and squitter.callsign is not None:
            for before, reply in self._callsigns.release(squitter):
                if before.callsign == squitter.callsign:
                    _compare_words(self._callsign, squitter.callsign, reply.callsign, reply)

    def _compare_altitude(self, before: Record, reply: Record, after: Record) -> None:
        climbed = (after.altitude_ft or 0) - (before.altitude_ft or 0)
        sent = (before.altitude_ft or 0) + climbed * _share(before, reply, after)
        velocity = self._velocities.before
        rate_fpm = 0 if velocity is None else velocity.vertical_rate_fpm or 0
        slack = ALTITUDE_FT + max(abs(rate_fpm) * LATENCY_SECONDS / 60, float(abs(climbed)))
        above = sent - (reply.altitude_ft or 0)
        if abs(above) <= slack:
            self._altitude.agree(reply)
        else:
            said = _both(f"{after.altitude_ft or 0:,} ft", f"{reply.altitude_ft or 0:,} ft")
            self._altitude.disagree(reply, above > 0, said)

    def _compare_velocity(self, before: Record, reply: Record, after: Record) -> None:
        knots, track_deg = after.speed_kt(), after.track_deg
        if knots is None or track_deg is None or knots < FLYING_KT or after.gnss in UNTRUSTED:
            return
        if reply.bds == "6,0":
            self._compare_air_velocity(reply, after, knots, track_deg)
            return
        register = read_track_and_turn(reply.me)
        if not isinstance(register, TrackAndTurn) or register.likeness() <= 0:
            return
        replied_kt, replied_deg = register.ground_speed_kt or 0, register.track_deg or 0.0
        turning_deg = TURN_DPS * (after.now - before.now + LATENCY_SECONDS)
        is_turning = abs(register.roll_deg or 0.0) > 5
        turn = turn_deg(replied_deg, track_deg)
        is_on_track = abs(turn) <= TRACK_DEG + (turning_deg if is_turning else 0.0)
        is_at_speed = abs(knots - replied_kt) <= SPEED_KT
        if is_on_track and is_at_speed:
            self._ground_velocity.agree(reply)
        # With neither right, it is BDS 5,0 only if the tracker took it for that.
        elif is_on_track or is_at_speed or reply.bds is not None:
            sent = f"{knots:.0f} kt on {track_deg:03.0f}°"
            said = _both(sent, f"{replied_kt} kt on {replied_deg:03.0f}°")
            way = "faster" if knots > replied_kt else "slower"
            self._ground_velocity.disagree(reply, way if is_on_track else turn > 0, said)

    def _compare_air_velocity(
        self, reply: Record, sent: Record, knots: float, track_deg: float
    ) -> None:
        """BDS 6,0 has the vertical rate, and a heading and a Mach number that imply a wind."""
        rate, replied = sent.vertical_rate_fpm, reply.vertical_rate_fpm
        wind_kt = self._implied_wind_kt(reply, knots, track_deg)
        if rate is not None and replied is not None and abs(rate - replied) > RATE_FPM:
            said = _both(f"{rate:,} ft/min", f"{replied:,} ft/min")
            self._air_velocity.disagree(reply, rate > replied, said)
        elif wind_kt > WIND_KT:
            said = f"its track and speed need a wind of {wind_kt:.0f} kt to fit BDS 6,0"
            self._air_velocity.disagree(reply, "wind", said)
        else:
            self._air_velocity.agree(reply)

    def _implied_wind_kt(self, reply: Record, knots: float, track_deg: float) -> float:
        """0 if it cannot be worked out."""
        heading, mach, position = reply.magnetic_heading_deg, reply.mach, self._altitudes.before
        if heading is None or not mach or position is None or self._point is None:
            return 0.0
        kelvin = standard_temperature_c(float(position.altitude_ft or 0)) + KELVIN
        tas_kt = mach * SEA_LEVEL_SOUND_KT * math.sqrt(kelvin / SEA_LEVEL_KELVIN)
        true_deg = heading + variation_deg(self._point, reply.date())
        return wind_of(knots, track_deg, tas_kt, true_deg)[0]


def _share(before: Record, reply: Record, after: Record) -> float:
    """How far the reply is from the one squitter to the other."""
    seconds = after.now - before.now
    return (reply.now - before.now) / seconds if seconds else 0.0


def _both(sent: str, replied: str) -> str:
    return f"{sent} in ADS-B, and {replied} in its replies"


def _compare_words(steady: _Steady, sent: str, replied: str | None, reply: Record) -> None:
    if sent == replied:
        steady.agree(reply)
    elif replied is not None:
        steady.disagree(reply, replied, _both(sent, replied))
