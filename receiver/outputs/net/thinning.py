"""A thinned feed: each kind of data now and then, and every change of intent or state at once."""

import math
from dataclasses import dataclass

from decode import Message
from decode.message import INTENT_BDS, TARGET_TYPE_CODE
from decode.recent import Recent
from receiver.pipeline.station import Update
from receiver.stream import Reception

USUAL_SECONDS = 0.25
# How many intervals apart: for what moves, what is only read now and then, and what stands still.
MOVING, AIR_DATA, STANDING = 1, 4, 8
SLOW_SECONDS = 15.0  # for this long after an aggregator asks for less, it gets half as much
SQUITTERING_SECONDS = 2.0
MOST_KINDS = 200_000


@dataclass(slots=True)
class _Last:
    time: float = -math.inf
    content: object = None
    copies: int = 0  # sent of this content


def _kind(message: Message) -> tuple[object, int, object]:
    """What it updates, how many intervals apart, and the content whose change goes at once."""
    tc = message.tc
    if tc is not None:
        if tc == 19:
            return tc, MOVING, None
        if 5 <= tc <= 22 or tc == 0:
            return "odd" if int(message.hex[13], 16) & 4 else "even", MOVING, None
        return (tc, message.hex[9] if tc != TARGET_TYPE_CODE else None), STANDING, message.hex[8:22]
    if message.bds in ("5,0", "6,0", "4,4"):
        return message.bds, AIR_DATA, None
    if message.bds in (INTENT_BDS, "2,0", "3,0"):
        return message.bds, STANDING, message.hex[8:22]
    if message.squawk:
        return "squawk", STANDING, message.squawk
    return ("altitude", MOVING, None) if message.df != 11 else ("all-call", STANDING, None)


class Thinner:
    """`for_mlat` keeps the replies of aircraft that send no position, for mlat-client."""

    def __init__(self, seconds: float = USUAL_SECONDS, *, for_mlat: bool = False) -> None:
        self._seconds, self._for_mlat = seconds, for_mlat
        self._last: Recent[tuple[str, object], _Last] = Recent(60.0, MOST_KINDS)
        self._now = self._slow_until = -math.inf

    def slow_down(self) -> None:
        self._slow_until = self._now + SLOW_SECONDS

    def kept(self, update: Update, now: float, withheld: int) -> list[Reception]:
        """A frame with a withheld mark does not count as sent."""
        return [
            frame
            for frame, message in update.pairs()
            if not frame.marks & withheld
            and self._keeps(message, now if message.time is None else message.time)
        ]

    def _keeps(self, message: Message, now: float) -> bool:
        kind, intervals, content = _kind(message)
        self._now = now
        if message.tc is None and (self._for_mlat or kind in ("altitude", "all-call")):
            position = self._last.get((message.icao, "even"), now)
            has_position = position is not None and now - position.time <= SQUITTERING_SECONDS
            if self._for_mlat and not has_position:
                return True
            if has_position and kind in ("altitude", "all-call"):
                return False
        last = self._last.keep((message.icao, kind), lambda _: _Last(), now)
        if content != last.content:
            last.content, last.copies = content, 0
        # A reply is believed only when it has come twice.
        is_news = content is not None and last.copies < (2 if message.tc is None else 1)
        wait = intervals * self._seconds * (2 if now < self._slow_until else 1)
        if not is_news and 0 <= now - last.time < wait:
            return False
        last.time, last.copies = now, last.copies + 1
        return True
