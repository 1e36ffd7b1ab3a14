"""When an emergency begins and ends. Silence does neither."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.conditions import EMERGENCY_SQUAWKS
from decode.freshness import MINUTE, NEVER
from decode.record import Record
from decode.tracking.aircraft import Aircraft

# A knob passes through 7700 in a second. After any change, TC 28 comes every 0.8 s.
REPEATED_SECONDS: Final = 1.3
UNDENIED_SECONDS: Final = 2.5  # for a squitter that is not heard again
DENIED_SECONDS: Final = 3.0
# Version 1 sends TC 28 only in an emergency, and then one squitter in ten or so is that.
SQUITTERS_WITHOUT: Final = 200
_ON_THE_KNOB: Final = frozenset(EMERGENCY_SQUAWKS.values())


@mypyc_attr(serializable=True)
class Emergency:
    def __init__(self) -> None:
        self.kinds: list[str] = []  # all that it has declared since it began
        self.pending: str | None = None
        self.pending_since = NEVER
        self._is_pending_by_squitter = False
        self._by_squawk = False
        self._by_state = False
        self._squitters_without = 0
        self.denied_at = NEVER
        self._normal_at = NEVER

    def resume(self, kind: str) -> None:
        self.kinds.append(kind)
        self._by_squawk, self._by_state = kind in _ON_THE_KNOB, True

    def begins(self, aircraft: Aircraft, record: Record) -> str | None:
        now, declared = record.now, aircraft.emergencies(record.now)
        by_state = record.emergency is not None and record.emergency != "none"
        by_squawk = record.squawk is not None and record.squawk in EMERGENCY_SQUAWKS
        if not declared:
            self.pending = None
            if record.squawk is not None or record.emergency is not None:
                self._normal_at = now
            self._note_denial(record)
            return None
        self.denied_at = NEVER
        if by_state or by_squawk:
            self._by_state, self._by_squawk = (
                self._by_state or by_state,
                self._by_squawk or by_squawk,
            )
            self._squitters_without = 0
        if (kind := declared[0]) in self.kinds:
            self.pending = None
            return None
        if kind != self.pending:
            self.pending, self.pending_since = kind, now
            self._is_pending_by_squitter = record.type_code >= 0
        if not self._is_sure(kind, record, by_state or by_squawk):
            return None
        self.kinds += [each for each in dict.fromkeys(declared) if each not in self.kinds]
        self.pending = None
        return kind

    def _is_sure(self, kind: str, record: Record, is_said: bool) -> bool:
        has_changed = bool(self.kinds) or record.now - self._normal_at <= MINUTE
        if record.time is None or kind not in _ON_THE_KNOB or not has_changed:
            return True
        stood = record.now - self.pending_since
        if is_said:
            return stood >= REPEATED_SECONDS
        return self._is_pending_by_squitter and UNDENIED_SECONDS <= stood <= 2 * UNDENIED_SECONDS

    def _note_denial(self, record: Record) -> None:
        if not self.kinds:
            self._by_squawk = self._by_state = False
        elif self.denied_at == NEVER:
            self._squitters_without += record.type_code >= 0
            has_stopped = record.emergency == "none" or self._squitters_without >= SQUITTERS_WITHOUT
            if (self._by_state and has_stopped) or (self._by_squawk and record.squawk is not None):
                self.denied_at = record.now

    def is_over(self, record: Record) -> bool:
        if self.denied_at == NEVER:
            return False
        return record.time is None or record.now - self.denied_at >= DENIED_SECONDS

    def end(self) -> None:
        self.kinds, self.denied_at, self._squitters_without = [], NEVER, 0
