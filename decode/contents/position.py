"""Type codes 5 to 8, on the surface; 9 to 18 and 20 to 22, in the air; and 0, with no position."""

from typing import Final

from decode.contents.cpr import CPR_FIELDS
from decode.contents.register import with_status
from decode.fields.codings import NO_DATA, Choice, Coding, Flag, Scale, Value
from decode.fields.common import Altitude
from decode.fields.field import Field, Fields
from decode.frames.origin import SBS
from decode.record import Record

IDENT: Final = 3  # the surveillance status; 1 and 2 are alerts

# Each stretch of movement codes: its first code, that code's speed, and the step in knots.
_FINE_MOVEMENTS: Final = [(13, 2.0, 0.5), (9, 1.0, 0.25), (2, 0.125, 0.125)]
_WHOLE_MOVEMENTS: Final = [(109, 100, 5), (94, 70, 2), (39, 15, 1)]


class _Movement(Coding):
    def decode(self, code: int) -> Value:
        if not 1 <= code <= 124:
            return None
        for first, whole_knots, whole_step in _WHOLE_MOVEMENTS:
            if code >= first:
                return whole_knots + (code - first) * whole_step
        for first, knots, step in _FINE_MOVEMENTS:
            if code >= first:
                return knots + (code - first) * step
        return 0

    def describe(self, code: int) -> str:
        knots = self.decode(code)
        return NO_DATA if knots is None else f"{knots} kt"


SURVEILLANCE_STATUS: Final = Field(
    6, 7, "Surveillance status", Choice("none", "permanent alert", "temporary alert", "ident")
)
NIC_B: Final = Field(8, 8, "NIC supplement B", Flag())
_ALTITUDE: Final = Field(9, 20, "Pressure altitude", Altitude(has_metric_bit=False))
MOVEMENT: Final = Field(6, 12, "Movement", _Movement())
SURFACE_ANGLE: Final = with_status(13, 20, "Track", Scale("deg", 360 / 128, decimals=4))
_ON_UTC: Final = Field(21, 21, "Timed to UTC", Flag())


def is_surface_position(tc: int) -> bool:
    return 5 <= tc <= 8


def is_airborne_position(tc: int) -> bool:
    return tc == 0 or (9 <= tc <= 22 and tc != 19)


def is_by_satellite(position: Record) -> bool:
    """Whether it stands for a report by satellite or HF. SBS has no other use for the bit."""
    return position.origin == SBS and _ON_UTC.is_set(position.me)


def read_airborne_position(record: Record) -> None:
    """A GNSS height is in the same code as a pressure altitude: see docs/records.md."""
    if record.type_code >= 20:
        record.gnss_altitude_ft = _ALTITUDE.whole(record.me)
    else:
        record.altitude_ft = _ALTITUDE.whole(record.me)


def read_surface_position(record: Record) -> None:
    knots = MOVEMENT.value(record.me)
    record.ground_speed_kt = None if isinstance(knots, str) else knots
    record.track_deg = SURFACE_ANGLE.number(
        record.me
    )  # or a heading, if its operational status says so


def position_fields(tc: int) -> Fields:
    if is_surface_position(tc):
        return (MOVEMENT, SURFACE_ANGLE, _ON_UTC, *CPR_FIELDS)
    height = _ALTITUDE.read_as(_ALTITUDE.coding, "GNSS height") if tc >= 20 else _ALTITUDE
    return (SURVEILLANCE_STATUS, NIC_B, height, _ON_UTC, *CPR_FIELDS)
