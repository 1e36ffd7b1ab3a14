"""Read from the tracker what a prediction needs."""

from decode.conditions import APPROACH
from decode.freshness import MOTION
from decode.outlook.motion import HorizontalMotion, VerticalMotion
from decode.outlook.profile import profile_of
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.phase import phase_of


def vertical_motion(aircraft: Aircraft, intent: Record | None, now: float) -> VerticalMotion | None:
    altitude, trend = aircraft.altitude_ft.within(MOTION, now), aircraft.trend
    if altitude is None or aircraft.on_ground.value:
        return None
    has_trend = trend.is_fresh(now) and trend.has_rate
    if has_trend:
        rate = trend.rate_fpm
    elif (replied := aircraft.vertical_rate_fpm(now)) is not None:
        rate = float(replied)
    else:
        return None
    return VerticalMotion(
        altitude_ft=altitude,
        age_s=now - aircraft.altitude_ft.time,
        speed_kt=aircraft.ground_speed_kt.get(now) or 0.0,
        rate_fpm=rate,
        usual_fpm=trend.usual_rate_fpm if has_trend else None,
        swing_fpm=trend.swing_fpm,
        energy_fpm=trend.energy_fpm,
        selection_ft=aircraft.altimeter.selection_ft(intent),
        selection_age_s=now - trend.altitude_set_at,
        is_on_glide_path=rate < 0 and phase_of(aircraft, now) == APPROACH,
        is_in_approach_mode=intent is not None and bool(intent.approach),
        sea_level_ft=-aircraft.altimeter.sent_offset_ft,
    )


def horizontal_motion(aircraft: Aircraft, now: float) -> HorizontalMotion | None:
    point, trend = aircraft.position.within(MOTION, now), aircraft.trend
    speed, track = aircraft.ground_speed_kt.get(now), aircraft.track_deg.get(now)
    if point is None or speed is None or track is None:
        return None
    if aircraft.on_ground.value or not aircraft.is_trusted(now):
        return None
    has_trend = trend.is_fresh(now) and not aircraft.is_gnss_false(now)
    return HorizontalMotion(
        point=point,
        age_s=now - aircraft.position.time,
        speed_kt=speed,
        track_deg=track,
        has_trend=has_trend,
        turn_dps=trend.turn_dps,
        acceleration_kt_s=trend.acceleration_kt_s,
        turn_age_s=now - trend.turned_at,
        heading_age_s=now - trend.heading_set_at,
        wind=aircraft.wind.get(now),
        tas_kt=aircraft.tas_kt.get(now),
        date=trend.date,
    )


def level_off_seconds(aircraft: Aircraft, intent: Record, now: float) -> float | None:
    """How soon it will reach the altitude that this intent selects."""
    if intent.selected_altitude_ft is None:
        return None
    motion = vertical_motion(aircraft, intent, now)
    return profile_of(motion).level_off_seconds() if motion else None
