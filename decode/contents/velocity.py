"""Type code 19: over the ground in subtypes 1 and 2, and through the air in 3 and 4."""

import math
from dataclasses import dataclass

from decode.contents.base import (
    Contents,
    Part,
    angle,
    bit,
    bits,
    if_valid,
)
from decode.message import Message


def _signed(field: int, width: int, step: int) -> int | None:
    """A sign bit, and then a size that is 0 for no data."""
    size = field & (1 << width) - 1
    return (1 - size if field >> width & 1 else size - 1) * step if size else None


@dataclass(slots=True)
class Velocity(Contents):
    name = "velocity"
    subtype: int
    nac_v: int
    rate_is_barometric: bool
    vertical_rate_fpm: int | None
    gnss_above_baro_ft: int | None
    ground_speed_kt: float | None = None
    track_deg: float | None = None
    heading_deg: float | None = None  # magnetic, unless its operational status says otherwise
    ias_kt: int | None = None
    tas_kt: int | None = None

    @classmethod
    def read(cls, me: int) -> Contents:
        subtype = me >> 48 & 7
        if not 1 <= subtype <= 4:
            return Contents()
        difference = None if me & 0x7F == 0x7F else _signed(me, 7, 25)  # all ones is off the scale
        self = cls(subtype, me >> 43 & 7, me >> 20 & 1 == 1, _signed(me >> 10, 9, 64), difference)
        step = 1 if subtype % 2 else 4  # the even subtypes are supersonic
        if subtype <= 2:
            east, north = _signed(me >> 32, 10, step), _signed(me >> 21, 10, step)
            if east is not None and north is not None:
                self.ground_speed_kt = round(10 * math.hypot(east, north)) / 10
                self.track_deg = round(math.degrees(math.atan2(east, north)) % 360 * 1e4) / 1e4
        else:
            self.heading_deg = angle(if_valid(me, 14, 24), 1024)
            airspeed = _signed(bits(me, 26, 35), 10, step)
            self.ias_kt, self.tas_kt = (None, airspeed) if bit(me, 25) else (airspeed, None)
        return self

    def fill(self, message: Message) -> None:
        message.vertical_rate_fpm = self.vertical_rate_fpm
        if self.subtype <= 2:
            message.ground_speed_kt, message.track_deg = self.ground_speed_kt, self.track_deg
        else:
            message.magnetic_heading_deg = self.heading_deg
            message.ias_kt, message.tas_kt = self.ias_kt, self.tas_kt

    def parts(self) -> list[Part]:
        over_ground = f"{self.ground_speed_kt} kt on {self.track_deg} deg"
        is_true = self.tas_kt is not None
        motion = (
            [Part(14, 35, "East and north speeds", None if self.track_deg is None else over_ground)]
            if self.subtype <= 2
            else [
                Part(14, 24, "Heading", self.heading_deg, "deg"),
                Part(25, 25, "Airspeed type", "true" if is_true else "indicated"),
                Part(26, 35, "Airspeed", self.tas_kt if is_true else self.ias_kt, "kt"),
            ]
        )
        return [
            Part(6, 8, "Subtype", self.subtype),
            Part(9, 10, "Flags"),
            Part(11, 13, "NACv", self.nac_v),
            *motion,
            Part(36, 36, "Vertical rate source", "baro" if self.rate_is_barometric else "GNSS"),
            Part(37, 46, "Vertical rate", self.vertical_rate_fpm, "ft/min"),
            Part(49, 56, "GNSS height above baro", self.gnss_above_baro_ft, "ft"),
        ]
