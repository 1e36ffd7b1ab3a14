"""A flight's target states, and whether its status and its Comm-B replies agree with them."""

from collections.abc import Callable
from typing import Final

from decode.bds62.layouts import breaches, layout_of
from decode.freshness import NEVER
from decode.record import Record
from receiver.archive.check.kinematics import Judge

TOGETHER_SECONDS: Final = 2.0
SETTLED_SECONDS: Final = 5.0  # two messages may differ for a moment after a change
STOPPED_AFTER: Final = 150  # positions and velocities, in which 30 target states were due
# No pressure outside these has been measured at sea level.
LOWEST_HPA: Final = 870.0
HIGHEST_HPA: Final = 1085.0


class Intent:
    def __init__(
        self, reading: str, judge: Judge, note: Callable[[str, object, Record], None]
    ) -> None:
        self.layouts: dict[str | None, int] = {}
        self.values_sent: dict[str, set[object]] = {}  # up to two of each field of TC 29
        self.replies = 0
        self.replied = {"selected_altitude": 0, "baro_setting": 0}
        self._reading, self._judge, self._note = reading, judge, note
        self._target: Record | None = None
        self._target_changed = NEVER
        self._breach: str | None = None
        self._reply: Record | None = None
        self._sent_after: dict[str, int] = {}  # by check: after how many squitters it last came

    def _is_beside(self, sent: Record, record: Record) -> bool:
        is_settled = record.now - self._target_changed >= SETTLED_SECONDS
        return is_settled and record.now - sent.now <= TOGETHER_SECONDS

    def add_target_state(self, record: Record, squitters: int) -> None:
        """`squitters` counts the flight's airborne positions and velocities so far."""
        last, self._target = self._target, record
        if record.selected_altitude_ft is not None:
            self._sent_after["selected_altitude"] = squitters
        if record.baro_setting_hpa is not None:
            self._sent_after["baro_setting"] = squitters
        if last is None or last.me != record.me:
            self._note("selected_altitude_ft", record.selected_altitude_ft, record)
            self._note("selected_heading_deg", record.selected_heading_deg, record)
            self._note("baro_setting_hpa", record.baro_setting_hpa, record)
            self._note_values(record)
            self._breach = "; ".join(breaches(record.me, self._reading)) or None
            if last and (_knobs(last), last.nac_p, last.sil) != (
                _knobs(record),
                record.nac_p,
                record.sil,
            ):
                self._target_changed = record.now
        if (setting := record.baro_setting_hpa) is not None:
            fits = LOWEST_HPA <= setting <= HIGHEST_HPA
            self._judge("baro_plausible", fits, "plausible" if fits else f"{setting} hPa", record)
        self.layouts[record.layout] = self.layouts.get(record.layout, 0) + 1
        breach = self._breach or (
            None if last is None or last.layout == record.layout else "a second layout"
        )
        self._judge("layout", breach is None, breach or "valid", record)

    def _note_values(self, record: Record) -> None:
        layout = layout_of(record.me, self._reading)
        for field in list(layout.by_key.values()) if layout else []:
            seen = self.values_sent.setdefault(field.label, set())
            if len(seen) < 2 and (value := field.value(record.me)) is not None:
                seen.add(value)

    def add_status(self, record: Record) -> None:
        sent = self._target
        if (
            sent
            and sent.nac_p is not None
            and record.nac_p is not None
            and self._is_beside(sent, record)
        ):
            differences = [
                f"{label} {one} in TC 29 and {other} in TC 31"
                for label, one, other in [
                    ("NACp", sent.nac_p, record.nac_p),
                    ("SIL", sent.sil, record.sil),
                ]
                if one != other
            ]
            self._judge(
                "intent_and_status", not differences, ", ".join(differences) or "consistent", record
            )

    def _note_replied(self, name: str, reply: Record, squitters: int) -> None:
        """A value that TC 29 once had must go on there, for as long as the replies have it."""
        self.replied[name] += 1
        if name in self._sent_after:
            is_sent = squitters - self._sent_after[name] <= STOPPED_AFTER
            self._judge(name, is_sent, "sent" if is_sent else "only in BDS 4,0", reply)

    def add_reply(self, record: Record, squitters: int) -> None:
        """Of BDS 4,0."""
        sent, last, self._reply = self._target, self._reply, record
        self.replies += 1
        if record.was_believed():
            if record.altitude_source == "mcp":
                self._note_replied("selected_altitude", record, squitters)
            if record.baro_setting_hpa is not None:
                self._note_replied("baro_setting", record, squitters)
        # One that disagrees with TC 29 is doubtful for that alone. Said twice, it is no stray.
        if sent is None or (record.doubtful and (last is None or last.me != record.me)):
            return
        replied = (
            record.selected_altitude_ft if sent.altitude_source == record.altitude_source else None
        )
        replied = record.fms_altitude_ft if sent.altitude_source == "fms" else replied
        pairs = [
            (sent.selected_altitude_ft, replied, 48.0, "ft"),
            (
                sent.baro_setting_hpa,
                record.baro_setting_hpa,
                4.0 if sent.layout == "proposal-2009" else 0.85,
                "hPa",
            ),
        ]
        compared = [
            f"{one} {unit} in TC 29 and {other} in BDS 4,0" if abs(one - other) > slack else ""
            for one, other, slack, unit in pairs
            if one is not None and other is not None
        ]
        if compared and self._is_beside(sent, record):
            said = ", ".join([each for each in compared if each])
            self._judge("intent_and_comm_b", not said, said or "consistent", record)


def _knobs(sent: Record) -> tuple[object, object]:
    return sent.selected_altitude_ft, sent.baro_setting_hpa
