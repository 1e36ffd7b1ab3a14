"""Two aircraft that are predicted to come too close. For study: we know no clearances.

Each aircraft reports its path once in a slot of the clock, and the slot is judged when it ends.
"""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.events.event import CONFLICT, ENDED, Event, Thresholds
from decode.recent import Recent
from decode.traffic.encounter import (
    AHEAD_SECONDS,
    FROM_GROUND,
    HEIGHTS,
    STEP_SECONDS,
    Pair,
    closest_approach,
)
from decode.traffic.neighbours import slot_of
from decode.traffic.outcomes import Outcomes
from decode.traffic.pairing import pairs_to_compare
from decode.traffic.reports import PathReport, Sender, clock_of, event_of

SLOT_SECONDS: Final = 5
IN_A_ROW: Final = 2  # slots. The best of 1, 2 and 3 on the first half of the Bangladesh traffic
CLEAR_SHARE: Final = 1.15
CLEAR_SLOTS: Final = 3
UNHEARD_SECONDS: Final = 60  # for which a conflict stands without the path of one of the two
ACTIVE_SECONDS: Final = 1800.0
# In formation, on parallel approaches, or one aircraft under two addresses.
FORMATION_NM: Final = 1.0
FORMATION_KT: Final = 60.0
TWIN_NM: Final = 3.0
TWIN_KT: Final = 120.0
TOGETHER_SECONDS: Final = 300.0


@mypyc_attr(serializable=True)
class _Encounter:
    def __init__(self, now: float) -> None:
        self.since = now
        self.close_at = now
        self.slots = 0
        self.clear_slots = 0
        self.is_told = False


def is_together(pair: Pair) -> bool:
    """Whether two aircraft are keeping company on purpose, or are really one."""
    is_rough = pair.one[FROM_GROUND] + pair.other[FROM_GROUND] > 0
    if abs(pair.above_ft(0)) > (500 if is_rough else 1000):
        return False
    if pair.relative_kt() >= (TWIN_KT if is_rough else FORMATION_KT):
        return False
    apart_nm = pair.apart_nm(0)
    return apart_nm < FORMATION_NM or (apart_nm < TWIN_NM and (is_rough or pair.is_low()))


