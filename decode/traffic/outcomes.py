"""How close two aircraft really came, after a conflict between them was predicted.

Each reports one position in every slot. Between two of those it is taken to fly straight.
"""

import math
from collections import deque
from typing import Any, Final, NamedTuple

from decode.earth import offset_nm, turn_deg
from decode.events.event import Thresholds
from decode.traffic.encounter import AHEAD_SECONDS, Approach, minima_at
from decode.traffic.reports import PathReport, Sender

ENCOUNTER_KEYS: Final = (
    *("flight_id", "icao", "other_flight_id", "other_icao", "start", "end"),
    *("predicted_distance_nm", "predicted_vertical_ft"),
    *("timestamp", "latitude", "longitude", "altitude_ft", "distance_nm", "vertical_ft"),
    *("lost_separation", "callsign", "other_callsign", "start_time", "end_time", "time"),
)
GAP_SECONDS: Final = 15.0  # in a standard turn, a longer straight line is over 0.1 NM out
STEP_SECONDS: Final = 0.1  # in which two aircraft close by at most 0.03 NM
LONGEST_SECONDS: Final = 1800.0  # for which one pair is followed
MOST_FOLLOWED: Final = 2000  # pairs at once. Further ones get a row with only the prediction


class Fix(NamedTuple):
    time: float
    latitude: float
    longitude: float
    altitude_ft: float


class _Moment(NamedTuple):
    """The two aircraft at one time."""

    own: Fix
    nm: float
    feet: float
    is_within: bool  # both minima


class _Followed:
    def __init__(self, one: Sender, other: Sender, predicted: Approach, ground_ft: float) -> None:
        self.ground_ft = ground_ft
        self.one = one
        self.other = other
        self.predicted = predicted
        self.ended: float | None = None
        self.fixes: tuple[list[Fix], list[Fix]] = ([], [])

    def is_over(self, now: float) -> bool:
        """A climb can end a conflict well before the two pass, so they are followed beyond it."""
        is_past = self.ended is not None and now - self.ended >= AHEAD_SECONDS
        return is_past or now - self.one.time >= LONGEST_SECONDS

    def dated(self, time: float | None) -> float | None:
        if time is None or self.one.timestamp is None:
            return None
        return round(self.one.timestamp + time - self.one.time, 6)


