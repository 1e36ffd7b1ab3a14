"""How one aircraft is moving, as far as the event rules need to know."""

from decode.earth import Point
from decode.frames.origin import MLAT, RANK, Origin
from decode.message import TARGET_TYPE_CODE, Message

FRESH_SECONDS = 10.0
LEVEL_BAND_FT, LEVEL_SECONDS = 50, 12.0  # even a slow descent leaves this band sooner
CLIMB_FPM = 300


class Motion:
    __slots__ = (
        *("_altitude", "_altitude_time", "_band", "_band_time", "_rate", "_rate_time"),
        *("_best", "_best_time", "_rose", "point", "speed_kt"),
    )

    def __init__(self) -> None:
        self.point: Point | None = None
        self.speed_kt: float | None = None
        self._altitude: int | None = None
        self._band: int | None = None
        self._rate: int | None = None
        self._rose: bool | None = None
        self._best: Origin = MLAT
        self._altitude_time = self._band_time = self._rate_time = self._best_time = 0.0

    def update(self, message: Message, now: float) -> None:
        if message.tc == TARGET_TYPE_CODE:  # its altitude and position are copies
            return
        origin = message.origin or self._best
        if RANK[origin] < RANK[self._best] and now - self._best_time <= FRESH_SECONDS / 2:
            return
        if message.altitude_ft is not None or message.on_ground:
            self._best, self._best_time = origin, now
        if message.latitude is not None and message.longitude is not None:
            self.point = message.latitude, message.longitude
        if message.ground_speed_kt is not None:
            self.speed_kt = message.ground_speed_kt
        if message.vertical_rate_fpm is not None:
            self._rate, self._rate_time = message.vertical_rate_fpm, now
        if message.on_ground:
            self._altitude = None
        elif (altitude := message.altitude_ft) is not None:
            self._altitude, self._altitude_time = altitude, now
            if self._band is None or abs(altitude - self._band) > LEVEL_BAND_FT:
                self._rose = None if self._band is None else altitude > self._band
                self._band, self._band_time = altitude, now

    def altitude(self, now: float) -> int | None:
        """The pressure altitude, if it is fresh."""
        return self._altitude if now - self._altitude_time <= FRESH_SECONDS else None

    def is_level(self) -> bool:
        return self._altitude_time - self._band_time >= LEVEL_SECONDS

    def may_be_climbing(self, now: float) -> bool:
        if self._rate is not None and now - self._rate_time <= FRESH_SECONDS:
            return self._rate > CLIMB_FPM
        return not self.is_level() and self._rose is not False
