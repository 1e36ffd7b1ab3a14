"""A station's receivers. The state of each is decided here, and everything else reads it."""

import logging
import math
import time
from collections.abc import Callable
from typing import Final

from decode.frames.header import format_of, sender_of
from receiver.errors import ReceiverError
from receiver.reception import FROM_MLAT, FROM_UAT, MODE_AC_BYTES, Reception
from receiver.system.address import Address

log = logging.getLogger(__name__)

DOWN: Final = "down"  # not connected, or what it sends is no feed
QUIET: Final = "quiet"  # connected, with no frame lately. The sky may be empty
DEAF: Final = "deaf"  # connected, with no frame although there are aircraft to hear
HEARING: Final = "hearing"
STATES: Final = (DOWN, QUIET, DEAF, HEARING)

RADIO: Final = "source"  # the key of our own radio, whose name is known only once it is open
MOST_CALLERS: Final = 80  # receivers that connect to us. Those that we dial are all kept
MOST_ADDRESSES: Final = 10_000  # remembered for each receiver
QUIET_SECONDS: Final = 60.0
REDIAL_SECONDS: Final = 3.0  # a connection that is made again within this was never away
SETTLE_SECONDS: Final = 3.0  # after a fault, a connection must last this long, or give a frame
SPARSE_PORTS: Final = (30105, 31005, 30978)  # MLAT results of PiAware and ultrafeeder; dump978

# The evidence that a receiver is deaf. A quiet night is none.
MISSED_FRAMES: Final = 1000  # that the others heard meanwhile
MOST_MISSED_FRAMES: Final = 64_000
SUDDEN_AIRCRAFT: Final = 5  # aircraft leave one by one, so this many at once is the antenna
SUDDEN_SECONDS: Final = 120.0
FIRST_FRAME_SECONDS: Final = 600.0
USUAL_AIRCRAFT: Final = 10
USUAL_DAYS: Final = 3
EMPTY_SECONDS: Final = 1800.0

FewestAircraft = Callable[[list[int]], int]  # that the store has in any of these hours


class Receiver:
    """Our own radio, a feed that we dial, or a host that connects to an input port."""

    def __init__(self, name: str) -> None:
        self.key = name
        self.name = name
        self.address: Address | None = None  # if we dial it
        self.is_optional = False  # it is not missed until it has connected, and never in the log
        self.is_sparse = False  # as UAT or MLAT results are, which may rightly be absent for hours

        self.state: str = DOWN
        self.since = 0.0  # when that state began
        self.reason = ""  # why it is down or deaf, if that is known

        self.frames = 0
        self.shared = 0  # that another gave too, as `Duplicates` counts them
        self.heard_at: float | None = None
        self.connections = 0
        self.connected_at: float | None = None
        self.closed_at = -math.inf
        self.fault = ""  # why it is not connected. A thread that dials may set this

        self.hears_1090 = False  # it has given a frame from 1090 MHz
        self.listening_since = 0.0  # its latest such frame, or its return from being down
        self.others_then = 0  # the frames of all receivers at that time
        self.may_miss = MISSED_FRAMES
        self.addresses: dict[int, float] = {}  # of its latest aircraft, with when each was heard
        self.warnings: set[str] = set()  # that the log has had since it was last well

    @property
    def is_expected(self) -> bool:
        """Whether its being down is a fault. A host that only brought a few frames may leave."""
        if self.address is not None:
            return not self.is_optional or self.connected_at is not None
        return self.key == RADIO or (self.hears_1090 and self.frames >= MISSED_FRAMES)

    def open(self, now: float) -> None:
        self.connections += 1
        self.connected_at = now

    def close(self, now: float, fault: str = "") -> None:
        self.connections -= 1
        self.closed_at = now
        if fault:
            self.fault = fault

    def is_connected(self, now: float) -> bool:
        opened = self.connected_at
        if opened is None or not self.connections:
            return not self.fault and now - self.closed_at < REDIAL_SECONDS
        # A proxy with nothing behind it takes each connection, and closes it at once.
        has_heard = self.heard_at is not None and self.heard_at >= opened
        return not self.fault or has_heard or now - opened >= SETTLE_SECONDS


