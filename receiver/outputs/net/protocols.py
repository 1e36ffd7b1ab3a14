"""What each kind of feed sends, and what it makes of what its clients send."""

import time

from decode.frames.origin import ADSB, rank_of
from decode.record import Record
from receiver.formats import aggregator, avr, beast, sbs
from receiver.outputs.net.thinning import Thinner
from receiver.reception import FROM_MLAT, ONLY_ON_SBS, PRIVATE
from receiver.station.station import Station
from receiver.station.update import Update


class FeedProtocol:
    name = ""
    heartbeat = greeting = b""

    def __init__(self, station: Station, *, forward_mlat: bool = False) -> None:
        self._station = station
        self._withheld = PRIVATE if forward_mlat else PRIVATE | FROM_MLAT

    def encode(self, update: Update) -> bytes:
        raise NotImplementedError

    def answer(self, said: bytes) -> bytes:  # noqa: ARG002
        return b""


class Avr(FeedProtocol):
    """It has no stamp by which an MLAT result could be told, so it never carries one."""

    name, heartbeat = "AVR", avr.HEARTBEAT

    def __init__(self, station: Station, *, is_stamped: bool) -> None:
        super().__init__(station)
        self._line = avr.timed if is_stamped else avr.plain

    def encode(self, update: Update) -> bytes:
        return b"".join([self._line(f) for f in update.frames if not f.marks & self._withheld])


class Sbs(FeedProtocol):
    name, heartbeat = "SBS", sbs.HEARTBEAT

    def __init__(
        self, station: Station, *, forward_mlat: bool, in_utc: bool, thinner: Thinner | None = None
    ) -> None:
        super().__init__(station, forward_mlat=forward_mlat)
        self._in_utc, self._thinner = in_utc, thinner

    def encode(self, update: Update) -> bytes:
        now, lines = time.time(), []
        for frame in update.frames:
            record = frame.record
            if record is None or (frame.marks & self._withheld and not frame.marks & ONLY_ON_SBS):
                continue
            if not self._station.is_confirmed(record.address) or self._is_outranked(record):
                continue
            line = sbs.encode(record, now, self._in_utc)
            if line and (self._thinner is None or self._thinner.keeps(record, update.time)):
                lines.append(line)
        return b"".join(lines)

    def _is_outranked(self, record: Record) -> bool:
        """A line does not say where it came from, so a late rebroadcast would make a zigzag."""
        if record.origin == ADSB or record.tc is None:
            return False
        if record.latitude is None and record.ground_speed_kt is None:
            return False
        reading = "ground_speed_kt" if record.latitude is None else "position"
        aircraft = self._station.snapshot(record.icao)
        return aircraft is not None and rank_of(aircraft.origin_of(reading)) > record.rank


class Beast(FeedProtocol):
    name, heartbeat = "Beast", beast.HEARTBEAT

    def __init__(
        self,
        station: Station,
        *,
        forward_mlat: bool = False,
        thinner: Thinner | None = None,
        uuid: str | None = None,
        mode_ac_on_request: bool = False,
    ) -> None:
        super().__init__(station, forward_mlat=forward_mlat)
        self._thinner, self._mode_ac_on_request = thinner, mode_ac_on_request
        if thinner:
            self.name = "thinned Beast"
        if uuid:
            self.greeting = aggregator.greeting(uuid)

    def encode(self, update: Update) -> bytes:
        frames, withheld = update.frames, self._withheld
        if self._thinner:
            frames = self._thinner.kept(update, update.time, withheld)
        return b"".join([beast.encode(frame) for frame in frames if not frame.marks & withheld])

    def answer(self, said: bytes) -> bytes:
        """A ping is sent straight back, which tells the aggregator the round trip's time."""
        if self._thinner and aggregator.SEND_LESS in said:
            self._thinner.slow_down()
        if self._mode_ac_on_request and aggregator.WANTS_MODE_AC in said:
            self._station.health.mode_ac = True
        pings: list[bytes] = aggregator.PING.findall(said)
        return pings[-1] if pings else b""
