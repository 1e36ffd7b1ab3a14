"""A thinned feed: each kind of data now and then, and every change of intent or state at once."""

import math
from typing import Final

from decode.contents.cpr import Cpr
from decode.earth import Point, distance_nm
from decode.freshness import MINUTE
from decode.recent import Recent
from decode.record import INTENT_BDS, TARGET_TYPE_CODE, Record
from receiver.reception import Reception
from receiver.station.update import Update

USUAL_SECONDS: Final = 0.25
# How many intervals apart: for what moves, what is only read now and then, and what stands still.
MOVING: Final = 1
AIR_DATA: Final = 4
STANDING: Final = 8
SLOW_SECONDS: Final = 15.0  # for this long after an aggregator asks for less, it gets half as much
SQUITTERING_SECONDS: Final = 2.0
MOST_KINDS: Final = 200_000


class _Last:
    def __init__(self) -> None:
        self.time = -math.inf
        self.content: object = None
        self.copies = 0  # sent of this content


def _kind(message: Record) -> tuple[object, int, object]:
    """What it updates, how many intervals apart, and the content whose change goes at once."""
    tc = message.tc
    if tc is not None:
        if tc == 19:
            return tc, MOVING, None
        if 5 <= tc <= 22 or tc == 0:
            return "odd" if Cpr(message.me, False).odd else "even", MOVING, None
        return (tc, message.data[4] if tc != TARGET_TYPE_CODE else None), STANDING, message.me
    if message.bds in ("5,0", "6,0", "4,4"):
        return message.bds, AIR_DATA, None
    if message.bds in (INTENT_BDS, "2,0", "3,0"):
        return message.bds, STANDING, message.me
    if message.squawk:
        return "squawk", STANDING, message.squawk
    return ("altitude", MOVING, None) if message.df != 11 else ("all-call", STANDING, None)


class Reach:
    """Which aircraft a thinned feed carries. One whose place or altitude is unknown is carried."""

    def __init__(self, antenna: Point | None, most_nm: float | None, most_ft: float | None) -> None:
        self._antenna, self._most_nm, self._most_ft = antenna, most_nm, most_ft
        self._is_far: Recent[int, bool] = Recent(MINUTE, MOST_KINDS)
        self._is_high: Recent[int, bool] = Recent(MINUTE, MOST_KINDS)

    def holds(self, message: Record, now: float) -> bool:
        address, latitude, longitude = message.address, message.latitude, message.longitude
        if self._antenna and self._most_nm and latitude is not None and longitude is not None:
            away_nm = distance_nm(self._antenna, (latitude, longitude))
            self._is_far.put(address, away_nm > self._most_nm, now)
        if self._most_ft and message.was_believed():
            if message.on_ground:
                self._is_high.put(address, False, now)
            elif message.altitude_ft is not None:
                self._is_high.put(address, message.altitude_ft > self._most_ft, now)
        return not (self._is_far.get(address, now) or self._is_high.get(address, now))


class Thinner:
    """`for_mlat` keeps the replies of aircraft that send no position, for mlat-client."""

    def __init__(
        self, seconds: float = USUAL_SECONDS, *, for_mlat: bool = False, reach: Reach | None = None
    ) -> None:
        self._seconds, self._for_mlat, self._reach = seconds, for_mlat, reach
        self._last: Recent[tuple[str, object], _Last] = Recent(60.0, MOST_KINDS)
        self._now = self._slow_until = -math.inf

    def slow_down(self) -> None:
        self._slow_until = self._now + SLOW_SECONDS

    def kept(self, update: Update, now: float, withheld: int) -> list[Reception]:
        """A frame with a withheld mark does not count as sent."""
        return [
            frame
            for frame in update.frames
            if (message := frame.record) is not None
            and not frame.marks & withheld
            and self.keeps(message, now)
        ]

    def keeps(self, message: Record, batch_time: float) -> bool:
        now = batch_time if message.time is None else message.time
        if self._reach is not None and not self._reach.holds(message, now):
            return False
        kind, intervals, content = _kind(message)
        self._now = now
        if message.tc is None and (self._for_mlat or kind in ("altitude", "all-call")):
            position = self._last.get((message.icao, "even"), now)
            has_position = position is not None and now - position.time <= SQUITTERING_SECONDS
            if self._for_mlat and not has_position:
                return True
            if has_position and kind in ("altitude", "all-call"):
                return False
        if (last := self._last.renew((message.icao, kind), now)) is None:
            last = _Last()
            self._last.put((message.icao, kind), last, now)
        if content != last.content:
            last.content, last.copies = content, 0
        # A reply is believed only when it has come twice.
        is_news = content is not None and last.copies < (2 if message.tc is None else 1)
        wait = intervals * self._seconds * (2 if now < self._slow_until else 1)
        if not is_news and 0 <= now - last.time < wait:
            return False
        last.time, last.copies = now, last.copies + 1
        return True
