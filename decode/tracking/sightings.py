"""Write down an aircraft as a `Sighting`."""

from typing import Final

from decode.airfields.sighting import Sighting
from decode.record import Record
from decode.tracking.aircraft import Aircraft

HEARD_SECONDS: Final = 15.0
STALE_SECONDS: Final = 2.0
STRAIGHT_DPS: Final = 0.7
GEOID_FT: Final = 400.0  # the most by which a GNSS height differs from one on the QNH


def _is_qnh(offset_ft: float, gnss_offset_ft: int) -> bool:
    """Whether its baro setting gives its height above the sea. It may be a QFE, or stuck."""
    return offset_ft != 0.0 and abs(offset_ft - gnss_offset_ft) <= GEOID_FT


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
    if height is not None and feet is not None:  # it has climbed or sunk since that was sent
        seconds = aircraft.altitude_ft.time - aircraft.gnss_altitude_ft.time
        height += round(aircraft.trend.rate_fpm * seconds / 60) if seconds > STALE_SECONDS else 0
    seen.is_true_height = height is not None or offset_ft != 0.0
    if feet is not None and (height is None or _is_qnh(offset_ft, height - feet)):
        seen.feet = feet + offset_ft
    elif height is not None:
        seen.feet = float(height)
    seen.track_deg = aircraft.track_deg.within(HEARD_SECONDS, now)
    seen.speed_kt = aircraft.ground_speed_kt.within(HEARD_SECONDS, now)
    if aircraft.trend.is_fresh(now):
        seen.rate_fpm = aircraft.trend.rate_fpm
        seen.is_straight = abs(aircraft.trend.turn_dps) < STRAIGHT_DPS
    return seen
