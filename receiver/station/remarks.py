"""What a station tells its owner about the frames that it is given."""

import logging
from collections import Counter

from decode.earth import Point, distance_nm
from receiver.station.health import Occasional

log = logging.getLogger(__name__)

LATE_POSITIONS = 20  # fewer are only frames out of order
MOST_FEEDS = 256


class Remarks:
    def __init__(self) -> None:
        self._sharing, self._lateness = Occasional(600), Occasional(3600)
        self._horizon = Occasional(86_400)
        self._late: Counter[str] = Counter()

    def shared_address(self, icao: str) -> None:
        if self._sharing.is_due():
            log.warning("Two aircraft seem to share the address %s.", icao)

    def late_position(self, feed: str) -> None:
        if feed in self._late or len(self._late) < MOST_FEEDS:
            self._late[feed] += 1
        if self._late[feed] >= LATE_POSITIONS:
            self._late.clear()
            if self._lateness.is_due():
                log.warning("The frames from %s come late. Its old positions are left out.", feed)

    def beyond_horizon(self, antenna: Point, point: Point) -> None:
        if self._horizon.is_due():
            log.warning(
                "Positions %s NM from the antenna are left out. Check --lat and --lon.",
                f"{distance_nm(antenna, point):,.0f}",
            )
