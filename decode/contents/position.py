"""Type codes 5 to 8, on the surface; 9 to 18 and 20 to 22, in the air; and 0, with no position."""

import bisect
from dataclasses import dataclass
from typing import Self

from decode.contents.base import (
    Contents,
    Part,
    angle,
    bits,
    if_valid,
)
from decode.contents.codes import squitter_altitude_of
from decode.contents.cpr import Cpr, cpr_in
from decode.message import Message

GNSS_TYPE_CODES = (20, 21, 22)
# Each stretch of movement codes: its first code, that code's speed, and the step in knots.
_MOVEMENTS = (
    (1, 0, 0),
    (2, 0.125, 0.125),
    (9, 1, 0.25),
    (13, 2, 0.5),
    (39, 15, 1),
    (94, 70, 2),
    (109, 100, 5),
)


def _cpr_parts(cpr: Cpr | None) -> list[Part]:
    return [
        Part(22, 22, "CPR format", cpr and ("odd" if cpr.odd else "even")),
        Part(23, 39, "CPR latitude", cpr and cpr.latitude),
        Part(40, 56, "CPR longitude", cpr and cpr.longitude),
    ]


@dataclass(slots=True)
class AirbornePosition(Contents):
    """A GNSS height is in the same code as a pressure altitude: see docs/records.md."""

    name = "airborne position"
    type_code: int
    surveillance_status: int  # 1 and 2 are alerts, and 3 is ident
    nic_b: bool
    height_ft: int | None
    cpr: Cpr | None

    @classmethod
    def read(cls, me: int) -> Self:
        type_code, height = me >> 51, squitter_altitude_of(me >> 36 & 0xFFF)
        cpr = cpr_in(me, False) if type_code else None
        return cls(type_code, me >> 49 & 3, me >> 48 & 1 == 1, height, cpr)

    def fill(self, message: Message) -> None:
        if self.type_code in GNSS_TYPE_CODES:
            message.gnss_altitude_ft = self.height_ft
        else:
            message.altitude_ft = self.height_ft

    def parts(self) -> list[Part]:
        status = ("none", "permanent alert", "temporary alert", "ident")[self.surveillance_status]
        height = "GNSS height" if self.type_code in GNSS_TYPE_CODES else "Pressure altitude"
        return [
            Part(6, 7, "Surveillance status", status),
            Part(8, 8, "NIC supplement B", self.nic_b),
            Part(9, 20, height, self.height_ft, "ft"),
            Part(21, 21, "Timed to UTC"),
            *_cpr_parts(self.cpr),
        ]


def _speed(movement: int) -> float | None:
    if not 1 <= movement <= 124:
        return None
    first, knots, step = _MOVEMENTS[bisect.bisect(_MOVEMENTS, (movement, 999)) - 1]
    return knots + (movement - first) * step


@dataclass(slots=True)
class SurfacePosition(Contents):
    name = "surface position"
    type_code: int
    ground_speed_kt: float | None
    track_deg: float | None  # or a heading, if its operational status says so
    cpr: Cpr | None

    @classmethod
    def read(cls, me: int) -> Self:
        track = angle(if_valid(me, 13, 20), 128)
        return cls(me >> 51, _speed(bits(me, 6, 12)), track, cpr_in(me, True))

    def fill(self, message: Message) -> None:
        message.ground_speed_kt, message.track_deg = self.ground_speed_kt, self.track_deg

    def parts(self) -> list[Part]:
        return [
            Part(6, 12, "Movement", self.ground_speed_kt, "kt"),
            Part(13, 20, "Track", self.track_deg, "deg"),
            Part(21, 21, "Timed to UTC"),
            *_cpr_parts(self.cpr),
        ]
