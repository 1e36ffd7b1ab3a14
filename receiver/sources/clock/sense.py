"""Check a clock against the traffic: how often aircraft squitter, and how far they move."""

import functools
import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from decode.bds62.layouts import STANDARD
from decode.contents.cpr import Cpr, cpr_in, from_pair
from decode.contents.reading import read_frame
from decode.earth import Point, distance_nm
from receiver.sources.clock.dates import unix_unit_of
from receiver.sources.clock.scales import OF_NUMBERS, SECONDS, SPREADSHEET, UNIX, Scale

# Positions and velocities are each sent every 0.4 to 0.6 s.
INTERVAL_SECONDS, USUAL_SECONDS = (0.38, 0.62), (0.44, 0.56)
LEAST_GAPS = 5
SPARSEST_SECONDS = 15.0  # a log in which the usual gap is longer has hardly any tracks
MOST_AIRCRAFT, MOST_FRAMES = 20, 120  # that are looked at, and of each
LEAST_FLOWN_SECONDS, MOTION_SLACK = 3.0, 1.2
LONGEST_STEP_NM = 5.0


class Verdict(NamedTuple):
    scale: Scale
    is_checked: bool
    is_flown: bool = False  # motion bears it out, and not only the rate of the squitters


Span = tuple[float, float]  # two stamps


def _legs(heard: list[tuple[float, bytes]]) -> list[tuple[Span, float]]:
    """One aircraft's steps from place to place, each with the seconds that it must have taken."""
    legs = []
    speed: float | None = None
    half: Cpr | None = None
    last: tuple[float, Point] | None = None
    for stamp, data in heard[:MOST_FRAMES]:
        if (record := read_frame(data, STANDARD)) is None:
            continue
        if record.tc == 19:
            speed = record.speed_kt()
        elif cpr := cpr_in(record.me, record.type_code):
            if half and half.odd != cpr.odd and (point := from_pair(cpr, half, None)):
                if last and speed and (flown := distance_nm(last[1], point)) < LONGEST_STEP_NM:
                    legs.append(((last[0], stamp), 3600 * flown / speed))
                last = stamp, point
            half = cpr
    return legs


