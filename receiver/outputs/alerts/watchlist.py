"""Which watch rules an aircraft matches. A rule costs nothing for one that it cannot name."""

import math
from collections import defaultdict
from typing import NamedTuple

from decode.earth import Point, distance_nm
from decode.freshness import KEPT
from decode.outlook.course import course_of
from decode.outlook.path import LONGEST_SECONDS
from decode.outlook.profile import profile_of
from decode.snapshot import Snapshot
from receiver.outputs.alerts.rules import Rule, fits, plain
from receiver.station.settings import Settings

MILITARY = 1  # among a database's flags
KEY_LETTERS = 4  # a rule is found by this many letters of a name, or those before its first *
AHEAD = [float(seconds) for seconds in range(0, round(LONGEST_SECONDS) + 1, 2)]


class Match(NamedTuple):
    rule: Rule
    passing_in_s: float | None = None  # how soon it will come within the rule's `passing`


class _Candidates:
    """The rules whose names, types and squawks fit one aircraft, and how far any of them goes."""

    def __init__(self, rules: list[Rule]) -> None:
        self.rules = sorted(rules, key=lambda rule: -rule.within_nm)
        self.passing_nm = max((rule.passing_nm or 0.0 for rule in rules), default=0.0)
        self.all_pass = all(rule.passing_nm for rule in rules)
        is_ahead = self.passing_nm > 0  # then an altitude may be a predicted one
        self.below_ft = max((rule.below_ft for rule in rules), default=0.0)
        self.above_ft = min((rule.above_ft for rule in rules), default=0.0)
        if is_ahead:
            self.below_ft, self.above_ft = math.inf, -math.inf


class _Pass:
    """An aircraft's predicted distances from the antenna."""

    def __init__(self, aircraft: Snapshot, antenna: Point, within_nm: float) -> None:
        self._aircraft = aircraft
        self._miles: list[float] = []
        if (motion := aircraft.horizontal) is not None:
            reach_nm = 1.2 * motion.speed_kt * (LONGEST_SECONDS + motion.age_s) / 3600
            if distance_nm(antenna, motion.point) <= within_nm + reach_nm:
                points = course_of(motion, aircraft.target_state).points(AHEAD)
                self._miles = [distance_nm(antenna, point) for point in points]
        self.nearest_nm = min(self._miles, default=math.inf)

    def seconds_until(self, nm: float) -> float:
        return next(ahead for ahead, miles in zip(AHEAD, self._miles, strict=True) if miles <= nm)

    def feet_at_nearest(self) -> float | None:
        if self._aircraft.vertical is None:
            return None
        seconds = AHEAD[self._miles.index(self.nearest_nm)]
        return self._aircraft.crew_ft(
            round(profile_of(self._aircraft.vertical).altitude_ft(seconds))
        )


def _is_in_band(rule: Rule | _Candidates, feet: float | None, is_on_ground: bool) -> bool:
    if is_on_ground:
        return rule.above_ft == -math.inf
    if feet is None:
        return rule.above_ft == -math.inf and rule.below_ft == math.inf
    return rule.above_ft < feet < rule.below_ft


class Watchlist:
    def __init__(self, rules: list[Rule], settings: Settings) -> None:
        self.rules = rules
        self._settings = settings
        self._by_key: dict[tuple[str, str], list[Rule]] = defaultdict(list)
        for rule in rules:
            kind, patterns = next(iter(rule.patterns.items()), ("any", [""]))
            for key in {pattern.partition("*")[0][:KEY_LETTERS] for pattern in patterns}:
                self._by_key[
                    "military" if kind == "any" and rule.is_military else kind, key
                ].append(rule)
        self._for_all = _Candidates(self._by_key.pop(("any", ""), []))
        # By flight_id, with the callsign and squawk that they were found for.
        self._found: dict[str | None, tuple[object, _Candidates]] = {}

    def forget(self, flight_id: str) -> None:
        self._found.pop(flight_id, None)

    def _named(self, aircraft: Snapshot) -> _Candidates:
        callsign, squawk = identity = aircraft.value("callsign", KEPT), aircraft.value("squawk")
        if (found := self._found.get(aircraft.flight_id)) and found[0] == identity:
            return found[1]
        registry = self._settings.registry
        known = registry.facts(aircraft.icao) if registry else {}
        is_military = bool(int(known.get("dbFlags", 0)) & MILITARY)
        names = {
            "name": [plain(each) for each in (aircraft.icao, callsign, known.get("r"))],
            "type": [plain(known.get("t"))],
            "squawk": [plain(squawk)],
        }
        keys = {("name", plain(squawk))}  # a bare squawk is a name too, though not by a wildcard
        if is_military:
            keys.add(("military", ""))
        for kind, own in names.items():
            keys |= {(kind, name[:count]) for name in own for count in range(KEY_LETTERS + 1)}

        def is_named_by(rule: Rule) -> bool:
            return (is_military or not rule.is_military) and all(
                (kind == "name" and squawk in patterns)
                or any(fits(pattern, name) for pattern in patterns for name in names[kind])
                for kind, patterns in rule.patterns.items()
            )

        rules = dict.fromkeys(rule for key in sorted(keys) for rule in self._by_key.get(key, ()))
        candidates = _Candidates(list(filter(is_named_by, rules)))
        self._found[aircraft.flight_id] = identity, candidates
        return candidates

    def matches(self, aircraft: Snapshot) -> list[Match]:
        found = []
        for candidates in (self._named(aircraft), self._for_all):
            if candidates.rules:
                found += self._matches_among(candidates, aircraft)
        return found

    def _matches_among(self, candidates: _Candidates, aircraft: Snapshot) -> list[Match]:
        antenna, point = self._settings.antenna, aircraft.value("position")
        is_on_ground, feet = bool(aircraft.value("on_ground")), aircraft.value("altitude_ft")
        feet = None if feet is None else aircraft.crew_ft(feet)
        if not _is_in_band(candidates, feet, is_on_ground):
            return []
        away_nm = distance_nm(antenna, point) if antenna and point else math.inf
        ahead = (
            _Pass(aircraft, antenna, candidates.passing_nm)
            if antenna and candidates.passing_nm
            else None
        )
        if candidates.all_pass and (ahead is None or ahead.nearest_nm > candidates.passing_nm):
            return []
        found = []
        for rule in candidates.rules:
            if away_nm > rule.within_nm:
                break
            if rule.is_airborne and aircraft.value("on_ground") is not False:
                continue
            if rule.passing_nm is None:
                if _is_in_band(rule, feet, is_on_ground):
                    found.append(Match(rule))
            elif ahead is not None and ahead.nearest_nm <= rule.passing_nm:
                predicted_ft = ahead.feet_at_nearest()
                if _is_in_band(rule, feet if predicted_ft is None else predicted_ft, False):
                    found.append(Match(rule, ahead.seconds_until(rule.passing_nm)))
        return found
