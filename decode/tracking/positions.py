"""Where is it, and how far can its position be trusted?

A position that is refused spoils nothing else. It goes to a rival line of positions, which is
followed instead once it is the only one that goes on, or proves to be the newer of two feeds.
"""

from typing import Final

from decode.conditions import DEGRADED, GOOD, GOOD_NAC_P, GOOD_NIC, JUMPING, LOST
from decode.contents.cpr import Cpr, near
from decode.contents.position import is_by_satellite
from decode.earth import Point, distance_nm, is_within
from decode.frames.origin import SBS
from decode.freshness import BRIEF, NEVER
from decode.record import Record
from decode.tracking.locator import Locator
from decode.tracking.site import Site

ACCURACY_SECONDS: Final = 30.0
MOST_IN_A_ROW: Final = 4  # refused: then it is the line being followed that was wrong
JUMPING_SECONDS: Final = 30.0
MOST_REFUSALS: Final = 4  # each within JUMPING_SECONDS of the last: fewer are only spikes
FIXLESS_IN_A_ROW: Final = 2
MOST_WITHOUT_POSITION: Final = 40  # other squitters in a row, which is too many for chance
STEP_SLACK_NM: Final = 0.3
UNKNOWN_SPEED_KT: Final = 500.0


class Positions:
    def __init__(self) -> None:
        self.refused_at = NEVER
        self.nic = -1  # of the latest position frame
        self._main = Locator()
        self._rival: Locator | None = None
        self._from_ground: Locator | None = None  # MLAT and TIS-B, which are rougher
        self._in_a_row = 0
        self._refusals = 0
        self.jumping_until = NEVER
        self._fixless = 0
        self._has_no_nic = False
        self._others = 0  # squitters since the latest position frame
        self._nac_p = -1
        self._nac_p_at = NEVER

    def health(self, now: float) -> str | None:
        """None if the aircraft says nothing of it."""
        nac_p = self._nac_p if now - self._nac_p_at <= ACCURACY_SECONDS else -1
        has_stopped = self.nic >= 0 and self._others >= MOST_WITHOUT_POSITION
        if self._fixless >= FIXLESS_IN_A_ROW or has_stopped or (nac_p == 0 and self.nic <= 0):
            return LOST
        if now <= self.jumping_until:
            return JUMPING
        if self.nic < 0:
            return None
        if self._has_no_nic:
            return GOOD if nac_p >= GOOD_NAC_P else DEGRADED
        return DEGRADED if self.nic < GOOD_NIC or 0 <= nac_p < GOOD_NAC_P else GOOD

    def note_other_squitter(self, record: Record) -> None:
        self._others += 1
        if record.nac_p is not None:
            self._nac_p, self._nac_p_at = record.nac_p, record.now

    def note_integrity(self, nic: int, has_fix: bool, has_no_nic: bool) -> None:
        self._others, self._fixless = 0, 0 if has_fix else self._fixless + 1
        if has_fix or self._fixless >= FIXLESS_IN_A_ROW:
            self.nic, self._has_no_nic = nic, has_no_nic

    def own_fix(self, now: float) -> Point | None:
        """Where the aircraft itself has just said that it is, whether or not that is true."""
        return self._main.fix if now - self._main.fixed_at <= BRIEF else None

    def restart(self) -> None:
        self._main, self._rival = Locator(self._main.fix), None

    def locate_from_ground(self, cpr: Cpr, record: Record, site: Site) -> Point | None:
        locator = self._from_ground = self._from_ground or Locator()
        if record.origin == SBS:
            point = locator.locate_whole(cpr, record.now, site, record.time is not None)
        else:
            point = locator.locate(cpr, record.now, site, record.time is not None)
        if point is not None and is_by_satellite(record):  # which no antenna's range limits
            locator.move_to(point, record.now)
        else:
            point = _move(locator, point, record.now, site)
        if locator.has_refused:
            self._from_ground = None
        return point

    def locate(
        self,
        cpr: Cpr,
        record: Record,
        site: Site,
        speed_kt: float | None,
        track_deg: float | None,
        may_switch: bool,
    ) -> Point | None:
        """Sets `refused_at` if the aircraft cannot be there, or `is_late` if it has been."""
        main, now, is_timed = self._main, record.now, record.time is not None
        speed = UNKNOWN_SPEED_KT if speed_kt is None else speed_kt
        point = main.locate(cpr, now, site, is_timed)
        if main.fix is not None and main.has_fix(now) and is_timed and not cpr.on_surface:
            step = near(cpr, main.fix) if point is None else point
            is_long = not is_within(
                main.fix, step, STEP_SLACK_NM + speed * (now - main.fixed_at) / 2400
            )
            if is_long and main.has_passed(step, speed, track_deg):
                record.is_late = True
                return None
        if not main.has_refused:
            self._in_a_row = 0
            return _move(main, point, now, site)
        rival = self._rival = self._rival or Locator(main.fix)
        point = _follow(rival, cpr, record, site)
        if rival.has_refused and self._in_a_row >= MOST_IN_A_ROW:
            self._rival = None
        if point is not None and main.fix and rival.has_passed(main.fix, speed, track_deg):
            self._switch(rival)
            self._refusals, self.jumping_until, self.refused_at = 0, NEVER, NEVER
            return point
        self._count_refusal(now)
        if point is None or self._in_a_row < MOST_IN_A_ROW or not may_switch:
            return None
        self._switch(rival)
        return point

    def _switch(self, rival: Locator) -> None:
        self._main, self._rival, self._in_a_row = rival, self._main, 0

    def _count_refusal(self, now: float) -> None:
        self._refusals = self._refusals + 1 if now - self.refused_at <= JUMPING_SECONDS else 1
        self.refused_at, self._in_a_row = now, self._in_a_row + 1
        if self._refusals >= MOST_REFUSALS:
            self.jumping_until = now + JUMPING_SECONDS


def _follow(locator: Locator, cpr: Cpr, record: Record, site: Site) -> Point | None:
    point = locator.locate(cpr, record.now, site, record.time is not None)
    return _move(locator, point, record.now, site)


def _move(locator: Locator, point: Point | None, now: float, site: Site) -> Point | None:
    if point is None:
        return None
    if site.max_range_nm and site.antenna and distance_nm(site.antenna, point) > site.max_range_nm:
        return None
    locator.move_to(point, now)
    return point
