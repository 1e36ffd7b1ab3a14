"""BDS 4,4: the routine weather report."""

from typing import Final

from decode.contents.register import Register, keeps_to_status, with_status
from decode.fields.codings import Number, Scale
from decode.fields.field import Field, Fields
from decode.record import Record

STRONGEST_WIND_KT: Final = 250
COLDEST_C: Final = -80
WARMEST_C: Final = 60

_SOURCE: Final = Field(1, 4, "Source", Number("invalid", "INS", "GNSS", "DME/DME", "VOR/DME"))
_SPEED: Final = with_status(5, 14, "Wind speed", Scale("kt", 1))
_FROM: Final = Field(15, 23, "Wind from", Scale("deg", 360 / 512, decimals=1))
_TEMPERATURE: Final = Field(24, 34, "Temperature", Scale("C", 0.25, sign_bit=1 << 10))
_FIELDS: Final[Fields] = (
    _SOURCE,
    _SPEED,
    _FROM,
    _TEMPERATURE,
    with_status(35, 46, "Pressure", Scale("hPa", 1)),
    with_status(47, 49, "Turbulence", Number("none", "light", "moderate", "severe")),
    with_status(50, 56, "Humidity", Scale("%", 100 / 64, decimals=1)),
)


class Weather(Register):
    name = "weather"
    bds = "4,4"

    def __init__(self, mb: int, temperature_c: float) -> None:
        self._mb, self.temperature_c = mb, temperature_c

    def likeness(self) -> float:
        """Few radars ask for it, and many other bit patterns pass for it."""
        return -1.0 if self.temperature_c else -10.0

    def fill(self, record: Record) -> None:
        record.wind_speed_kt, record.wind_from_deg = _SPEED.whole(self._mb), _FROM.number(self._mb)
        record.temperature_c = self.temperature_c

    def fields(self) -> Fields:
        return _FIELDS


def read_weather(mb: int) -> Register | None:
    if _SOURCE.code(mb) > 4 or not keeps_to_status(mb, _FIELDS):
        return None
    speed, celsius = _SPEED.whole(mb), _TEMPERATURE.number(mb)
    if speed is None or celsius is None or speed > STRONGEST_WIND_KT:
        return None
    return Weather(mb, celsius) if COLDEST_C <= celsius <= WARMEST_C else None
