"""Two aircraft that are predicted to come too close. For study: we know no clearances.

Each aircraft reports its path once in a slot of time, and the rule goes by those reports alone. So
an export can track aircraft apart, and bring only their reports together.
"""

import math
from typing import Final

from mypy_extensions import mypyc_attr

from decode.earth import DEGREE
from decode.events.encounter import (
    AHEAD_SECONDS,
    FROM_GROUND,
    HEIGHTS,
    LOW_FT,
    PLACES,
    STEP_SECONDS,
    Pair,
)
from decode.events.event import CONFLICT, ENDED, Event, Thresholds
from decode.recent import Recent

SLOT_SECONDS: Final = 5
CELL_DEG: Final = 0.5
CELL_FT: Final = 4000
MOST_IN_CELL: Final = 200
IN_A_ROW: Final = 2  # slots. The best of 1, 2 and 3 on the first half of the Bangladesh traffic
CLEAR_SHARE: Final = 1.15
CLEAR_SLOTS: Final = 3
UNHEARD_SECONDS: Final = 60  # for which a conflict stands without the path of one of the two
STANDING_SECONDS: Final = 1800.0
# In formation, on parallel approaches, or one aircraft under two addresses.
FORMATION_NM: Final = 1.0
FORMATION_KT: Final = 60.0
TWIN_NM: Final = 3.0
TWIN_KT: Final = 120.0
TOGETHER_SECONDS: Final = 300.0


@mypyc_attr(serializable=True)
class PathReport:
    def __init__(
        self,
        icao: str,
        callsign: str | None,
        time: float,
        timestamp: float | None,
        flight_id: str | None,
        path: list[int],
    ) -> None:
        """Its times are the end of its slot. `flight_id` is None if its events are not wanted."""
        self.icao, self.callsign, self.time, self.timestamp = icao, callsign, time, timestamp
        self.flight_id, self.path = flight_id, path

    def event(self, kind: str, before: str | None, after: str | None, delay_s: float) -> Event:
        return Event(
            time=self.time,
            timestamp=self.timestamp,
            icao=self.icao,
            callsign=self.callsign,
            event=kind,
            before=before,
            after=after,
            delay_s=delay_s,
        )


@mypyc_attr(serializable=True)
class _Encounter:
    def __init__(self, now: float) -> None:
        self.since = now
        self.close_at = now
        self.slots = 0
        self.clear_slots = 0
        self.is_told = False


def _cells(path: list[int], nm: float, feet: float) -> list[int]:
    """All that its path touches, with half the minima around it."""
    west = east = south = north = 0
    for at in range(PLACES, HEIGHTS, 2):
        west, east = min(west, path[at]), max(east, path[at])
        south, north = min(south, path[at + 1]), max(north, path[at + 1])
    low = high = path[HEIGHTS]
    for at in range(HEIGHTS + 1, len(path)):
        low, high = min(low, path[at]), max(high, path[at])
    latitude, longitude, room = path[0] / 1e4, path[1] / 1e4, 0.6 * nm
    across = 60 * max(math.cos(latitude * DEGREE), 0.05)
    first_x = math.floor((longitude + (west / 100 - room) / across) / CELL_DEG)
    last_x = math.floor((longitude + (east / 100 + room) / across) / CELL_DEG)
    first_y = math.floor((latitude + (south / 100 - room) / 60) / CELL_DEG)
    last_y = math.floor((latitude + (north / 100 + room) / 60) / CELL_DEG)
    # With 500 ft more, no flight level is on an edge.
    first_z = math.floor((low - 0.6 * feet + 500) / CELL_FT)
    last_z = math.floor((high + 0.6 * feet + 500) / CELL_FT)
    return [
        (x % 720 * 1000 + y) * 1000 + z
        for x in range(first_x, last_x + 1)
        for y in range(first_y, last_y + 1)
        for z in range(first_z, last_z + 1)
    ]


def is_together(pair: Pair) -> bool:
    is_rough = pair.one[FROM_GROUND] + pair.other[FROM_GROUND] > 0
    is_low = pair.one[HEIGHTS] < LOW_FT and pair.other[HEIGHTS] < LOW_FT
    if abs(pair.above_ft(0)) > (500 if is_rough else 1000):
        return False
    near_nm = TWIN_NM if is_rough or is_low else FORMATION_NM
    return pair.apart_nm(0) < near_nm and pair.relative_kt() < (
        TWIN_KT if is_rough else FORMATION_KT
    )


