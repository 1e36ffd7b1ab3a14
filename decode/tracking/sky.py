"""All aircraft heard lately, on the source's time."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.bds62.layouts import check_reading
from decode.conditions import EMERGENCY_SQUAWKS
from decode.contents.reading import read_frame
from decode.frames.header import COMM_D, is_overlaid, is_squitter
from decode.frames.origin import ADSR_RANK
from decode.freshness import BY_SATELLITE, KEPT, UNTIMED_STEP_SECONDS
from decode.recent import Recent
from decode.record import Record, address_of
from decode.tracking.aircraft import Aircraft
from decode.tracking.plausibility import DRIFTERS, SHARING_KT
from decode.tracking.replies import take_reply
from decode.tracking.site import Site
from decode.tracking.squitters import take_squitter
from decode.traffic.neighbours import POINT_SECONDS, slot_of
from decode.traffic.reports import PointReport, Sender, SquawkReport
from decode.traffic.stage import Traffic

TRUST_SECONDS: Final = 60.0


@mypyc_attr(serializable=True)
class Sky:
    def __init__(self, layout: object, site: Site, traffic: Traffic) -> None:
        self.now = 0.0
        self.damaged = 0  # frames that were not whole or whose parity failed
        self.unconfirmed = 0  # replies whose overlaid address no squitter had vouched for
        self.arrivals = 0  # new addresses
        self.followed = 0  # those of them that were heard again
        self.epoch: float | None = None  # the Unix time at which `now` was 0, if frames say
        self.layout = check_reading(layout)
        self.site = site
        self.traffic = traffic
        self._aircraft: Recent[int, Aircraft] = Recent(KEPT)

    def advance(self, time: float) -> float:
        self.now = max(self.now, time)
        return self.now

    def clear(self) -> None:
        """Forget all aircraft, as after a break, when the clock may start anywhere."""
        self._aircraft = Recent(KEPT)
        self.now = 0.0
        self.traffic.clear()

    def read(self, data: bytes, time: float | None, vouched: bool) -> Record | None:
        """Decode a frame, or count it as rejected. `vouched`: its source checked the address."""
        self.advance(self.now + UNTIMED_STEP_SECONDS if time is None else time)
        if (record := read_frame(data, self.layout)) is None:
            self.damaged += 1
            return None
        if not vouched and self.is_unconfirmed(record):
            self.unconfirmed += 1
            return None
        record.time = time
        record.now = self.now
        return record

    def is_unconfirmed(self, record: Record) -> bool:
        """Whether it is a reply from an address that no frame with parity has vouched for."""
        if not is_overlaid(record.df):
            return False
        aircraft = self._aircraft.get(record.address, self.now)
        return aircraft is None or self.now > aircraft.trusted_until

    def take(self, record: Record, vouched: bool) -> Aircraft | None:
        """Give a record to its aircraft, and return that. None if the frame shows no aircraft."""
        now = record.now
        if record.timestamp is not None:
            self.epoch = record.timestamp - (now if record.time is None else record.time)
        is_open = vouched or not is_overlaid(record.df)
        if record.type_code < 0 and is_open and (is_squitter(record.df) or record.df == COMM_D):
            return None
        if not is_open:
            aircraft = self._aircraft.get(record.address, now)
        elif (aircraft := self._aircraft.renew(record.address, now)) is None:
            aircraft = Aircraft(record.address, self.site)
            self._aircraft.put(record.address, aircraft, now)
            self.arrivals += 1
        if aircraft is None:
            return None
        if is_open:
            aircraft.sightings += 1
            is_flawless = not (record.overlay or record.corrected_bits)
            if vouched or is_flawless or now <= aircraft.trusted_until:
                aircraft.trusted_until = now + TRUST_SECONDS
        aircraft.messages += 1
        self.followed += aircraft.messages == 2
        aircraft.last_heard, record.name = now, aircraft.icao
        if (level := record.rssi_dbfs) is not None:
            earlier = aircraft.rssi_dbfs
            aircraft.rssi_dbfs = level if earlier is None else 0.75 * earlier + 0.25 * level
        if record.type_code >= 0:
            take_squitter(aircraft, record, self.site)
            if record.nic is not None:
                self._ask_if_point_is_shared(aircraft, record)
        elif self._is_a_neighbours_emergency(aircraft, record):
            record.doubtful = True
        elif record.df != COMM_D:
            take_reply(aircraft, record)
        if record.squawk is not None and aircraft.squawk.time == now:
            self._report_squawk(aircraft, record)
        if aircraft.is_by_satellite(now):  # dated ahead, so that it is kept for that long
            dated = max(now, aircraft.satellite_at + BY_SATELLITE - KEPT)
            self._aircraft.put(record.address, aircraft, dated)
        record.gnss = aircraft.gnss(now)
        return aircraft

    def _ask_if_point_is_shared(self, aircraft: Aircraft, record: Record) -> None:
        """Report a slow aircraft's own position, once in each slot."""
        now, own = record.now, aircraft.plausibility
        if own.speed_kt >= SHARING_KT or record.rank < ADSR_RANK or record.time is None:
            return
        slot, feet = slot_of(record.clock(), POINT_SECONDS), aircraft.altitude_ft.get(now)
        latitude, longitude = record.latitude, record.longitude
        if slot == own.point_slot or latitude is None or longitude is None or feet is None:
            return
        own.point_slot = slot
        if aircraft.on_ground.value or aircraft.category.value in DRIFTERS:
            return
        sender = Sender(now, record.timestamp, aircraft.icao)
        report = PointReport(sender, latitude, longitude, feet, own.speed_kt, own.track_deg)
        own.note_colocated(self.traffic.ask(report), now)

    def _is_a_neighbours_emergency(self, aircraft: Aircraft, reply: Record) -> bool:
        squawk = reply.squawk
        if squawk is None or squawk not in EMERGENCY_SQUAWKS:
            return False
        if aircraft.squawk.get(reply.now) == squawk:
            return False
        sender = Sender(reply.now, reply.timestamp, aircraft.icao)
        return self.traffic.ask(SquawkReport(sender, aircraft.address, squawk, False))

    def _report_squawk(self, aircraft: Aircraft, record: Record) -> None:
        """Report an emergency squawk each time that it is confirmed, and the one that ends it."""
        squawk = aircraft.squawk.value or ""
        is_emergency = squawk in EMERGENCY_SQUAWKS
        if is_emergency or aircraft.is_squawking_emergency:
            sender = Sender(record.now, record.timestamp, aircraft.icao)
            self.traffic.ask(SquawkReport(sender, aircraft.address, squawk, True))
        aircraft.is_squawking_emergency = is_emergency

    def at(self, address: int) -> Aircraft | None:
        aircraft = self._aircraft.get(address, self.now)
        return aircraft if aircraft is not None and aircraft.is_listed else None

    def find(self, icao: str) -> Aircraft | None:
        address = address_of(icao)
        return None if address is None else self.at(address)

    def listed(self) -> list[Aircraft]:
        now = self.now
        return [a for a in self._aircraft.values(now) if a.is_listed and a.is_fresh(now)]
