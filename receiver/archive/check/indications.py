"""What it says of itself: its size and equipment, IDENT, advisories and emergencies."""

from collections import deque
from typing import Final

from decode.conditions import EMERGENCY_SQUAWKS
from decode.contents import operational
from decode.contents.operational import OperationalStatus
from decode.contents.position import IDENT, SURVEILLANCE_STATUS
from decode.freshness import NEVER
from decode.record import Record
from receiver.archive.check.kinematics import Judge

IDENT_SECONDS: Final = 60.0  # one press lasts 18
ADVISORY_SECONDS: Final = 120.0  # an encounter is over in about 30
PERMANENT_ALERT: Final = 1
TEMPORARY_ALERT: Final = 2  # for 18 s after a new squawk
FRESH_SECONDS: Final = 6.0
MOST_WAITING: Final = 32  # positions between two squawks
# The codes of length and width that a category can have.
_SIZES: Final = {"A1": (1, 5), "A2": (1, 9), "A3": (2, 11), "A4": (6, 11), "A5": (8, 15)}


class _Switch:
    """One that must go off again."""

    def __init__(self, name: str, longest_seconds: float, judge: Judge) -> None:
        self.is_on = False
        self.was_off = False
        self.times = 0  # that it came on
        self._name, self._longest, self._judge = name, longest_seconds, judge
        self._on_since = NEVER
        self._heard_at = NEVER

    def add(self, is_on: bool, record: Record) -> None:
        if is_on and not (self.is_on and record.now - self._heard_at < self._longest / 2):
            self._on_since, self.times = record.now, self.times + 1
        self.is_on, self.was_off, self._heard_at = is_on, self.was_off or not is_on, record.now
        if not is_on:
            self._judge(self._name, True, "off", record)
        elif record.now - self._on_since > self._longest:
            self._judge(self._name, False, "stuck on", record)


class Indications:
    def __init__(self, judge: Judge) -> None:
        self.category: str | None = None
        self.sizes: list[int] = []
        self.has_had_no_emergency = False
        self.has_had_odd_emergency = False  # with no emergency squawk, as is allowed
        self.idents = [_Switch(f"ident:{where}", IDENT_SECONDS, judge) for where in ("a", "b")]
        self.advisory = _Switch("advisory", ADVISORY_SECONDS, judge)
        self._new_squawk = _Switch("emergency:switch", ADVISORY_SECONDS, judge)
        self._judge = judge
        self._squawk: str | None = None
        self._squawk_at = NEVER
        self._since_squawk: deque[Record] = deque(maxlen=MOST_WAITING)
        self._acas: bool | None = None
        self._acas_at = NEVER

    def add_position(self, record: Record) -> None:
        status = SURVEILLANCE_STATUS.code(record.me)
        if status in (0, IDENT):  # an alert hides it
            self.idents[0].add(status == IDENT, record)
        self._new_squawk.add(status == TEMPORARY_ALERT, record)
        if record.now - self._squawk_at <= FRESH_SECONDS:
            self._since_squawk.append(record)

    def add_squawk(self, squawk: str, record: Record) -> None:
        """Judge the positions since the last squawk, unless it has changed among them."""
        if squawk == self._squawk:
            for position in self._since_squawk:
                status = SURVEILLANCE_STATUS.code(position.me)
                fits = (status == PERMANENT_ALERT) == (squawk in EMERGENCY_SQUAWKS)
                said = "consistent" if fits else f"surveillance status {status}, on {squawk}"
                self._judge("emergency:status", fits, said, position)
        self._since_squawk.clear()
        self._squawk, self._squawk_at = squawk, record.now

    def add_emergency(self, state: str, record: Record) -> None:
        squawk = record.squawk or ""
        fits = state != "reserved" and not (state == "none" and squawk in EMERGENCY_SQUAWKS)
        self._judge("emergency", fits, state if fits else f"{state}, on {squawk}", record)
        self.has_had_no_emergency = self.has_had_no_emergency or state == "none"
        is_odd = state not in ("none", "lifeguard") and squawk not in EMERGENCY_SQUAWKS
        self.has_had_odd_emergency = self.has_had_odd_emergency or is_odd

    def add_target_state(self, record: Record) -> None:
        self._acas, self._acas_at = record.tcas_operational, record.now

    def add_status(self, record: Record) -> None:
        status, me, judge = OperationalStatus(record.me), record.me, self._judge
        if status.version < 2:
            return
        judge("adsb_in", True, operational.receives(me), record)
        if status.tcas_ra_active is not None:
            self.advisory.add(status.tcas_ra_active, record)
            self.idents[1].add(operational.IDENT_SWITCH.is_set(me), record)
        if status.nac_v is not None:
            self._add_surface_status(record, status.tcas_ra_active is not None)
            return
        has_acas = operational.TCAS.is_set(me)
        is_beside = self._acas is not None and record.now - self._acas_at <= FRESH_SECONDS
        said = "differs in TC 29" if is_beside and self._acas != has_acas else None
        judge("acas", True, said or ("yes" if has_acas else "no"), record)
        if status.nic_baro is not None:
            judge("nic_baro", True, status.nic_baro, record)
        judge("gva", bool(status.gva), status.gva, record)

    def _add_surface_status(self, record: Record, has_modes: bool) -> None:
        code = operational.SIZE.code(record.me)
        least, most = _SIZES.get(self.category or "", (1, 15))
        said = operational.SIZE.coding.describe(code).replace("unknown", "not given")
        fits = least <= code <= most
        self._judge(
            "size", fits, said if fits or not code else f"{said}, as {self.category}", record
        )
        self.sizes += [code] * (code not in self.sizes)
        if has_modes:
            is_given = operational.ANTENNA_OFFSET.code(record.me) & 31 != 0
            self._judge("antenna_offset", is_given, "given" if is_given else "no data", record)
