"""What is known of each aircraft now."""

import functools
import math
from typing import Any

from decode import bds62
from decode.frame import me_field
from decode.interval import IntervalMeter
from decode.message import TARGET_TYPE_CODE, Message, details
from decode.position import Locator
from decode.recent import Recent

FRESH_SECONDS = 60.0
KEPT_SECONDS = 300.0

_FROM_RECORD = {
    *("callsign", "altitude_ft", "latitude", "longitude", "ground_speed_kt", "track_deg"),
    *("vertical_rate_fpm", "squawk", "on_ground", "emergency", "tcas_ra_active"),
}
# The latest message of each kind is kept whole, for the details that records leave out.
_KINDS = {
    **dict.fromkeys(range(1, 5), "identification"),
    **dict.fromkeys(range(5, 23), "position"),
    19: "velocity",
    TARGET_TYPE_CODE: "target",
    31: "operational",
}


class Aircraft:
    """Each value is the latest heard, and reads as None once it is a minute old."""

    def __init__(self, icao: str, reading: str) -> None:
        self.icao = icao
        self.messages = 0
        self.sightings = 0  # frames that carried the address openly
        self.trusted_until = -math.inf  # begun only by a frame that needed no repair
        self.last_heard = 0.0
        self.rssi_dbfs: float | None = None
        self.locator = Locator()
        self._reading = reading
        self._meter = IntervalMeter()
        self._latest: dict[str, tuple[Any, float]] = {}

    @property
    def is_listed(self) -> bool:
        """Noise can make up one frame, but hardly the same address twice."""
        return self.trusted_until >= 0 and self.sightings >= 2

    def absorb(self, message: Message, now: float) -> None:
        self.messages += 1
        self.last_heard = now
        if message.rssi_dbfs is not None:
            earlier = message.rssi_dbfs if self.rssi_dbfs is None else self.rssi_dbfs
            self.rssi_dbfs = 0.75 * earlier + 0.25 * message.rssi_dbfs
        latest, fields = self._latest, vars(message)
        for key in _FROM_RECORD.intersection(fields):
            if fields[key] is not None:
                latest[key] = fields[key], now
        if message.tc is not None:
            latest["squitter"] = message, now
            if kind := _KINDS.get(message.tc):
                latest[kind] = message, now
            if message.tc == TARGET_TYPE_CODE and message.time is not None:
                self._meter.add(message.time)
        elif message.df >= 20 and "bds_candidates" not in (found := details(message)):
            latest[found.get("bds", "unknown register")] = message, now

    def get(self, key: str, now: float) -> Any:
        """A record's field by its name, or the latest message of a kind or Comm-B register."""
        value, time = self._latest.get(key, (None, now))
        lifetime = KEPT_SECONDS if key == "callsign" else FRESH_SECONDS
        return value if now - time <= lifetime else None

    def age(self, key: str, now: float) -> float:
        return now - self._latest[key][1]

    def target(self, now: float) -> Message | None:
        """TC 29 while it is fresh, or else Comm-B, whose register can only be guessed."""
        sent: Message | None = self.get("target", now)
        return sent if sent and sent.layout else self.get("4,0", now)

    def interval_seconds(self) -> float | None:
        return self._meter.seconds()

    def notes(self, now: float) -> list[str]:
        """How the latest target state breaks its layout's rules."""
        sent = self.get("target", now)
        me = sent and me_field(bytes.fromhex(sent.hex))
        return list(bds62.breaches(me, self._reading)) if sent else []


class Sky:
    """All aircraft heard lately, and the source's time."""

    def __init__(self, reading: str) -> None:
        self.now = 0.0
        self._newcomer = functools.partial(Aircraft, reading=reading)
        self._aircraft: Recent[str, Aircraft] = Recent(KEPT_SECONDS)

    def advance(self, time: float) -> float:
        if time > self.now:
            self.now = time
        return self.now

    def heard(self, icao: str) -> Aircraft:
        return self._aircraft.keep(icao, self._newcomer, self.now)

    def trusted(self, icao: str) -> Aircraft | None:
        aircraft = self._aircraft.get(icao, self.now)
        return aircraft if aircraft and self.now <= aircraft.trusted_until else None

    def find(self, icao: str) -> Aircraft | None:
        aircraft = self._aircraft.get(icao, self.now)
        return aircraft if aircraft and aircraft.is_listed else None

    def listed(self) -> list[Aircraft]:
        since = self.now - FRESH_SECONDS
        return [a for a in self._aircraft.values(self.now) if a.is_listed and a.last_heard >= since]