@mypyc_attr(serializable=True)
class Conflicts:
    def __init__(self, limits: Thresholds, outcomes: Outcomes | None) -> None:
        self.active: Recent[str, Event] = Recent(ACTIVE_SECONDS)
        self._parted_from: Recent[str, str] = Recent(ACTIVE_SECONDS)  # in its latest conflict
        self._outcomes = outcomes
        self._nm, self._feet = limits.separation_nm, limits.separation_ft
        self._reports: list[PathReport] = []
        self._slot_ends = 0.0  # on the clock
        self._encounters: dict[tuple[str, str], _Encounter] = {}
        self._together: Recent[tuple[str, str], bool] = Recent(TOGETHER_SECONDS)

    def take(self, report: PathReport) -> None:
        self._reports.append(report)
        self._slot_ends = (slot_of(clock_of(report.sender), SLOT_SECONDS) + 1.0) * SLOT_SECONDS

    def is_due(self, clock: float) -> bool:
        """Whether the slot of its reports is over, or the clock has been set back."""
        is_in_slot = self._slot_ends - 2 * SLOT_SECONDS <= clock < self._slot_ends
        return bool(self._reports) and not is_in_slot

    def resume(self, event: Event, now: float) -> None:
        """Take over a conflict that an earlier run raised."""
        one, other = event.icao, str(event.after)
        encounter = self._encounters[min(one, other), max(one, other)] = _Encounter(now)
        encounter.is_told = True
        self.active.put(one, event, now)

    def _is_close(self, pair: Pair, is_told: bool) -> bool:
        share = CLEAR_SHARE if is_told else 1.0
        closing_nm_s = pair.fastest_closing_nm_s()
        next_possible = 0.0
        for seconds in range(0, AHEAD_SECONDS + 1, STEP_SECONDS):
            if seconds < next_possible or abs(pair.above_ft(seconds)) >= share * self._feet:
                continue
            to_close_nm = pair.apart_nm(seconds) - share * self._nm
            if to_close_nm < 0 and pair.closeness(seconds, self._nm, self._feet) < share:
                return not pair.is_at_an_airport()
            next_possible = seconds + to_close_nm / closing_nm_s
        return False

    def judge(self) -> list[tuple[Event, str]]:
        """Judge the slot that has ended. Each event comes with its flight_id."""
        by_icao = {report.sender.icao: report for report in self._reports}
        reports = [by_icao[icao] for icao in sorted(by_icao)]
        self._reports = []
        first = reports[0].sender
        now = round(first.time + self._slot_ends - clock_of(first), 6)
        found: dict[str, tuple[Event, Sender]] = {}  # by address, as each has one at most
        paths = [report.path for report in reports]
        for one, other in pairs_to_compare(paths, CLEAR_SHARE * self._nm, CLEAR_SHARE * self._feet):
            self._meet(reports[one], reports[other], now, found)
        involved = self._age_encounters(by_icao, now)
        for report in reports if len(self.active) else []:
            icao = report.sender.icao
            if (alert := self.active.renew(icao, now)) and icao not in involved:
                self.active.drop(icao)
                sender, delay_s = self._at_end(report, now), float(CLEAR_SLOTS * SLOT_SECONDS)
                other_icao = self._parted_from.get(icao, now) or str(alert.after)
                found[icao] = event_of(sender, ENDED, CONFLICT, None, delay_s, other_icao), sender
        if self._outcomes is not None:
            self._outcomes.follow(by_icao, now)
        return [(event, s.flight_id) for event, s in found.values() if s.flight_id is not None]

    def _at_end(self, report: PathReport, now: float) -> Sender:
        """The sender of a report, at the end of its slot."""
        sender, path = report.sender, report.path
        return Sender(
            now,
            None if sender.timestamp is None else self._slot_ends,
            sender.icao,
            sender.callsign,
            None,
            sender.flight_id,
            path[0] / 1e4 if path else sender.latitude,
            path[1] / 1e4 if path else sender.longitude,
            path[HEIGHTS] if path else sender.altitude_ft,
        )

    def _age_encounters(self, by_icao: dict[str, PathReport], now: float) -> set[str]:
        """Drop the encounters that are over. Returns the aircraft that are still in a conflict."""
        involved: set[str] = set()
        for key, encounter in list(self._encounters.items()):
            if all(icao in by_icao and by_icao[icao].path for icao in key):
                encounter.clear_slots = encounter.clear_slots + 1 if encounter.close_at < now else 0
            patience = UNHEARD_SECONDS if encounter.is_told else 2 * SLOT_SECONDS
            if round(now - encounter.close_at) >= patience or encounter.clear_slots >= CLEAR_SLOTS:
                del self._encounters[key]
                if encounter.is_told:
                    self._part(key, min(now, encounter.close_at + patience), now)
            elif encounter.is_told:
                involved.update(key)
        return involved

    def _part(self, key: tuple[str, str], ended: float, now: float) -> None:
        self._parted_from.put(key[0], key[1], now)
        self._parted_from.put(key[1], key[0], now)
        if self._outcomes is not None:
            self._outcomes.end(key, ended)

    def _meet(
        self, one: PathReport, other: PathReport, now: float, found: dict[str, tuple[Event, Sender]]
    ) -> None:
        key, pair = (one.sender.icao, other.sender.icao), Pair(one.path, other.path)
        encounter = self._encounters.get(key)
        is_told = encounter is not None and encounter.is_told
        if not is_told and is_together(pair):
            self._together.put(key, True, now + 0.5)  # so that it lapses between two slots
        if not self._is_close(pair, is_told) or self._together.get(key, now):
            return
        if encounter is None:
            encounter = self._encounters[key] = _Encounter(now)
        encounter.close_at = now
        encounter.slots += 1
        # A flight's events of one kind are told apart by their times.
        if is_told or encounter.slots < IN_A_ROW or key[0] in found or key[1] in found:
            return
        encounter.is_told = True
        delay_s = float(round(now - encounter.since))
        for own, others in ((one, other), (other, one)):
            sender = self._at_end(own, now)
            event = event_of(
                sender, CONFLICT, None, others.sender.icao, delay_s, others.sender.icao
            )
            self.active.put(sender.icao, event, now)
            found[sender.icao] = event, sender
        if self._outcomes is not None:
            predicted = closest_approach(pair, self._nm, self._feet)
            self._outcomes.begin(found[key[0]][1], found[key[1]][1], predicted, pair.ground_ft())
