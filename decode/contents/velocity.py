"""Type code 19: over the ground in subtypes 1 and 2, and through the air in 3 and 4."""

import math
from typing import Final

from decode.contents.register import with_status
from decode.fields.codings import RESERVED, Choice, Flag, Number, Scale, Signed
from decode.fields.common import NAC_V, NOT_DECODED
from decode.fields.field import Field, Fields
from decode.record import Record

SUPERSONIC_STEP: Final = 4  # knots, in the even subtypes
DEGREES_A_RADIAN: Final = 180 / math.pi

_SUBTYPE: Final = Field(6, 8, "Subtype", Number(
    RESERVED, "over the ground", "over the ground, supersonic", "through the air",
    "through the air, supersonic",
))  # fmt: skip
_NAC_V: Final = Field(11, 13, "NACv", NAC_V)
_EAST: Final = Field(14, 24, "Speed east", Signed("kt", 1, 1024))
_NORTH: Final = Field(25, 35, "Speed north", Signed("kt", 1, 1024))
_HEADING: Final = with_status(14, 24, "Heading", Scale("deg", 360 / 1024, decimals=4))
_IS_TRUE: Final = Field(25, 25, "Airspeed type", Choice("indicated", "true"))
_AIRSPEED: Final = Field(26, 35, "Airspeed", Scale("kt", 1, lowest=1))
RATE_IS_BAROMETRIC: Final = Field(36, 36, "Vertical rate source", Choice("GNSS", "baro"))
_RATE: Final = Field(37, 46, "Vertical rate", Signed("ft/min", 64, 512))
GNSS_ABOVE_BARO: Final = Field(
    49, 56, "GNSS height above baro", Signed("ft", 25, 128, ends_off_scale=True)
)
# What a record shows of one group does not depend on the other.
HORIZONTAL_FIELDS: Final[Fields] = (_EAST, _NORTH)  # the heading and airspeed have the same bits
HORIZONTAL_KEYS: Final = [
    "ground_speed_kt",
    "track_deg",
    "magnetic_heading_deg",
    "ias_kt",
    "tas_kt",
]
OTHER_FIELDS: Final[Fields] = (_NAC_V, RATE_IS_BAROMETRIC, _RATE)


def is_through_air(me: int) -> bool:
    return _SUBTYPE.code(me) > 2


def lone_speed_kt(me: int) -> int | None:
    """The northward speed, if there is no eastward one. No transponder sends that."""
    north = _NORTH.whole(me)
    if north is None or _EAST.whole(me) is not None or _SUBTYPE.code(me) not in (1, 2):
        return None
    return abs(north) * (1 if _SUBTYPE.code(me) == 1 else SUPERSONIC_STEP)


def read_velocity(record: Record) -> None:
    me = record.me
    subtype = _SUBTYPE.code(me)
    if not 1 <= subtype <= 4:
        return
    record.nac_v, record.vertical_rate_fpm = _NAC_V.code(me), _RATE.whole(me)
    knots, track_deg, heading_deg, ias_kt, tas_kt = horizontal_values(me)
    record.ground_speed_kt = knots
    record.track_deg = track_deg
    record.magnetic_heading_deg = heading_deg  # unless its status says that it is true
    record.ias_kt = ias_kt
    record.tas_kt = tas_kt


def horizontal_values(
    me: int,
) -> tuple[float | None, float | None, float | None, int | None, int | None]:
    """In the order of HORIZONTAL_KEYS."""
    subtype = _SUBTYPE.code(me)
    step = 1 if subtype % 2 else SUPERSONIC_STEP
    if subtype in (1, 2):
        east, north = _EAST.whole(me), _NORTH.whole(me)
        if east is not None and north is not None:
            knots = round(10 * step * math.sqrt(east * east + north * north)) / 10
            track_deg = round(math.atan2(east, north) * DEGREES_A_RADIAN % 360 * 1e4) / 1e4
            return knots, track_deg, None, None, None
    elif subtype in (3, 4):
        airspeed = _AIRSPEED.whole(me)
        if airspeed is not None:
            airspeed *= step
        if _IS_TRUE.is_set(me):
            return None, None, _HEADING.number(me), None, airspeed
        return None, None, _HEADING.number(me), airspeed, None
    return None, None, None, None, None


def velocity_fields(me: int) -> Fields:
    subtype = _SUBTYPE.code(me)
    if not 1 <= subtype <= 4:
        return _SUBTYPE, Field(9, 56, "Contents", NOT_DECODED)
    step = 1 if subtype % 2 else SUPERSONIC_STEP
    motion = [field.read_as(Signed("kt", step, 1024)) for field in (_EAST, _NORTH)]
    if is_through_air(me):
        motion = [_HEADING, _IS_TRUE, _AIRSPEED.read_as(Scale("kt", step, lowest=1))]
    flags = Field(9, 9, "Intent changed", Flag()), Field(10, 10, "IFR capable (version 0)", Flag())
    return (_SUBTYPE, *flags, _NAC_V, *motion, RATE_IS_BAROMETRIC, _RATE, GNSS_ABOVE_BARO)