class _Traffic:
    def __init__(self, stamped: Sequence[tuple[float, bytes]]) -> None:
        by_aircraft: dict[bytes, list[tuple[float, bytes]]] = defaultdict(list)
        for stamp, data in stamped:
            if len(data) == 14 and data[0] >> 3 == 17 and 9 <= data[4] >> 3 <= 19:
                by_aircraft[data[1:4]].append((stamp, data))
        best_heard = sorted(by_aircraft.values(), key=len)[-MOST_AIRCRAFT:]
        self._best_heard = best_heard
        self._spans: list[Span] = [
            span
            for heard in best_heard
            for is_velocity in (True, False)
            for span in itertools.pairwise(
                s for s, data in heard if (data[4] >> 3 == 19) == is_velocity
            )
        ]

    @functools.cached_property
    def _legs(self) -> list[tuple[Span, float]]:
        return [leg for heard in self._best_heard for leg in _legs(heard)]

    def gaps(self, scale: Scale) -> list[float]:
        """Without those that leap from one receiver's clock to another's."""
        gaps = sorted(
            gap
            for one, other in self._spans
            if (gap := scale.seconds(other) - scale.seconds(one)) >= 0
        )
        return gaps if len(gaps) >= LEAST_GAPS else []

    def keeps_cadence(self, scale: Scale) -> bool:
        gaps = [gap for gap in self.gaps(scale) if gap > 0.01]  # the rest are copies
        if len(gaps) < LEAST_GAPS:
            return False
        single = [gap for gap in gaps if gap <= INTERVAL_SECONDS[1]]
        too_soon = sum(gap < INTERVAL_SECONDS[0] for gap in single)
        if len(single) < 0.25 * len(gaps) or too_soon > 0.1 * len(single):
            return False
        return USUAL_SECONDS[0] <= sum(single) / len(single) <= USUAL_SECONDS[1]

    def keeps_pace(self, scale: Scale) -> bool:
        legs = [
            (scale.seconds(other) - scale.seconds(one), took) for (one, other), took in self._legs
        ]
        legs = [(counted, took) for counted, took in legs if 0 <= counted < 10 * took + 2]
        flown = sum(took for _, took in legs)
        if flown < LEAST_FLOWN_SECONDS or 2 * len(legs) < len(self._legs):
            return False
        return 1 / MOTION_SLACK < sum(counted for counted, _ in legs) / flown < MOTION_SLACK

    def is_possible(self, scale: Scale) -> bool:
        gaps = self.gaps(scale)
        if not gaps:
            return False
        median = (gaps[len(gaps) // 2] + gaps[(len(gaps) - 1) // 2]) / 2
        return sum(gaps) / len(gaps) > 0.2 and median < SPARSEST_SECONDS


def scale_of(stamped: Sequence[tuple[float, bytes]], scales: Sequence[Scale]) -> Verdict:
    """The first scale is the usual one. While that is possible, only motion can overrule it.

    The rate of the squitters is weaker evidence, since a log may have been thinned.
    """
    stamps = [stamp for stamp, _ in stamped]
    usual, traffic = scales[0], _Traffic(stamped)
    # A few stamps may be garbled.
    allowed = [s for s in scales if sum(map(s.allows, stamps)) >= 0.98 * len(stamps)]
    scores = {s: 2 * traffic.keeps_pace(s) + traffic.keeps_cadence(s) for s in allowed}
    best = max(allowed, key=scores.__getitem__, default=usual)
    if (score := scores.get(best, 0)) >= 2:
        return Verdict(usual if scores.get(usual) and score < 3 else best, True, True)
    if score and (best is usual or not traffic.is_possible(usual)):
        return Verdict(best, True)
    possible = [scale for scale in allowed if traffic.is_possible(scale)]
    if traffic.gaps(usual) and usual not in possible and len(possible) == 1:
        return Verdict(possible[0], False)
    return Verdict(usual, False)


def is_in_seconds(stamped: Sequence[tuple[float, bytes]]) -> bool:
    """Whether the traffic bears that out."""
    traffic = _Traffic(stamped)
    return traffic.keeps_cadence(SECONDS) or traffic.keeps_pace(SECONDS)


def _is_spreadsheet(stamped: Sequence[tuple[float, bytes]]) -> bool:
    """As seconds, these would put an aircraft's squitters closer than it can send them."""
    stamps = [stamp for stamp, _ in stamped]
    if not all(map(SPREADSHEET.allows, stamps)):
        return False
    senders = [data[1:4] for _, data in stamped if data[0] >> 3 == 17]
    most = max(map(senders.count, set(senders[:100])), default=0)
    # Up to six squitters a second. A single row with five decimals or more is taken for days too.
    if most > 1:
        return max(stamps) - min(stamps) < (most - 1) / 60
    return max(stamps) - min(stamps) < 0.01 and any(round(stamp, 3) != stamp for stamp in stamps)


def _unix_unless_disproved(stamped: Sequence[tuple[float, bytes]], unix: Scale) -> Verdict:
    """A count can be as large as Unix time. Then the traffic shows it to run at another rate."""
    dated = [(unix.seconds(stamp), data) for stamp, data in stamped if unix.allows(stamp)]
    # Frames of the same whole second stay in the order in which they were heard.
    if is_in_seconds(sorted(dated, key=lambda row: row[0])):
        return Verdict(unix, True, True)
    other = scale_of(stamped, OF_NUMBERS)
    example = next(stamp for stamp, _ in stamped if unix.allows(stamp))
    is_same_rate = abs(other.scale.seconds(example) - unix.seconds(example)) < 1
    is_sparse = dated[-1][0] - dated[0][0] >= len(dated)
    if not is_same_rate and (other.is_flown or (other.is_checked and is_sparse)):
        return other
    return Verdict(unix, False)


def scale_of_numbers(stamped: Sequence[tuple[float, bytes]], stated: Scale | None) -> Verdict:
    """What a log's bare numbers count. `stated` is the user's word for whole counts."""
    units = Counter(unit for stamp, _ in stamped if (unit := unix_unit_of(stamp)))
    if units:
        verdict = _unix_unless_disproved(stamped, UNIX[units.most_common(1)[0][0]])
        if verdict.scale.gives_dates:
            return verdict
    elif _is_spreadsheet(stamped):
        return Verdict(SPREADSHEET, True)
    else:
        verdict = scale_of(stamped, OF_NUMBERS)
    is_whole = all(stamp == int(stamp) for stamp, _ in stamped)
    return Verdict(stated, True) if stated and is_whole else verdict
