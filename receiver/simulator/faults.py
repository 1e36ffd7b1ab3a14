"""A fault of one flight: its kind, when it is in force, and how large it is."""

import math
from dataclasses import dataclass
from typing import Any

from receiver.simulator.fault_kinds import AIR, GROUND, KINDS, Kind
from receiver.simulator.flight import Flight
from receiver.simulator.messages import Packet

LONGEST_SECONDS = 86_400.0


@dataclass(frozen=True)
class Fault:
    """A fault of one flight. Its times count from that flight's first moment."""

    name: str
    start: float | None = None
    seconds: float | None = None
    size: float | None = None
    ground_only: bool = False

    def __post_init__(self) -> None:
        if self.name not in KINDS:
            raise ValueError(f"there is no fault {self.name!r}. There are: {', '.join(KINDS)}")
        for key, value in (("start", self.start), ("seconds", self.seconds)):
            if value is not None and not 0 <= value <= LONGEST_SECONDS:
                raise ValueError(f"{key}= takes 0 to {LONGEST_SECONDS:.0f} s, not {value:g}")
        if self.seconds == 0:
            raise ValueError("a fault of seconds=0 would never show")
        if self.size is not None:
            self._check_size(self.size)
        if self.ground_only and self.kind.shows == AIR:
            raise ValueError(f"{self.name} does not show on the ground")
        if self.name == "address" and (self.start or self.seconds or self.ground_only):
            raise ValueError("an address holds for the whole flight")

    def _check_size(self, size: float) -> None:
        sizes = self.kind.size
        if sizes is None:
            raise ValueError(f"{self.name} takes no size=")
        if not sizes.least <= size <= sizes.most:
            limits = f"{sizes.least:g} to {sizes.most:g} {sizes.unit}".strip()
            raise ValueError(f"the size of {self.name} is from {limits}, not {size:g}")
        if not sizes.unit and size != round(size):
            raise ValueError(f"the size of {self.name} is a code, so a whole number, not {size:g}")
        if size == sizes.sound:
            raise ValueError(f"{self.name} with size={size:g} is no fault")

    @classmethod
    def of(cls, text: str) -> "Fault":
        """From NAME, or such as NAME,start=60,seconds=30,size=5,ground."""
        name, *terms = (term.strip() for term in text.lower().split(","))
        given: dict[str, Any] = {}
        for term in terms:
            key, _, value = term.partition("=")
            if term == "ground":
                given["ground_only"] = True
            elif key in ("start", "seconds", "size"):
                given[key] = number_in(term, value)
            else:
                raise ValueError(f"a fault takes start=, seconds=, size= and ground, not {term!r}")
        return cls(name.replace("-", "_"), **given)

    @property
    def kind(self) -> Kind:
        return KINDS[self.name]

    @property
    def amount(self) -> float:
        """Its size, or the usual one."""
        if self.size is not None:
            return self.size
        return self.kind.size.usual if self.kind.size else 0.0

    @property
    def window(self) -> tuple[float, float]:
        start = self.kind.start if self.start is None else self.start
        return start, start + (self.kind.seconds if self.seconds is None else self.seconds)

    def is_active(self, seconds_flown: float, on_ground: bool) -> bool:
        start, end = self.window
        shows = GROUND if self.ground_only else self.kind.shows
        return start <= seconds_flown < end and shows != (AIR if on_ground else GROUND)

    def slowing(self, message: str) -> float:
        """How many times longer that message's interval is."""
        if message in self.kind.stops:
            return math.inf
        return self.amount if message == self.kind.slows else 1.0

    def falsify(self, sent: Flight, is_squitter: bool) -> None:
        if self.kind.change and (is_squitter or self.kind.in_replies):
            self.kind.change(sent, self.amount)

    def with_stuck_bits(self, packet: Packet, message: str, sent: Flight) -> Packet:
        for bits in self.kind.bits:
            if (
                bits.message == message
                and bits.on_ground in (None, sent.on_ground)
                and bits.layout in (None, sent.layout)
            ):
                assert packet.body is not None
                mask = (1 << bits.last - bits.first + 1) - 1 << 56 - bits.last
                packet = packet._replace(body=packet.body & ~mask | bits.code << 56 - bits.last)
        return packet


def number_in(term: str, value: str) -> float:
    try:
        return float(value)
    except ValueError:
        raise ValueError(f"{term!r} needs a number") from None