class Outcomes:
    """Follows the pairs in conflict, and makes a row of the table `encounters` for each."""

    def __init__(self, limits: Thresholds) -> None:
        self._nm = limits.separation_nm
        self._feet = limits.separation_ft
        self._followed: list[_Followed] = []
        self._rows: deque[dict[str, Any]] = deque()  # in the order of their starts
        self._row_of: dict[_Followed, dict[str, Any]] = {}

    def begin(self, one: Sender, other: Sender, predicted: Approach, ground_ft: float) -> None:
        if one.flight_id is None and other.flight_id is None:
            return
        if one.flight_id is None:
            one, other = other, one
        for each in self._followed:
            if (each.one.icao, each.other.icao) == (one.icao, other.icao):
                each.ended = None  # raised again, as after a fade, it is the same encounter
                return
        pair = _Followed(one, other, predicted, ground_ft)
        if len(self._followed) >= MOST_FOLLOWED:
            self._rows.append(self._row(pair))
            return
        self._followed.append(pair)
        self._row_of[pair] = {}
        self._rows.append(self._row_of[pair])

    def end(self, icaos: tuple[str, str], time: float) -> None:
        for pair in self._followed:
            if pair.ended is None and pair.one.icao in icaos and pair.other.icao in icaos:
                pair.ended = round(time, 6)

    def follow(self, by_icao: dict[str, PathReport], now: float) -> None:
        """Take the reports of a slot that has ended."""
        for pair in [each for each in self._followed if each.is_over(now)]:
            self._finish(pair)
        for pair in self._followed:
            _add_fix(pair.fixes[0], by_icao.get(pair.one.icao))
            _add_fix(pair.fixes[1], by_icao.get(pair.other.icao))

    def finish_all(self) -> None:
        for pair in list(self._followed):
            self._finish(pair)

    def take_rows(self) -> list[dict[str, Any]]:
        """Take away the rows up to the first pair that is still followed."""
        rows = []
        while self._rows and self._rows[0]:
            rows.append(self._rows.popleft())
        return rows

    def _finish(self, pair: _Followed) -> None:
        self._followed.remove(pair)
        self._row_of.pop(pair).update(self._row(pair))

    def _row(self, pair: _Followed) -> dict[str, Any]:
        row: dict[str, Any] = dict.fromkeys(ENCOUNTER_KEYS)
        one, other = pair.one, pair.other
        row.update(flight_id=one.flight_id, icao=one.icao, callsign=one.callsign)
        row.update(other_flight_id=other.flight_id, other_icao=other.icao)
        row.update(other_callsign=other.callsign)
        row.update(start=one.timestamp, start_time=one.time)
        row.update(end=pair.dated(pair.ended), end_time=pair.ended)
        row["predicted_distance_nm"] = round(pair.predicted.nm, 2)
        row["predicted_vertical_ft"] = round(abs(pair.predicted.above_ft))
        stretches = self._stretches(pair)
        moments = [moment for stretch in stretches for moment in stretch]
        if not moments:
            return row
        within = [each for each in moments if each.is_within]
        closest = min(within or moments, key=_distance)
        is_hidden = _is_at_an_edge(closest, stretches, pair) or self._may_hide(stretches, closest)
        if within or not is_hidden:
            row["lost_separation"] = bool(within)
        if not is_hidden:
            own = closest.own
            row.update(time=round(own.time, 6), timestamp=pair.dated(own.time))
            row.update(latitude=round(own.latitude, 5), longitude=round(own.longitude, 5))
            row["altitude_ft"] = round(own.altitude_ft)
            row.update(distance_nm=round(closest.nm, 2), vertical_ft=round(closest.feet))
        return row

    def _stretches(self, pair: _Followed) -> list[list[_Moment]]:
        """The moments at which both were heard, in runs with no gap."""
        own, others = pair.fixes
        stretches: list[list[_Moment]] = [[]]
        if not own or not others:
            return []
        at_own = at_other = 0
        for step in range(math.floor((own[-1].time - pair.one.time) / STEP_SECONDS) + 1):
            time = pair.one.time + step * STEP_SECONDS
            at_own = _place_before(own, at_own, time)
            at_other = _place_before(others, at_other, time)
            here, there = _between(own, at_own, time), _between(others, at_other, time)
            if here is not None and there is not None:
                stretches[-1].append(self._moment(here, there, pair.ground_ft))
            elif stretches[-1]:
                stretches.append([])
        return [each for each in stretches if each]

    def _moment(self, own: Fix, other: Fix, ground_ft: float) -> _Moment:
        east, north = offset_nm((own.latitude, own.longitude), (other.latitude, other.longitude))
        nm, feet = math.hypot(east, north), abs(own.altitude_ft - other.altitude_ft)
        higher_ft = max(own.altitude_ft, other.altitude_ft) - ground_ft
        least_nm, least_ft = minima_at(higher_ft, self._nm, self._feet)
        return _Moment(own, nm, feet, nm < least_nm and feet < least_ft)

    def _may_hide(self, stretches: list[list[_Moment]], closest: _Moment) -> bool:
        """Whether they may have come closer, or lost their separation, while one was unheard."""
        matters_nm = closest.nm if closest.is_within else max(closest.nm, self._nm)
        closing = max([_closing_nm_s(each) for each in stretches])
        for number in range(1, len(stretches)):
            before, after = stretches[number - 1][-1], stretches[number][0]
            if before.nm + after.nm - closing * (after.own.time - before.own.time) < 2 * matters_nm:
                return True
        return False


def _closing_nm_s(stretch: list[_Moment]) -> float:
    """The fastest that their distance changes."""
    changes = [abs(stretch[at].nm - stretch[at - 1].nm) for at in range(1, len(stretch))]
    return max(changes, default=0.0) / STEP_SECONDS


def _is_at_an_edge(closest: _Moment, stretches: list[list[_Moment]], pair: _Followed) -> bool:
    """Whether they were first or last heard at this moment, so that it may not be the closest."""
    time = closest.own.time
    is_last = pair.ended is not None and time >= pair.ended + AHEAD_SECONDS - GAP_SECONDS
    is_parting_from_the_start = time == pair.one.time and len(stretches[0]) > 1
    if is_parting_from_the_start or is_last:
        return False
    return any(time in (each[0].own.time, each[-1].own.time) for each in stretches)


def _distance(moment: _Moment) -> float:
    return moment.nm


def _add_fix(fixes: list[Fix], report: PathReport | None) -> None:
    if report is None or not report.is_fix:
        return
    sender = report.sender
    if sender.latitude is None or sender.longitude is None or sender.altitude_ft is None:
        return
    fixes.append(Fix(sender.time, sender.latitude, sender.longitude, float(sender.altitude_ft)))


def _place_before(fixes: list[Fix], place: int, time: float) -> int:
    while place + 1 < len(fixes) and fixes[place + 1].time <= time:
        place += 1
    return place


def _between(fixes: list[Fix], place: int, time: float) -> Fix | None:
    """Where it was at a time after this fix. None if the next is missing or too late."""
    if place + 1 >= len(fixes):
        return None
    before, after = fixes[place], fixes[place + 1]
    if time < before.time or after.time - before.time > GAP_SECONDS:
        return None
    share = (time - before.time) / (after.time - before.time)
    longitude = before.longitude + share * turn_deg(before.longitude, after.longitude)
    return Fix(
        time,
        before.latitude + share * (after.latitude - before.latitude),
        longitude if abs(longitude) <= 180 else turn_deg(0, longitude),
        before.altitude_ft + share * (after.altitude_ft - before.altitude_ft),
    )
