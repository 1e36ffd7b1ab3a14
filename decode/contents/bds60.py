"""BDS 6,0: the heading and speed report."""

from typing import Final

from decode.air import mach_of
from decode.contents.register import Register, keeps_to_status, with_status
from decode.fields.codings import Scale
from decode.fields.field import Fields
from decode.record import Record

FASTEST_KT: Final = 500
STEEPEST_FPM: Final = 8000
RATES_AGREE_FPM: Final = 2000
LOWEST_FT: Final = -3000
HIGHEST_FT: Final = 52_000

_RATE: Final = Scale("ft/min", 32, sign_bit=512)
_HEADING: Final = with_status(1, 12, "Magnetic heading", Scale("deg", 360 / 2048, decimals=4))
_IAS: Final = with_status(13, 23, "Indicated airspeed", Scale("kt", 1))
_MACH: Final = with_status(24, 34, "Mach", Scale("", 0.004, decimals=3))
_BARO_RATE: Final = with_status(35, 45, "Baro vertical rate", _RATE)
_INERTIAL_RATE: Final = with_status(46, 56, "Inertial rate", _RATE)
_FIELDS: Final[Fields] = (_HEADING, _IAS, _MACH, _BARO_RATE, _INERTIAL_RATE)


class HeadingAndSpeed(Register):
    name = "heading and speed"
    bds = "6,0"

    def __init__(self, mb: int) -> None:
        self.magnetic_heading_deg = _HEADING.number(mb)
        self.ias_kt, self.mach = _IAS.whole(mb), _MACH.number(mb)
        self.baro_rate_fpm, self.inertial_rate_fpm = _BARO_RATE.whole(mb), _INERTIAL_RATE.whole(mb)

    def likeness(self) -> float:
        ias, mach = self.ias_kt, self.mach
        if not ias or not mach:
            return -2.0
        if not mach_of(ias, LOWEST_FT) - 0.01 < mach < mach_of(ias, HIGHEST_FT):
            return -8.0
        if self.baro_rate_fpm is None or self.inertial_rate_fpm is None:
            return 3.0
        return 5.0 if abs(self.baro_rate_fpm - self.inertial_rate_fpm) < RATES_AGREE_FPM else 0.0

    def fill(self, record: Record) -> None:
        record.magnetic_heading_deg = self.magnetic_heading_deg
        record.ias_kt, record.mach = self.ias_kt, self.mach
        baro = self.baro_rate_fpm
        record.vertical_rate_fpm = self.inertial_rate_fpm if baro is None else baro

    def fields(self) -> Fields:
        return _FIELDS


def read_heading_and_speed(mb: int) -> Register | None:
    if not keeps_to_status(mb, _FIELDS):
        return None
    register = HeadingAndSpeed(mb)
    steepest = max(abs(register.baro_rate_fpm or 0), abs(register.inertial_rate_fpm or 0))
    is_too_fast = (register.ias_kt or 0) > FASTEST_KT or (register.mach or 0.0) > 1
    return None if is_too_fast or steepest > STEEPEST_FPM else register
