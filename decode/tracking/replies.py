"""Take a reply into its aircraft, unless any part of it contradicts better evidence."""

from typing import Final

from decode.contents.bds60 import HeadingAndSpeed
from decode.contents.register import Register
from decode.frames.header import flight_status_of
from decode.frames.origin import MLAT_RANK
from decode.freshness import MINUTE
from decode.record import INTENT_BDS, Record
from decode.tracking.air_data import add_true_heading, add_weather
from decode.tracking.aircraft import Aircraft
from decode.tracking.intent import take_intention
from decode.tracking.registers import fill_register

RUNWAY_KT: Final = 190
TAXIING_KT: Final = 40  # slower than this, systems disagree about the track


def take_reply(aircraft: Aircraft, record: Record) -> None:
    now, register = record.now, fill_register(record, aircraft)
    if now <= aircraft.duplicate.wary_until:
        record.is_set_aside = True
        return
    alone = now - aircraft.squitter.time > MINUTE or aircraft.squitter.rank == MLAT_RANK
    has_altitude = record.altitude_ft is not None
    altitude = aircraft.altitude_ft.hear(record.altitude_ft, now, alone)
    squawk = aircraft.squawk.hear(record.squawk, now, alone)
    ground = aircraft.on_ground.hear(record.on_ground, now, alone)
    if ground is False and TAXIING_KT < (aircraft.ground_speed_kt.get(now) or 0.0) < RUNWAY_KT:
        ground = None  # on the runway its squitters and replies change over seconds apart
    if altitude is False or squawk is False or ground is False:
        record.doubtful = True
        return
    if record.bds is not None and not _take_register(aircraft, register, record, alone):
        record.doubtful = True
        return
    if not (altitude and squawk and ground):
        record.is_set_aside = True
        return
    aircraft.on_ground.offer(record.on_ground, record)
    aircraft.squawk.offer(record.squawk, record)
    if has_altitude:
        aircraft.take_altitude(record)
    if record.tcas_ra_active is not None:
        aircraft.take_distress(record)
    if record.df in (4, 5, 20, 21) and record.data:
        alert, ident = flight_status_of(record.data)
        aircraft.alert.offer(alert, record)
        aircraft.ident.offer(ident, record)


def _take_register(
    aircraft: Aircraft, register: Register | None, record: Record, alone: bool
) -> bool:
    """False if it contradicts better evidence."""
    if record.bds == INTENT_BDS:
        return take_intention(aircraft, record, alone)
    if isinstance(register, HeadingAndSpeed):
        return _take_heading_and_speed(aircraft, register, record)
    if record.bds == "5,0":
        return _take_track_and_turn(aircraft, record)
    if record.callsign is not None:
        if heard := aircraft.callsign.hear(record.callsign, record.now, alone):
            aircraft.callsign.offer(record.callsign, record)
        else:
            record.is_set_aside = True
        return heard is not False
    if record.wind_speed_kt is not None and record.wind_from_deg is not None:
        aircraft.wind.offer((float(record.wind_speed_kt), record.wind_from_deg), record)
        aircraft.temperature_c.offer(record.temperature_c, record)
    return True


def _take_track_and_turn(aircraft: Aircraft, record: Record) -> bool:
    now, knots = record.now, record.speed_kt()
    speed = aircraft.ground_speed_kt.hear(knots, now)
    track = aircraft.track_deg.hear(record.track_deg if (knots or 0.0) > TAXIING_KT else None, now)
    if not (aircraft.tas_kt.hear(record.tas_kt, now) and speed and track):
        return False
    aircraft.ground_speed_kt.offer(knots, record)
    aircraft.track_deg.offer(record.track_deg, record)
    aircraft.tas_kt.offer(record.tas_kt, record)
    aircraft.roll_deg.offer(record.roll_deg, record)
    aircraft.track_rate_dps.offer(record.track_rate_dps, record)
    add_weather(aircraft, record)
    return True


def _take_heading_and_speed(aircraft: Aircraft, register: HeadingAndSpeed, record: Record) -> bool:
    now, heading = record.now, None if aircraft.on_ground.value else register.magnetic_heading_deg
    ias, mach = aircraft.ias_kt.hear(register.ias_kt, now), aircraft.mach.hear(register.mach, now)
    if not (aircraft.magnetic_heading_deg.hear(heading, now) and ias and mach):
        return False
    aircraft.magnetic_heading_deg.offer(register.magnetic_heading_deg, record)
    aircraft.ias_kt.offer(register.ias_kt, record)
    aircraft.mach.offer(register.mach, record)
    aircraft.baro_rate_fpm.offer(register.baro_rate_fpm, record)
    aircraft.gnss_rate_fpm.offer(register.inertial_rate_fpm, record)
    add_true_heading(aircraft, record)
    add_weather(aircraft, record)
    return True
