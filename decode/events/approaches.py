"""Follow one aircraft from each of its approaches to the next."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.airfields.atlas import HIGHEST_FIELD_FT
from decode.airfields.matching import ARRIVING, place_of
from decode.conditions import LOST, UNTRUSTED
from decode.events.approach import LARGE, MOVING_FPM, Approach, limits_of
from decode.events.event import GO_AROUND, Finding
from decode.freshness import BRIEF, NEVER
from decode.phase import FASTEST_FINAL_KT
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.phase import rate_of
from decode.tracking.sightings import sighting_of

HIGHEST_FINAL_FT: Final = HIGHEST_FIELD_FT + LARGE.final_ft


@mypyc_attr(serializable=True)
class Approaches:
    def __init__(self, runways: str | None) -> None:
        self.latest: Approach | None = None
        self._runways = runways
        self._taken_at = NEVER
        self._second = -1  # of the clock, in which it was last sighted in the air
        self._finding: Finding | None = None

    def add(self, aircraft: Aircraft, record: Record) -> None:
        """Take a position squitter. To give the same one again changes nothing."""
        if record.now == self._taken_at or not aircraft.is_followed_by(record):
            return
        self._taken_at = record.now
        approach = self.latest
        if approach is not None and approach.is_over:
            approach = None
        if not record.on_ground:
            self._fly(aircraft, record, approach)
        elif approach is not None:
            speed_kt = aircraft.ground_speed_kt.within(1.0, record.now)
            approach.roll(sighting_of(aircraft, record), record.now, speed_kt, self._runways)

    def _fly(self, aircraft: Aircraft, record: Record, approach: Approach | None) -> None:
        if approach is None and aircraft.trend.rate_fpm > -MOVING_FPM:
            return
        now, second = record.now, int(record.clock())
        feet = aircraft.altitude_ft.within(BRIEF, now)
        if feet is None:
            feet = aircraft.gnss_altitude_ft.within(BRIEF, now)
        if feet is None or second == self._second:
            return
        is_fast = (aircraft.ground_speed_kt.value or 0.0) > FASTEST_FINAL_KT
        if approach is None and (feet > HIGHEST_FINAL_FT or is_fast):
            return
        seen = sighting_of(aircraft, record) if aircraft.trend.is_fresh(now) else None
        if seen is None and approach is not None and approach.is_established():
            rate_fpm = rate_of(aircraft, now)
            gnss = aircraft.gnss(now)
            if rate_fpm is not None and (gnss == LOST or gnss in UNTRUSTED):
                seen = approach.by_altitude(now, float(feet), rate_fpm)
        if seen is None:
            return
        self._second = second
        if approach is None:
            place = place_of(seen, ARRIVING, limits_of(seen).final_ft, self._runways)
            if place is not None:
                self.latest = Approach(place, seen, float(feet))
            return
        selected_ft = aircraft.altimeter.selection_ft(aircraft.intent(now))
        approach.fly(seen, float(feet), selected_ft, self._runways)
        if approach.outcome == GO_AROUND:
            place = approach.place
            where = f"{place.airport} {place.runway or ''}{place.side or ''}".strip()
            height_ft = approach.reported_height_ft()
            self._finding = Finding(GO_AROUND, height_ft, where, approach.lowest.time)

    def take_finding(self) -> Finding | None:
        """The go-around that the latest squitter has confirmed."""
        finding, self._finding = self._finding, None
        return finding
