"""Reports from other links as DF18 frames, so that all that follows takes them as any other."""

import functools
import math
from typing import NamedTuple

from decode.contents.cpr import ZONE, longitude_zones
from decode.contents.position import IDENT, MOVEMENT
from decode.earth import Point
from decode.fields.common import Altitude
from decode.frames.parity import seal
from receiver.packing import identity_code, packed

ANONYMOUS_ADSB, TISB, ANONYMOUS_TISB, ADSR = 1, 2, 5, 6  # control fields
LOWEST_FT, HIGHEST_FINE_FT = -1000, 50_175
# With these the position's integrity is not stated.
ON_SURFACE, WITH_PRESSURE_ALTITUDE, WITH_GNSS_HEIGHT = 8, 18, 22
_SPEEDS = [(MOVEMENT.coding.decode(code), code) for code in range(1, 125)]
_KNOTS = [(knots, code) for knots, code in _SPEEDS if isinstance(knots, int | float)]


@functools.cache
def _coarse_altitudes() -> dict[object, int]:
    coding = Altitude(has_metric_bit=False)
    return {coding.decode(code): code for code in range(1 << 12) if not code & 0x10}


def _altitude(feet: int | None) -> int:
    if feet is None or feet < LOWEST_FT:
        return 0
    if feet > HIGHEST_FINE_FT:
        return _coarse_altitudes().get(round(feet, -2), 0)
    steps = round((feet - LOWEST_FT) / 25)
    return packed((steps >> 4, 7), (1, 1), (steps, 4))


def _cpr(point: Point, odd: int, span: float) -> int:
    height = span / (60 - odd)
    row = math.floor(point[0] / height * ZONE + 0.5)
    zones = max(longitude_zones(row * height / ZONE) - odd, 1)
    return packed((odd, 1), (row, 17), (math.floor(point[1] / span * zones * ZONE + 0.5), 17))


def _signed(value: float | None, step: int, bits: int) -> tuple[int, int]:
    if value is None:
        return 0, bits + 1
    return (value < 0) << bits | min(round(abs(value) / step) + 1, (1 << bits) - 1), bits + 1


class Motion(NamedTuple):
    east_kt: float | None
    north_kt: float | None
    rate_fpm: int | None
    is_rate_barometric: bool = True
    gnss_above_ft: int | None = None
    is_supersonic: bool = False


class Sender(NamedTuple):
    address: int
    control: int
    is_anonymous: bool = False
    is_by_satellite: bool = False
    is_identing: bool = False

    def frame(self, me: int) -> bytes:
        return seal(packed((18, 5), (self.control, 3), (self.address, 24), (me, 56)).to_bytes(11))

    def in_the_air(
        self, point: Point | None, feet: int | None, tc: int = WITH_PRESSURE_ALTITUDE
    ) -> list[bytes]:
        """An even and an odd frame, which together need no reference."""
        if not point and tc != WITH_GNSS_HEIGHT:
            tc = 0
        status = IDENT if self.is_identing else 0
        head = (tc, 5), (status, 2), (self.is_anonymous, 1), (_altitude(feet), 12)
        places = [_cpr(point, odd, 360) for odd in (0, 1)] if point else [0]
        return [
            self.frame(packed(*head, (self.is_by_satellite, 1), (place, 35))) for place in places
        ]

    def on_the_ground(
        self,
        point: Point | None,
        knots: float | None,
        track_deg: float | None,
        tc: int = ON_SURFACE,
    ) -> list[bytes]:
        speed = 0 if knots is None else max(code for least, code in _KNOTS if least <= knots)
        track = 0 if track_deg is None else 128 | int(track_deg * 128 / 360) % 128
        head = (tc, 5), (speed, 7), (track, 8), (self.is_anonymous, 1)
        places = [_cpr(point, odd, 90) for odd in (0, 1)] if point else [0]
        return [self.frame(packed(*head, (place, 35))) for place in places]

    def velocity(self, motion: Motion) -> list[bytes]:
        if motion.east_kt is None and motion.north_kt is None and motion.rate_fpm is None:
            return []
        step, has_rate = 4 if motion.is_supersonic else 1, motion.rate_fpm is not None
        me = packed(
            *((19, 5), (1 + motion.is_supersonic, 3), (self.is_anonymous, 1), (0, 4)),
            *(_signed(motion.east_kt, step, 10), _signed(motion.north_kt, step, 10)),
            *((has_rate and motion.is_rate_barometric, 1), _signed(motion.rate_fpm, 64, 9)),
            *((0, 2), _signed(motion.gnss_above_ft, 25, 7)),
        )
        return [self.frame(me)]

    def identification(self, callsign: str, category: int = 0) -> bytes:
        """`category` counts from A0. This message has no flag for an anonymous address."""
        is_track_file = self.is_anonymous and self.control == TISB
        letters = [(ord(letter), 6) for letter in f"{callsign:8}"]
        me = packed((4 - category // 8, 5), (category, 3), *letters)
        return (self._replace(control=ANONYMOUS_TISB) if is_track_file else self).frame(me)

    def status(self, squawk: str, emergency: int) -> bytes:
        emergency = emergency or {"7500": 5, "7600": 4, "7700": 1}.get(squawk, 0)
        fields = (28, 5), (1, 3), (emergency, 3), (identity_code(squawk), 13)
        return self.frame(packed(*fields, (self.is_anonymous, 32)))
