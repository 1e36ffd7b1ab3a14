"""BDS 4,4: the routine weather report."""

from dataclasses import dataclass
from typing import Self

from decode.contents.base import (
    Part,
    Register,
    bit,
    bits,
    if_valid,
    keeps_to_status,
    scaled,
    status_masks,
)
from decode.message import Message

_STATUS = status_masks((35, 46), (47, 49), (50, 56))
STRONGEST_WIND_KT, TEMPERATURES_C = 250, (-80, 60)


@dataclass(slots=True)
class Weather(Register):
    name, bds = "weather", "4,4"
    wind_speed_kt: int
    wind_from_deg: float
    temperature_c: float
    pressure_hpa: int | None
    humidity_percent: float | None

    @classmethod
    def read(cls, mb: int) -> Self | None:
        if bits(mb, 1, 4) > 4 or not bit(mb, 5) or not keeps_to_status(mb, _STATUS):
            return None
        speed, temperature = bits(mb, 6, 14), (bits(mb, 25, 34) - 1024 * bit(mb, 24)) / 4
        if speed > STRONGEST_WIND_KT or not TEMPERATURES_C[0] <= temperature <= TEMPERATURES_C[1]:
            return None
        humidity = scaled(if_valid(mb, 50, 56), 100 / 64, 1)
        direction = round(bits(mb, 15, 23) * 360 / 512, 1)
        return cls(speed, direction, temperature, if_valid(mb, 35, 46), humidity)

    def likeness(self) -> float:
        """Few radars ask for it, and many other bit patterns pass for it."""
        return -1.0 if self.temperature_c else -10.0

    def fill(self, message: Message) -> None:
        message.wind_speed_kt, message.wind_from_deg = self.wind_speed_kt, self.wind_from_deg
        message.temperature_c = self.temperature_c

    def parts(self) -> list[Part]:
        return [
            Part(1, 4, "Source"),
            Part(5, 14, "Wind speed", self.wind_speed_kt, "kt"),
            Part(15, 23, "Wind from", self.wind_from_deg, "deg"),
            Part(24, 34, "Temperature", self.temperature_c, "C"),
            Part(35, 46, "Pressure", self.pressure_hpa, "hPa"),
            Part(47, 49, "Turbulence"),
            Part(50, 56, "Humidity", self.humidity_percent, "%"),
        ]
