"""BDS 5,0: the track and turn report."""

from typing import Final

from decode.contents.register import Register, keeps_to_status, with_status
from decode.fields.codings import Scale
from decode.fields.field import Fields
from decode.record import Record

STEEPEST_ROLL_DEG: Final = 50
FASTEST_KT: Final = 750
STRONGEST_WIND_KT: Final = 220
TURN_KT_DEG_A_SECOND: Final = 19.05  # a level turn's rate, times the speed, for a degree of roll
NO_RATE: Final = 511  # some send all ones for no data

_ROLL: Final = with_status(1, 11, "Roll", Scale("deg", 45 / 256, sign_bit=512, decimals=4))
_TRACK: Final = with_status(12, 23, "Track", Scale("deg", 360 / 2048, decimals=4))
_SPEED: Final = with_status(24, 34, "Ground speed", Scale("kt", 2))
_RATE: Final = with_status(35, 45, "Track rate", Scale("deg/s", 8 / 256, sign_bit=512, decimals=4))
_TAS: Final = with_status(46, 56, "True airspeed", Scale("kt", 2))
_FIELDS: Final[Fields] = (_ROLL, _TRACK, _SPEED, _RATE, _TAS)


class TrackAndTurn(Register):
    name = "track and turn"
    bds = "5,0"

    def __init__(self, mb: int) -> None:
        self.roll_deg, self.track_deg = _ROLL.number(mb), _TRACK.number(mb)
        self.ground_speed_kt, self.tas_kt = _SPEED.whole(mb), _TAS.whole(mb)
        self.track_rate_dps = None if _RATE.code(mb) == NO_RATE else _RATE.number(mb)

    def likeness(self) -> float:
        if self.track_deg is None or self.ground_speed_kt is None:
            return -3.0
        if self.roll_deg is None or not self.tas_kt:
            return -1.0
        if self.track_rate_dps is None:
            return 3.0
        expected = TURN_KT_DEG_A_SECOND * self.roll_deg / self.tas_kt
        return 5.0 if abs(self.track_rate_dps - expected) < 1.5 else 0.0

    def fill(self, record: Record) -> None:
        record.roll_deg, record.track_rate_dps = self.roll_deg, self.track_rate_dps
        record.ground_speed_kt, record.track_deg = self.ground_speed_kt, self.track_deg
        record.tas_kt = self.tas_kt

    def fields(self) -> Fields:
        return _FIELDS


def read_track_and_turn(mb: int) -> Register | None:
    if not keeps_to_status(mb, _FIELDS):
        return None
    register = TrackAndTurn(mb)
    speed, tas = register.ground_speed_kt, register.tas_kt
    if abs(register.roll_deg or 0.0) > STEEPEST_ROLL_DEG or max(speed or 0, tas or 0) > FASTEST_KT:
        return None
    if speed is not None and tas is not None and abs(speed - tas) > STRONGEST_WIND_KT:
        return None
    return register
