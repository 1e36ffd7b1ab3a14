"""Write down an aircraft as a `Sighting`."""

from typing import Final

from decode.airfields.sighting import Sighting
from decode.record import Record
from decode.tracking.aircraft import Aircraft

HEARD_SECONDS: Final = 15.0
STRAIGHT_DPS: Final = 0.7


def sighting_of(aircraft: Aircraft, record: Record) -> Sighting | None:
    """None unless this position squitter has given it a position that is trusted."""
    now, point = record.now, aircraft.position.value
    if point is None or not aircraft.is_placed_at(now):
        return None
    seen = Sighting(now, point, aircraft.category.value)
    seen.date = record.date()
    seen.on_ground = bool(record.on_ground)
    if seen.on_ground:
        seen.track_deg = aircraft.track_deg.within(1.0, now)
        seen.speed_kt = aircraft.ground_speed_kt.within(1.0, now)
        return seen
    offset_ft = aircraft.altimeter.sent_offset_ft
    feet = aircraft.altitude_ft.within(HEARD_SECONDS, now)
    height = aircraft.gnss_altitude_ft.within(HEARD_SECONDS, now)
    seen.is_true_height = height is not None or offset_ft != 0.0
    if feet is not None and (offset_ft or height is None):
        seen.feet = feet + offset_ft
    elif height is not None:
        seen.feet = float(height)
    seen.track_deg = aircraft.track_deg.within(HEARD_SECONDS, now)
    seen.speed_kt = aircraft.ground_speed_kt.within(HEARD_SECONDS, now)
    if aircraft.trend.is_fresh(now):
        seen.rate_fpm = aircraft.trend.rate_fpm
        seen.is_straight = abs(aircraft.trend.turn_dps) < STRAIGHT_DPS
    return seen
