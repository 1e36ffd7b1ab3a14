"""From a flight's evidence to a verdict on each check, and on the whole."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from decode.record import ANONYMOUS
from receiver.archive.check.easa import under_easa
from receiver.archive.check.evidence import VEHICLE_KT, Evidence
from receiver.archive.check.expectations import Expectation
from receiver.archive.check.outcome import (
    FAIL,
    PASS,
    UNKNOWN,
    Check,
    from_tally,
    measured_in,
    throughout,
    with_lapses,
)
from receiver.archive.check.rates import rate_checks
from receiver.archive.check.rules import (
    AIR,
    ALWAYS,
    EASA,
    FAA,
    GROUND,
    NOT_CHECKED,
    OF_FLYING,
    PART_SHARES,
    RULES,
    Rule,
)
from receiver.archive.check.tally import LEAST_SAMPLES
from receiver.archive.check.timing import SILENT_SQUAWK
from receiver.views.words import LAYOUT_NAMES

LEAST_EXPECTED = 15  # the chance of missing so many by luck is under one in a million
LEAST_SQUITTERS = 30
LEAST_IN_THE_AIR, LEAST_ON_THE_GROUND = 8, 30  # squitters, for that part to count as heard
SQUITTERS_A_SECOND = 4
LEVEL_SECONDS, LEVEL_ELSEWHERE_SECONDS = 20, 600
STILL_KT = 3.0
MOST_SHOWN = 8
VELOCITY_GAP_SHARE = 0.5  # real logs lack the velocities of healthy airliners for minutes on end
PERHAPS_SPOOFED = "its fix was implausible, which spoofing explains too"
FILTERED = "no aircraft was heard to send this message, so it may have been filtered out"
COPIED = "the log has its frames twice, at different times, as from two receivers"
NO_SQUITTERS = "Mode S replies were heard from it, but no ADS-B"
ONLY_RELAYED = "the log has only what others said of it, such as MLAT, TIS-B or SBS"

_UNALLOTTED = (0, 0x003FFF), (0xB00000, 0xBFFFFF), (0xD00000, 0xDFFFFF), (0xF10000, 2 * ANONYMOUS)
_SPOOFABLE = (
    *("motion", "position_jumps", "altitude_plausible", "air_ground"),
    *("velocity_and_replies", "velocity_accuracy"),
)
_OF_TIMES = (
    *("motion", "position_jumps", "altitude_plausible", "altitude_and_replies"),
    *("velocity_and_replies", "velocity_accuracy", "position_accuracy", "surface_motion"),
)
_OF_INTENT = {"selected_altitude": "selected_altitude_ft", "baro_setting": "baro_setting_hpa"}


class Terms(NamedTuple):
    """What a flight is held to."""

    rules: str = FAA
    expected: tuple[Expectation, ...] = ()
    is_on_bench: bool = False


@dataclass
class Verdict:
    verdict: str
    checks: list[Check]
    notes: list[str]
    rules: str
    scope: str | None  # the air, the ground or both. None for what is no aircraft
    missing: list[str]  # the checks that are not known to pass, and would have to be

    def to_record(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


def _from_absence(check: Check, rule: Rule, evidence: Evidence, seconds: float) -> Check:
    """Its other squitters show how much of what it sent was heard."""
    expected = evidence.airborne_squitters / SQUITTERS_A_SECOND / (rule.every_seconds or 1e9)
    if check.name == "squawk" and evidence.timing.replied_squawk == SILENT_SQUAWK:
        check.verdict, check.measured = PASS, f"{SILENT_SQUAWK}, in replies"
    elif check.name == "squawk" and evidence.timing.replied_squawk is None:
        check.note = f"a squawk of {SILENT_SQUAWK} is not sent, and no reply shows what it was"
    elif expected >= LEAST_EXPECTED and evidence.may_lack(check.name):
        check.note = FILTERED
    elif expected >= LEAST_EXPECTED:
        is_old = check.name == "version" and "do260b" not in evidence.intent.layouts
        never = "never sent, so 0" if is_old else "never sent"
        return throughout(check, never, evidence.first, seconds)
    return check


def _level_off(check: Check, evidence: Evidence) -> Check:
    level, there = evidence.level_seconds, evidence.level_at_selection_seconds
    check.measured = f"at its selection for {there:,} of {level:,} s of level flight"
    check.measured = check.measured if level else "no level flight with a selection"
    if level >= LEVEL_ELSEWHERE_SECONDS and not there:
        first = evidence.timing.first_of.get("target_state")
        return throughout(check, check.measured, first, level)
    check.verdict = PASS if there >= LEVEL_SECONDS else UNKNOWN
    return check


def _intent(check: Check, evidence: Evidence, seconds: float) -> Check:
    """It has one if it tells a radar."""
    expected = evidence.airborne_squitters / SQUITTERS_A_SECOND / 1.25
    if _OF_INTENT[check.name] in evidence.seen:
        check.verdict, check.measured = PASS, "sent"
        if check.name in evidence.tallies:
            return _by_tallies(check, RULES[check.name], evidence, seconds)
    elif evidence.intent.replied[check.name] >= LEAST_SAMPLES and expected >= LEAST_EXPECTED:
        throughout(check, "only in BDS 4,0", evidence.first, seconds)
        if evidence.may_lack("target_state"):
            check.verdict, check.note = UNKNOWN, FILTERED
    else:
        check.note = "nothing shows that the aircraft has one"
    return check


def _by_tallies(check: Check, rule: Rule, evidence: Evidence, seconds: float) -> Check:
    name = check.name
    if keys := sorted(key for key in evidence.tallies if key.split(":")[0] == name):
        timing = evidence.timing
        heard = (timing.heard_seconds + 1) / (timing.heard_seconds + timing.faded_seconds + 1)
        shares = {key: PART_SHARES.get(key, rule.most_share) for key in keys}
        parts = {
            key: from_tally(dataclasses.replace(check), shares[key], evidence.tallies[key], heard)
            for key in keys
        }
        worst = max(
            parts.values(), key=lambda p: (p.verdict == FAIL, p.is_suspect(), p.verdict == PASS)
        )
        # A lesser part cannot vouch for an element that was wrong in the few frames that had it.
        if worst.verdict == PASS and name in parts and parts[name].verdict == UNKNOWN:
            return parts[name] if evidence.tallies[name].settled().failed else worst
        return worst
    if parked := evidence.unjudged.get(name):
        check.measured = measured_in(parked)
        check.note = "heard only before it set off, and perhaps before it was set up"
        return check
    if name == "surface_motion" and evidence.has_stood_still:
        check.verdict, check.measured = PASS, "sent, standing still"
    elif rule.needed == GROUND and not evidence.surface_positions:
        check.note = "it is sent only on the ground"
    return _from_absence(check, rule, evidence, seconds)


def _unless_lapsed(check: Check, evidence: Evidence) -> Check:
    """A message that was right when it came may still have stopped, or have come twice."""
    lapses = [each for each in evidence.timing.lapses.get(check.name, []) if each.seconds]
    if not lapses or not evidence.squitters or check.verdict == FAIL or check.note == FILTERED:
        return check
    sure = [each for each in lapses if each.is_sure]
    timing = evidence.timing
    if check.name == "velocity":
        flown = timing.heard_seconds + timing.faded_seconds
        sure = sure if sum(each.seconds for each in sure) > VELOCITY_GAP_SHARE * flown else []
    if own_note := max(sure or lapses, key=lambda each: each.seconds).note:
        note = own_note
    elif check.verdict != PASS and not sure:
        return check
    elif sure:
        note = "its other frames went on"
    elif check.name == "squawk":
        note = f"it was missing for a while, as it would be for {SILENT_SQUAWK}"
    else:
        note = "it was missing for a while, which reception may explain"
    return with_lapses(check, sure or lapses, bool(sure), note)


def _by_rule(check: Check, rule: Rule, evidence: Evidence, seconds: float) -> Check:
    name, shown = check.name, evidence.indications
    if name == "address" and (first := evidence.first):
        check.verdict, check.measured = PASS, first.icao
        if any(low <= first.address <= high for low, high in _UNALLOTTED):
            throughout(check, first.icao, first, seconds)
        return check
    if name == "level_off" and name not in evidence.tallies:
        return _level_off(check, evidence)
    if name in _OF_INTENT:
        return _intent(check, evidence, seconds)
    check = _unless_lapsed(_by_tallies(check, rule, evidence, seconds), evidence)
    switches = {"ident": shown.idents, "advisory": [shown.advisory]}.get(name, [])
    if presses := max((each.times for each in switches), default=0):
        check.measured = check.measured if check.verdict == FAIL else f"came on {presses}x"
    if check.verdict != FAIL and any(each.is_on and not each.was_off for each in switches):
        check.verdict, check.note = UNKNOWN, "it was on all the while, too briefly to call it stuck"
    if (
        name == "emergency"
        and check.verdict == PASS
        and shown.has_had_odd_emergency
        and not shown.has_had_no_emergency
    ):
        check.verdict, check.note = UNKNOWN, "declared all the while, on an ordinary squawk"
    if name == "level_off":  # a level bust is an event, and no share of the flight
        check.failed_share = None
    if name == "motion" and check.verdict == UNKNOWN and not check.note:
        check.note = "it needs positions and velocities for over 20 s"
    if evidence.implausible and (
        name == "motion" or (name in _SPOOFABLE and check.verdict == FAIL)
    ):
        check.verdict, check.note = UNKNOWN, PERHAPS_SPOOFED
    return check


def _as_expected(expected: Expectation, evidence: Evidence, seconds: float) -> Check:
    key, first = expected.key, evidence.first
    special: dict[str, Sequence[object]] = {
        "address": [first.icao] if first else [],
        "size": evidence.indications.sizes,
        "ident": [
            "yes" if each.times else "no" for each in evidence.indications.idents if each.was_off
        ],
    }
    heard = special.get(key, list(evidence.seen.get(key, ())))
    check = Check(
        f"expected_{key}", f"Expected {key}", UNKNOWN, "not heard", expected.value, "--expect"
    )
    if met := [each for each in heard if expected.is_met_by(each)]:
        check.verdict, check.measured = PASS, str(met[0])
    elif heard:
        last, record = evidence.latest.get(key, heard[-1]), evidence.latest_in.get(key, first)
        before = record.now - first.now if record and first else 0.0
        throughout(check, str(last), record, max(seconds - before, 0.0))
        if len(heard) > 1:
            shown = ", ".join(map(str, heard[-MOST_SHOWN:]))
            check.note = f"it sent {'..., ' * (len(heard) > MOST_SHOWN)}{shown}"
    if key == "size" and heard:
        check.measured = f"code {check.measured}"
    return check


def _notes(evidence: Evidence) -> Iterator[str]:
    versions = evidence.tallies.get("version")
    if not evidence.squitters:
        yield ONLY_RELAYED if evidence.was_relayed and not evidence.has_replied else NO_SQUITTERS
    if evidence.intent.layouts:
        counts = (
            f"{LAYOUT_NAMES.get(k or '', 'no fields')} in {n:,} frames"
            for k, n in evidence.intent.layouts.items()
        )
        yield f"Layout: {', '.join(counts)}"
    elif evidence.intent.replies >= LEAST_SAMPLES and versions and 2 in versions.values:
        yield "It gives its intent in BDS 4,0, but sends no TC 29, which version 2 provides for it"
    sent = evidence.intent.values_sent
    if never := [label for label, seen in sent.items() if not seen]:
        yield f"Never sent: {', '.join(never)}"
    if still := [f"{label} ({_plain(*seen)})" for label, seen in sent.items() if len(seen) == 1]:
        yield f"Never changed: {', '.join(still)}"
    if evidence.doubtful:
        yield f"Doubtful replies, which are not held against it: {evidence.doubtful:,}"
    if any(tally.settled().excused for tally in evidence.tallies.values()):
        yield "It lost GNSS together with aircraft nearby, which points to interference"


def _plain(value: object) -> str:
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else str(value)


def _is_no_aircraft(evidence: Evidence) -> bool:
    """A vehicle, a mast or a beacon. One that says so and flies is judged, and fails for that."""
    category = evidence.indications.category
    says_so = category[0] == "C" if category else not evidence.has_transponder
    return bool(evidence.squitters) and says_so and evidence.fastest_kt <= VEHICLE_KT


def verdict_on(evidence: Evidence, seconds: float, terms: Terms) -> Verdict:
    unheard = "not heard" if evidence.squitters else "no ADS-B"
    checks = [
        Check(name, rule.title, UNKNOWN, unheard, rule.limit, source)
        for name, rule in RULES.items()
        if (source := rule.source(terms.rules))
        if name != "registration" or name in evidence.tallies or name in evidence.unjudged
    ]
    if _is_no_aircraft(evidence) and not terms.is_on_bench:
        note = "It is a vehicle, an obstacle or a beacon, and is not judged as an aircraft"
        return Verdict(UNKNOWN, checks, [note], terms.rules, None, [])
    is_still = terms.is_on_bench and evidence.fastest_kt < STILL_KT
    for place, check in enumerate(checks):
        if is_still and check.name in OF_FLYING:
            check.measured = "not judged, as it stands still"
        else:
            checks[place] = _by_rule(check, RULES[check.name], evidence, seconds)
    rates = [_unless_lapsed(check, evidence) for check in rate_checks(evidence)]
    checks[20:20] = rates  # where they were first released
    if evidence.timing.has_late_copies():
        for check in checks:
            if check.verdict == FAIL and (check in rates or check.name in _OF_TIMES):
                check.verdict, check.note = UNKNOWN, COPIED
    if evidence.squitters < LEAST_SQUITTERS:
        for check in [each for each in checks if each.verdict == FAIL]:
            check.verdict, check.note = UNKNOWN, "too few frames"
    if terms.rules == EASA:
        checks = [under_easa(check, evidence.tallies.get(check.name)) for check in checks]
    expected = [_as_expected(each, evidence, seconds) for each in terms.expected]

    parts = [AIR] * (evidence.airborne_squitters >= LEAST_IN_THE_AIR)
    parts += [GROUND] * (evidence.surface_positions >= (LEAST_ON_THE_GROUND if parts else 1))
    needed = [
        check
        for check in checks
        if check.is_suspect()
        or (check.name in RULES and RULES[check.name].needed in (ALWAYS, *(parts or [AIR])))
        if not (is_still and check.name in OF_FLYING)
    ]
    missing = [check.name for check in needed + expected if check.verdict == UNKNOWN]
    notes = [*_notes(evidence), NOT_CHECKED[terms.rules]]
    if any(check.verdict == FAIL for check in checks + expected):
        verdict = FAIL
    else:
        verdict = PASS if AIR in parts and not missing else UNKNOWN
    if verdict == UNKNOWN and not missing:
        notes.insert(0, "Only the ground part passed: altitude, velocity and rates need the air")
    scope = " and ".join(parts) or AIR
    return Verdict(verdict, checks + expected, notes, terms.rules, scope, missing)
