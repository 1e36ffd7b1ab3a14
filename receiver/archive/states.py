"""An aircraft's state at one moment, with nothing that has gone stale."""

from decode.tracking.aircraft import Aircraft
from decode.tracking.profile import profile_of
from receiver.archive.playing import PRESENT_SECONDS, Tick
from receiver.pipeline.station import Station

# Squitters come twice a second, and a radar's registers once in a turn or two of its antenna.
SQUITTER_SECONDS, REGISTER_SECONDS = 10.0, 30.0
INTENT_KEYS = (
    *("layout", "selected_altitude_ft", "altitude_source", "baro_setting_hpa"),
    *("selected_heading_deg", "heading_type", "autopilot", "vnav", "altitude_hold", "approach"),
    "lnav",
)
Row = dict[str, object]


def _intent(aircraft: Aircraft, now: float) -> Row:
    intent = aircraft.intent(now)
    if intent is None or intent.time is None or now - intent.time > REGISTER_SECONDS:
        return {}
    profile = profile_of(aircraft, intent, now)
    return {key: getattr(intent, key) for key in INTENT_KEYS} | {
        "intent_origin": intent.origin,
        "fms_altitude_ft": aircraft.fms_altitude_ft.within(REGISTER_SECONDS, now),
        "level_off_s": profile.level_off_seconds() if profile else None,
    }


def state_of(aircraft: Aircraft, tick: Tick) -> Row:
    now, brief, slow = tick.time, SQUITTER_SECONDS, REGISTER_SECONDS
    row: Row = {
        "time": now,
        "timestamp": tick.timestamp,
        "icao": aircraft.icao,
        "callsign": aircraft.callsign.get(now),
        "squawk": aircraft.squawk.get(now),
        "category": aircraft.category.get(now),
        "on_ground": aircraft.on_ground.within(slow, now),
        "altitude_ft": aircraft.altitude_ft.within(brief, now),
        "gnss_altitude_ft": aircraft.gnss_altitude_ft.within(brief, now),
        "ground_speed_kt": aircraft.ground_speed_kt.within(brief, now),
        "track_deg": aircraft.track_deg.within(brief, now),
        "ias_kt": aircraft.ias_kt.within(slow, now),
        "tas_kt": aircraft.tas_kt.within(slow, now),
        "mach": aircraft.mach.within(slow, now),
        "magnetic_heading_deg": aircraft.magnetic_heading_deg.within(brief, now),
        "true_heading_deg": aircraft.true_heading_deg.within(brief, now),
        "roll_deg": aircraft.roll_deg.within(brief, now),
        "track_rate_dps": aircraft.track_rate_dps.within(brief, now),
        "temperature_c": aircraft.temperature_c.within(slow, now),
        "emergency": aircraft.emergency.within(slow, now),
        "advisory": aircraft.advisory.get(now),
        "adsb_version": aircraft.status.version if aircraft.status else None,
        **_intent(aircraft, now),
    }
    if now - max(aircraft.baro_rate_fpm.time, aircraft.gnss_rate_fpm.time) <= brief:
        row["vertical_rate_fpm"] = aircraft.vertical_rate_fpm(now)
    if (point := aircraft.position.within(brief, now)) and aircraft.integrity:
        row["latitude"], row["longitude"] = point
        row["origin"], row["nic"] = aircraft.position.origin, aircraft.integrity.nic
        row["position_age_s"] = round(max(now - aircraft.position.time, 0), 3)
    if wind := aircraft.wind.within(slow, now):
        row["wind_speed_kt"], row["wind_from_deg"] = wind
    return row


def present(station: Station, tick: Tick) -> list[Aircraft]:
    heard = [each for each in station.listed() if tick.time - each.last_heard <= PRESENT_SECONDS]
    return sorted(heard, key=lambda each: each.icao)