class Receivers:
    def __init__(self) -> None:
        self.by_name: dict[str, Receiver] = {}
        self.fewest_aircraft: FewestAircraft | None = None  # if there is a store to ask
        self._total = 0  # frames from 1090 MHz
        self._usual_aircraft = 0
        self._asked_at = -math.inf
        self._pruned_at = 0.0

    def named(self, name: str) -> Receiver:
        if name not in self.by_name:
            callers = [r for r in self.by_name.values() if r.address is None and r.key != RADIO]
            if len(callers) >= MOST_CALLERS:
                oldest = min([(r.connections, r.heard_at or 0.0, r.key) for r in callers])
                del self.by_name[oldest[2]]
            self.by_name[name] = Receiver(name)
        return self.by_name[name]

    def dialled(self, address: Address, name: str | None = None) -> Receiver:
        receiver = self.named(name or str(address))
        receiver.address = address
        receiver.is_sparse = address.port in SPARSE_PORTS
        return receiver

    def listed(self) -> list[Receiver]:
        """Those to show. Any thread may ask."""
        receivers = list(self.by_name.values())
        return [each for each in receivers if each.is_expected or each.frames]

    def count(self, receiver: Receiver, frames: list[Reception], now: float) -> None:
        if not frames:
            return
        receiver.frames += len(frames)
        receiver.heard_at = now
        addresses, on_1090 = receiver.addresses, 0
        for frame in frames:
            if frame.marks & (FROM_MLAT | FROM_UAT) or len(frame.data) == MODE_AC_BYTES:
                continue
            on_1090 += 1
            if format_of(frame.data) == 17 and len(addresses) < MOST_ADDRESSES:
                addresses[sender_of(frame.data)] = now
        if not on_1090:
            return
        if receiver.state == DEAF and receiver.listening_since < receiver.since:
            # It may only have a poorer antenna than the others, so ask for more the next time.
            receiver.may_miss = min(4 * receiver.may_miss, MOST_MISSED_FRAMES)
        self._total += on_1090
        receiver.hears_1090 = True
        receiver.listening_since = now
        receiver.others_then = self._total

    def judge(self, now: float) -> None:
        """Bring each receiver's state up to date, and log what has changed."""
        for receiver in self.by_name.values():
            state, reason = self._state_of(receiver, now)
            receiver.reason = reason
            if state != receiver.state:
                receiver.state = state
                receiver.since = now
            _log(receiver, now)
        if now - self._pruned_at >= QUIET_SECONDS:
            self._pruned_at = now
            for receiver in self.by_name.values():
                receiver.addresses = _last_aircraft(receiver)

    def _state_of(self, receiver: Receiver, now: float) -> tuple[str, str]:
        if not receiver.is_connected(now):
            is_caller = receiver.address is None and receiver.key != RADIO
            return DOWN, receiver.fault or ("it has hung up" if is_caller else "")
        if receiver.connections:
            receiver.fault = ""
        if receiver.state == DOWN:
            receiver.listening_since = now
            receiver.others_then = self._total
            receiver.addresses.clear()
        if receiver.state == DEAF and receiver.listening_since < receiver.since:
            return DEAF, receiver.reason
        if reason := self._why_deaf(receiver, now):
            return DEAF, reason
        heard_at = receiver.heard_at
        return (HEARING if heard_at is not None and now - heard_at < QUIET_SECONDS else QUIET), ""

    def _why_deaf(self, receiver: Receiver, now: float) -> str:
        silent_s = now - receiver.listening_since
        has_only_others = receiver.frames > 0 and not receiver.hears_1090
        if receiver.is_sparse or has_only_others or silent_s < QUIET_SECONDS:
            return ""
        if not receiver.is_expected:
            return ""
        if self._total - receiver.others_then >= receiver.may_miss:
            return "while the others have heard aircraft"
        lost = len(_last_aircraft(receiver)) if silent_s >= SUDDEN_SECONDS else 0
        if lost >= SUDDEN_AIRCRAFT:
            return f"after losing {lost} aircraft at once"
        if not receiver.frames and silent_s >= FIRST_FRAME_SECONDS:
            return "and has never given a frame"
        if silent_s >= EMPTY_SECONDS and self._total == receiver.others_then:
            usual = self._usual(now)
            if usual >= USUAL_AIRCRAFT:
                return f"at an hour that had {usual} aircraft or more"
        return ""

    def _usual(self, now: float) -> int:
        """The fewest aircraft at this time of day on the last few days."""
        if self.fewest_aircraft is not None and now - self._asked_at >= 60:
            self._asked_at = now
            ends = time.time() - EMPTY_SECONDS, time.time()
            days = range(1, USUAL_DAYS + 1)
            hours = [int(end // 3600 - 24 * day) * 3600 for end in ends for day in days]
            try:
                self._usual_aircraft = self.fewest_aircraft(hours)
            except ReceiverError:
                self._usual_aircraft = 0
        return self._usual_aircraft


def _last_aircraft(receiver: Receiver) -> dict[int, float]:
    """Those of its last minute of hearing."""
    oldest = receiver.listening_since - QUIET_SECONDS
    return {address: at for address, at in receiver.addresses.items() if at >= oldest}


def deafness(receiver: Receiver, now: float) -> str:
    """The rest of a sentence that begins with a deaf receiver's name."""
    minutes = (now - receiver.listening_since) / 60
    return f"has heard nothing for {minutes:.0f} min, {receiver.reason}"


def _log(receiver: Receiver, now: float) -> None:
    warnings, name, reason = receiver.warnings, receiver.name, receiver.reason
    if receiver.state == DEAF:
        if DEAF not in warnings:
            warnings.add(DEAF)
            log.warning("%s %s.", name, deafness(receiver, now))
    elif receiver.state == DOWN:
        if reason and reason not in warnings and receiver.is_expected and not receiver.is_optional:
            warnings.add(reason)
            remedy = "" if receiver.address is None else " Trying again."
            log.warning("Nothing is read from %s: %s.%s", name, reason, remedy)
    elif warnings and (receiver.state == HEARING or DEAF not in warnings):
        log.info("%s %s.", name, "gives frames again" if DEAF in warnings else "is connected")
        warnings.clear()
