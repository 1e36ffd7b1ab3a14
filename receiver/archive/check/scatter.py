"""Do an aircraft's positions scatter more than the accuracy that it claims, its NACp, allows?

Each position is held against the line between its neighbours. A log's times are too rough to show
an error along the track, so in the air only the part across it counts. An error that changes
slowly, as most of GNSS's do, does not show.
"""

import math
import statistics
from typing import Final

from decode.conditions import UNTRUSTED
from decode.contents.cpr import cpr_in
from decode.earth import DEGREE, turn_deg
from decode.record import Record
from receiver.archive.check.kinematics import Judge

# By NACp, the radius in metres that holds 95 % of its positions.
RADIUS_M: Final = {7: 185.2, 8: 92.6, 9: 30.0, 10: 10.0, 11: 3.0}
METRES_A_DEGREE: Final = 111_120.0
LONGEST_SECONDS: Final = 3.0  # from a position to the next but one
TAXIING_KT: Final = 30.0  # slower than this, rough times move a position little
SAMPLES: Final = 20  # that give one estimate
# From the median miss along one axis to that radius. The line has half of the scatter again.
RADIUS_A_MEDIAN: Final = 2.45 / 0.6745 / math.sqrt(1.5)
TOLERANCE: Final = 2.0  # times the radius
CODING_M: Final = 15.0  # what the steps of CPR and a turn add

Fix = tuple[float, float, float]  # its time, latitude and longitude


class Scatter:
    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._nac_p = 0
        self._track_deg: float | None = None
        self._flown: list[Fix] = []
        self._taxied: list[list[Fix]] = [[], []]  # by CPR format
        self._misses_m: list[float] = []

    def add(self, squitter: Record) -> None:
        if squitter.nac_p is not None and squitter.nac_p != self._nac_p:
            self._nac_p = squitter.nac_p
            self._misses_m.clear()
        if squitter.type_code == 19:
            self._track_deg = squitter.track_deg
        if squitter.nic is None or squitter.time is None or squitter.is_late:
            return
        if squitter.on_ground:
            self._add_surface(squitter)
        elif squitter.latitude is not None and squitter.longitude is not None:
            self._flown = [*self._flown[-2:], (squitter.now, squitter.latitude, squitter.longitude)]
            if self._track_deg is not None and squitter.gnss not in UNTRUSTED:
                self._measure(self._flown, self._track_deg + 90, squitter)

    def _add_surface(self, squitter: Record) -> None:
        """With no antenna it has no position, but its place in its zone moves the same."""
        cpr = cpr_in(squitter.me, squitter.type_code)
        if cpr is not None and (squitter.speed_kt() or 0.0) <= TAXIING_KT:
            fix = squitter.now, cpr.north * cpr.span / (60 - cpr.odd), 0.0
            fixes = self._taxied[cpr.odd] = [*self._taxied[cpr.odd][-2:], fix]
            self._measure(fixes, 0.0, squitter)

    def _measure(self, fixes: list[Fix], axis_deg: float, squitter: Record) -> None:
        """Note how far the middle one of three is from their line, in this direction."""
        if len(fixes) < 3 or not 0 < fixes[2][0] - fixes[0][0] <= LONGEST_SECONDS:
            return
        first, middle, last = fixes
        share = (middle[0] - first[0]) / (last[0] - first[0])
        north = middle[1] - first[1] - share * (last[1] - first[1])
        east = turn_deg(first[2], middle[2]) - share * turn_deg(first[2], last[2])
        east *= math.cos(middle[1] * DEGREE)
        miss = north * math.cos(axis_deg * DEGREE) + east * math.sin(axis_deg * DEGREE)
        self._misses_m.append(abs(miss) * METRES_A_DEGREE)
        if len(self._misses_m) < SAMPLES:
            return
        radius_m = RADIUS_A_MEDIAN * statistics.median(self._misses_m)
        self._misses_m.clear()
        if (claimed_m := RADIUS_M.get(self._nac_p)) is not None:
            fits = radius_m <= TOLERANCE * claimed_m + CODING_M
            said = (
                f"they scatter by {radius_m:.0f} m, and NACp {self._nac_p} claims {claimed_m:g} m"
            )
            self._judge("position_accuracy", fits, "borne out" if fits else said, squitter)
