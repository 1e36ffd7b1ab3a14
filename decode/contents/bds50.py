"""BDS 5,0: the track and turn report."""

from dataclasses import dataclass
from typing import Self

from decode.contents.base import (
    Part,
    Register,
    angle,
    if_valid,
    keeps_to_status,
    scaled,
    status_masks,
    times,
)
from decode.message import Message

_STATUS = status_masks((1, 11), (12, 23), (24, 34), (35, 45), (46, 56))
STEEPEST_ROLL_DEG, FASTEST_KT, STRONGEST_WIND_KT = 50, 750, 220
TURN_KT_DEG_A_SECOND = 19.05  # the rate of a level turn, times the speed, for each degree of roll


@dataclass(slots=True)
class TrackAndTurn(Register):
    name, bds = "track and turn", "5,0"
    roll_deg: float | None
    track_deg: float | None
    ground_speed_kt: int | None
    track_rate_dps: float | None
    tas_kt: int | None

    @classmethod
    def read(cls, mb: int) -> Self | None:
        if not keeps_to_status(mb, _STATUS):
            return None
        roll = scaled(if_valid(mb, 1, 11, signed=True), 45 / 256)
        speed, tas = times(if_valid(mb, 24, 34), 2), times(if_valid(mb, 46, 56), 2)
        if abs(roll or 0) > STEEPEST_ROLL_DEG or max(speed or 0, tas or 0) > FASTEST_KT:
            return None
        if speed is not None and tas is not None and abs(speed - tas) > STRONGEST_WIND_KT:
            return None
        code = if_valid(mb, 35, 45, signed=True)
        rate = None if code == 511 else scaled(code, 8 / 256)  # some send all ones for no data
        return cls(roll, angle(if_valid(mb, 12, 23), 2048), speed, rate, tas)

    def likeness(self) -> float:
        if self.track_deg is None or self.ground_speed_kt is None:
            return -3.0
        if self.roll_deg is None or not self.tas_kt:
            return -1.0
        if self.track_rate_dps is None:
            return 3.0
        expected = TURN_KT_DEG_A_SECOND * self.roll_deg / self.tas_kt
        return 5.0 if abs(self.track_rate_dps - expected) < 1.5 else 0.0

    def fill(self, message: Message) -> None:
        message.roll_deg, message.track_rate_dps = self.roll_deg, self.track_rate_dps
        message.ground_speed_kt, message.track_deg = self.ground_speed_kt, self.track_deg
        message.tas_kt = self.tas_kt

    def parts(self) -> list[Part]:
        return [
            Part(1, 11, "Roll", self.roll_deg, "deg"),
            Part(12, 23, "Track", self.track_deg, "deg"),
            Part(24, 34, "Ground speed", self.ground_speed_kt, "kt"),
            Part(35, 45, "Track rate", self.track_rate_dps, "deg/s"),
            Part(46, 56, "True airspeed", self.tas_kt, "kt"),
        ]
