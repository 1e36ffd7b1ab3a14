"""All aircraft heard lately, on the source's time."""

from decode import bds62
from decode.contents.reply import Reply
from decode.frames.header import OVERLAID, FrameError
from decode.frames.origin import MLAT
from decode.message import Message
from decode.recent import Recent
from decode.tracking.aircraft import KEPT_SECONDS, Aircraft
from decode.tracking.locator import Site
from decode.tracking.repeats import Repeats
from decode.tracking.replies import take_reply
from decode.tracking.squitters import take_squitter

TRUST_SECONDS = 60.0
UNTIMED_STEP_SECONDS = 0.002  # stands in for the clock where frames have no times
_new = object.__new__


class Sky:
    def __init__(self, layout: str, site: Site) -> None:
        self.now = 0.0
        self.damaged = 0  # frames that were not whole or whose parity failed
        self.unconfirmed = 0  # replies whose overlaid address no squitter had vouched for
        self.arrivals = self.followed = 0  # new addresses, and those of them heard again
        self.shared_address: str | None = None  # the latest that two aircraft seem to be on
        self.layout, self.site = bds62.check_reading(layout), site
        self._repeats = Repeats(layout)
        self._aircraft: Recent[str, Aircraft] = Recent(KEPT_SECONDS)

    def advance(self, time: float) -> float:
        if time > self.now:
            self.now = time
        return self.now

    def clear(self) -> None:
        """After a break, when the clock may start anywhere."""
        self._aircraft, self.now = Recent(KEPT_SECONDS), 0.0

    def take(
        self,
        data: bytes,
        time: float | None,
        timestamp: float | None,
        rssi_dbfs: float | None,
        corrected_bits: int | None,
        vouched: bool = False,
        is_mlat: bool = False,
    ) -> Message | None:
        """None if the frame is rejected. `vouched`: its source has checked the address."""
        if time is None:
            self.now += UNTIMED_STEP_SECONDS
        elif time > self.now:
            self.now = time
        now = self.now
        try:
            said, contents, overlay = self._repeats.read(data, now)
        except FrameError:
            self.damaged += 1
            return None
        message = _new(Message)  # a copy, in a tenth of the time that `copy` takes
        message.__dict__ = {**said.__dict__, "time": time, "timestamp": timestamp}
        if corrected_bits is not None:
            message.corrected_bits = corrected_bits
        if is_mlat:
            message.origin = MLAT
        elif rssi_dbfs is not None:
            message.rssi_dbfs = rssi_dbfs
        if message.df in OVERLAID and not vouched:
            aircraft = self._aircraft.get(message.icao, now)
            if aircraft is None or now > aircraft.trusted_until:
                self.unconfirmed += 1
                return None
        elif message.tc is None and not isinstance(contents, Reply):
            return message  # from the ground or the military: there is no aircraft to show
        else:
            aircraft = self._aircraft.keep(message.icao, self._arrive, now)
            aircraft.sightings += 1
            if vouched or now <= aircraft.trusted_until or not (overlay or corrected_bits):
                aircraft.trusted_until = now + TRUST_SECONDS
        aircraft.messages += 1
        if aircraft.messages == 2:
            self.followed += 1
        aircraft.last_heard = now
        if (level := message.rssi_dbfs) is not None:
            earlier = aircraft.rssi_dbfs
            aircraft.rssi_dbfs = level if earlier is None else 0.75 * earlier + 0.25 * level
        if message.tc is not None:
            take_squitter(aircraft, contents, message, now, self.site)
            if now <= aircraft.strangers.shared_until:
                self.shared_address = message.icao
        elif isinstance(contents, Reply):
            take_reply(aircraft, contents, message, now)
        return message

    def _arrive(self, icao: str) -> Aircraft:
        self.arrivals += 1
        return Aircraft(icao)

    def find(self, icao: str) -> Aircraft | None:
        aircraft = self._aircraft.get(icao, self.now)
        return aircraft if aircraft and aircraft.is_listed else None

    def listed(self) -> list[Aircraft]:
        now = self.now
        return [
            each for each in self._aircraft.values(now) if each.is_listed and each.is_fresh(now)
        ]
