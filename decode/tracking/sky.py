"""All aircraft heard lately, on the source's time."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.bds62.layouts import check_reading
from decode.contents.reading import read_frame
from decode.frames.header import COMM_D, is_overlaid, is_squitter
from decode.frames.origin import ADSR_RANK
from decode.recent import Recent
from decode.record import ANONYMOUS, Record
from decode.tracking.aircraft import KEPT_SECONDS, Aircraft
from decode.tracking.distress import EMERGENCY_SQUAWKS
from decode.tracking.plausibility import SharedPoints
from decode.tracking.replies import take_reply
from decode.tracking.site import Site
from decode.tracking.squitters import take_squitter

TRUST_SECONDS: Final = 60.0
UNTIMED_STEP_SECONDS: Final = 0.002  # stands in for the clock where frames have no times


def address_of(icao: str) -> int | None:
    digits = icao.removeprefix("~")
    if len(digits) != 6 or digits.strip("0123456789abcdefABCDEF"):
        return None
    return int(digits, 16) | ANONYMOUS * (digits != icao)


@mypyc_attr(serializable=True)
class Sky:
    def __init__(self, layout: object, site: Site) -> None:
        self.now = 0.0
        self.damaged = 0  # frames that were not whole or whose parity failed
        self.unconfirmed = 0  # replies whose overlaid address no squitter had vouched for
        self.arrivals = 0  # new addresses
        self.followed = 0  # those of them that were heard again
        self.layout, self.site = check_reading(layout), site
        self._points = SharedPoints()
        self._aircraft: Recent[int, Aircraft] = Recent(KEPT_SECONDS)

    def advance(self, time: float) -> float:
        self.now = max(self.now, time)
        return self.now

    def clear(self) -> None:
        """After a break, when the clock may start anywhere."""
        self._aircraft, self._points, self.now = Recent(KEPT_SECONDS), SharedPoints(), 0.0

    def read(self, data: bytes, time: float | None, vouched: bool) -> Record | None:
        """None if the frame is rejected. `vouched`: its source has checked the address."""
        self.advance(self.now + UNTIMED_STEP_SECONDS if time is None else time)
        if (record := read_frame(data, self.layout)) is None:
            self.damaged += 1
            return None
        if is_overlaid(record.df) and not vouched:
            aircraft = self._aircraft.get(record.address, self.now)
            if aircraft is None or self.now > aircraft.trusted_until:
                self.unconfirmed += 1
                return None
        record.time = time
        return record

    def take(self, record: Record, vouched: bool) -> Aircraft | None:
        """Its aircraft, which now knows what it said. None for a frame that shows no aircraft."""
        now = record.now = self.now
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
            if (
                aircraft.position.time == now
                and record.rank >= ADSR_RANK
                and record.time is not None
            ):
                self._points.look_at(aircraft, record)
        elif self._is_a_neighbours_emergency(aircraft, record.squawk):
            record.doubtful = True
        elif record.df != COMM_D:
            take_reply(aircraft, record)
        record.gnss = aircraft.gnss(now)
        return aircraft

    def _is_a_neighbours_emergency(self, aircraft: Aircraft, squawk: str | None) -> bool:
        """One wrong bit hands a reply to the address next door, and the same bit can fail twice."""
        if squawk is None or squawk not in EMERGENCY_SQUAWKS:
            return False
        if aircraft.squawk.get(self.now) == squawk:
            return False
        for bit in range(24):
            other = self._aircraft.get(aircraft.address ^ 1 << bit, self.now)
            if other is not None and other.squawk.get(self.now) == squawk:
                return True
        return False

    def at(self, address: int) -> Aircraft | None:
        aircraft = self._aircraft.get(address, self.now)
        return aircraft if aircraft is not None and aircraft.is_listed else None

    def find(self, icao: str) -> Aircraft | None:
        address = address_of(icao)
        return None if address is None else self.at(address)

    def listed(self) -> list[Aircraft]:
        now = self.now
        return [a for a in self._aircraft.values(now) if a.is_listed and a.is_fresh(now)]