@mypyc_attr(serializable=True)
class Conflicts:
    def __init__(self, limits: Thresholds) -> None:
        self.due = math.inf  # when the reports that it has are all in
        self.standing: Recent[str, Event] = Recent(STANDING_SECONDS)
        self._nm, self._feet = limits.separation_nm, limits.separation_ft
        self._reports: list[PathReport] = []
        self._encounters: dict[tuple[str, str], _Encounter] = {}
        self._together: Recent[tuple[str, str], bool] = Recent(TOGETHER_SECONDS)

    def clear(self) -> None:
        self.due, self._reports, self._encounters = math.inf, [], {}
        self.standing, self._together = Recent(STANDING_SECONDS), Recent(TOGETHER_SECONDS)

    def take(self, report: PathReport) -> None:
        self._reports.append(report)
        self.due = report.time

    def resume(self, event: Event, now: float) -> None:
        one, other = event.icao, str(event.after)
        encounter = self._encounters[min(one, other), max(one, other)] = _Encounter(now)
        encounter.is_told = True
        self.standing.put(one, event, now)

    def _neighbours(self, reports: list[PathReport]) -> list[int]:
        cells: dict[int, list[int]] = {}
        pairs: set[int] = set()
        count = len(reports)
        for index in range(count):
            if path := reports[index].path:
                for key in _cells(path, self._nm, self._feet):
                    cell = cells.get(key)
                    if cell is None:
                        cells[key] = [index]
                    elif len(cell) < MOST_IN_CELL:
                        for earlier in cell:
                            pairs.add(earlier * count + index)
                        cell.append(index)
        return sorted(pairs)

    def _is_close(self, pair: Pair, is_told: bool) -> bool:
        share = CLEAR_SHARE if is_told else 1.0
        to_close_nm = pair.apart_nm(0) - share * self._nm
        for seconds in range(0, AHEAD_SECONDS + 1, STEP_SECONDS):
            if seconds * 0.4 < to_close_nm:  # no two close faster than 1,440 kt
                continue
            if (
                abs(pair.above_ft(seconds)) < share * self._feet
                and pair.closeness(seconds, self._nm, self._feet) < share
            ):
                return True
        return False

    def judge(self) -> list[tuple[Event, str]]:
        """The slot that has ended. Each event comes with its flight_id."""
        now, by_icao = self.due, {report.icao: report for report in self._reports}
        reports = [by_icao[icao] for icao in sorted(by_icao)]
        self._reports, self.due = [], math.inf
        found: list[tuple[Event, PathReport]] = []
        for number in self._neighbours(reports):
            self._meet(reports[number // len(reports)], reports[number % len(reports)], now, found)
        involved: set[str] = set()
        for key, encounter in list(self._encounters.items()):
            if all(icao in by_icao and by_icao[icao].path for icao in key):
                encounter.clear_slots = encounter.clear_slots + 1 if encounter.close_at < now else 0
            patience = UNHEARD_SECONDS if encounter.is_told else 2 * SLOT_SECONDS
            if now - encounter.close_at >= patience or encounter.clear_slots >= CLEAR_SLOTS:
                del self._encounters[key]
            elif encounter.is_told:
                involved.update(key)
        for report in reports if len(self.standing) else []:
            if self.standing.renew(report.icao, now) and report.icao not in involved:
                self.standing.drop(report.icao)
                delay_s = float(CLEAR_SLOTS * SLOT_SECONDS)
                found.append((report.event(ENDED, CONFLICT, None, delay_s), report))
        return [(event, each.flight_id) for event, each in found if each.flight_id is not None]

    def _meet(
        self, one: PathReport, other: PathReport, now: float, found: list[tuple[Event, PathReport]]
    ) -> None:
        key, pair = (one.icao, other.icao), Pair(one.path, other.path)
        encounter = self._encounters.get(key)
        is_told = encounter is not None and encounter.is_told
        if not is_told and is_together(pair):
            self._together.put(key, True, now)
        if not self._is_close(pair, is_told) or self._together.get(key, now):
            return
        if encounter is None:
            encounter = self._encounters[key] = _Encounter(now)
        encounter.close_at, encounter.slots = now, encounter.slots + 1
        # A flight's events of one kind are told apart by their times.
        if is_told or encounter.slots < IN_A_ROW or any(r is one or r is other for _, r in found):
            return
        encounter.is_told = True
        for own, others in ((one, other), (other, one)):
            event = own.event(CONFLICT, None, others.icao, now - encounter.since)
            self.standing.put(own.icao, event, now)
            found.append((event, own))
