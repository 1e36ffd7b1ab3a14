"""BDS 6,0: the heading and speed report."""

from dataclasses import dataclass
from typing import Self

from decode.air import mach_of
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

_STATUS = status_masks((1, 12), (13, 23), (24, 34), (35, 45), (46, 56))
FASTEST_KT, STEEPEST_FPM, RATES_AGREE_FPM = 500, 8000, 2000
LOWEST_FT, HIGHEST_FT = -3000, 52_000


@dataclass(slots=True)
class HeadingAndSpeed(Register):
    name, bds = "heading and speed", "6,0"
    magnetic_heading_deg: float | None
    ias_kt: int | None
    mach: float | None
    baro_rate_fpm: int | None
    inertial_rate_fpm: int | None

    @classmethod
    def read(cls, mb: int) -> Self | None:
        if not keeps_to_status(mb, _STATUS):
            return None
        ias, mach = if_valid(mb, 13, 23), scaled(if_valid(mb, 24, 34), 0.004, 3)
        baro = times(if_valid(mb, 35, 45, signed=True), 32)
        inertial = times(if_valid(mb, 46, 56, signed=True), 32)
        steepest = max(abs(baro or 0), abs(inertial or 0))
        if (ias or 0) > FASTEST_KT or (mach or 0) > 1 or steepest > STEEPEST_FPM:
            return None
        return cls(angle(if_valid(mb, 1, 12), 2048), ias, mach, baro, inertial)

    def likeness(self) -> float:
        if not self.ias_kt or not self.mach:
            return -2.0
        if (
            not mach_of(self.ias_kt, LOWEST_FT) - 0.01
            < self.mach
            < mach_of(self.ias_kt, HIGHEST_FT)
        ):
            return -8.0
        if self.baro_rate_fpm is None or self.inertial_rate_fpm is None:
            return 3.0
        return 5.0 if abs(self.baro_rate_fpm - self.inertial_rate_fpm) < RATES_AGREE_FPM else 0.0

    @property
    def vertical_rate_fpm(self) -> int | None:
        return self.inertial_rate_fpm if self.baro_rate_fpm is None else self.baro_rate_fpm

    def fill(self, message: Message) -> None:
        message.magnetic_heading_deg = self.magnetic_heading_deg
        message.ias_kt, message.mach = self.ias_kt, self.mach
        message.vertical_rate_fpm = self.vertical_rate_fpm

    def parts(self) -> list[Part]:
        return [
            Part(1, 12, "Magnetic heading", self.magnetic_heading_deg, "deg"),
            Part(13, 23, "Indicated airspeed", self.ias_kt, "kt"),
            Part(24, 34, "Mach", self.mach),
            Part(35, 45, "Baro vertical rate", self.baro_rate_fpm, "ft/min"),
            Part(46, 56, "Inertial vertical rate", self.inertial_rate_fpm, "ft/min"),
        ]
