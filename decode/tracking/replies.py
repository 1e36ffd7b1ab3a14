"""Take a reply into its aircraft, unless any part of it contradicts better evidence."""

from decode.contents.advisory import Advisory
from decode.contents.base import Register
from decode.contents.bds40 import SelectedIntention
from decode.contents.bds44 import Weather
from decode.contents.bds50 import TrackAndTurn
from decode.contents.bds60 import HeadingAndSpeed
from decode.contents.identification import CallsignRegister
from decode.contents.reply import Reply
from decode.frames.origin import MLAT, REPLY
from decode.message import Message, set_aside
from decode.tracking.air_data import add_true_heading, add_weather
from decode.tracking.aircraft import Aircraft
from decode.tracking.datum import FRESH_SECONDS
from decode.tracking.registers import fill_from, likeliest
from decode.tracking.squitters import join_intent

RUNWAY_KT = 190
TAXIING_KT = 40  # slower than this, systems disagree about the track


def take_reply(aircraft: Aircraft, reply: Reply, message: Message, now: float) -> None:
    register = likeliest(reply, aircraft, now) if reply.candidates else None
    if register:
        fill_from(register, message)
    if now <= aircraft.strangers.wary_until:
        set_aside(message)
        return
    alone = now - aircraft.squitter.time > FRESH_SECONDS or aircraft.squitter.origin == MLAT
    altitude = reply.altitude_ft is None or aircraft.altitude_ft.hear(reply.altitude_ft, now, alone)
    squawk = reply.squawk is None or aircraft.squawk.hear(reply.squawk, now, alone)
    ground = aircraft.on_ground.hear(message.on_ground, now, alone)
    if ground is False and TAXIING_KT < (aircraft.ground_speed_kt.get(now) or 0) < RUNWAY_KT:
        ground = None  # on the runway its squitters and replies change over seconds apart
    if altitude is False or squawk is False or ground is False:
        message.doubtful = True
        return
    if register and not _take_register(aircraft, register, message, now, alone):
        message.doubtful = True
        return
    if not (altitude and squawk and ground):
        set_aside(message)
        return
    aircraft.on_ground.offer(message.on_ground, now, REPLY)
    if reply.altitude_ft is not None:
        aircraft.altitude_ft.offer(reply.altitude_ft, now, REPLY)
    elif reply.squawk is not None:
        aircraft.squawk.offer(reply.squawk, now, REPLY)
    if reply.alert is not None:
        aircraft.alert.offer(reply.alert, now, REPLY)
        aircraft.ident.offer(reply.ident, now, REPLY)


def _take_register(
    aircraft: Aircraft, register: Register, message: Message, now: float, alone: bool
) -> bool:
    """False if it contradicts better evidence."""
    match register:
        case SelectedIntention():
            return _take_intention(aircraft, register, message, now, alone)
        case HeadingAndSpeed():
            return _take_heading_and_speed(aircraft, register, message, now)
        case TrackAndTurn():
            return _take_track_and_turn(aircraft, register, message, now)
        case CallsignRegister():
            if heard := aircraft.callsign.hear(register.callsign, now, alone):
                aircraft.callsign.offer(register.callsign, now, REPLY)
            else:
                set_aside(message)
            return heard is not False
        case Weather():
            aircraft.wind.offer((register.wind_speed_kt, register.wind_from_deg), now, REPLY)
            aircraft.temperature_c.offer(register.temperature_c, now, REPLY)
        case Advisory():
            aircraft.tcas_ra_active.offer(register.is_active, now, REPLY)
            aircraft.advisory.offer(register.words, now, REPLY)
    return True


def _take_intention(
    aircraft: Aircraft, register: SelectedIntention, message: Message, now: float, alone: bool
) -> bool:
    mcp = aircraft.mcp_altitude_ft.hear(register.mcp_altitude_ft, now, alone)
    fms = aircraft.fms_altitude_ft.hear(register.fms_altitude_ft, now, alone)
    baro = aircraft.baro_setting_hpa.hear(register.baro_setting_hpa, now, alone)
    if mcp is False or (fms is False and register.mcp_altitude_ft is None):
        return False
    if mcp and fms and baro:
        aircraft.intention.offer(message, now, REPLY)
    else:
        set_aside(message)
    if mcp:
        aircraft.mcp_altitude_ft.offer(register.mcp_altitude_ft, now, REPLY)
    if fms:
        aircraft.fms_altitude_ft.offer(register.fms_altitude_ft, now, REPLY)
    if baro:
        aircraft.baro_setting_hpa.offer(register.baro_setting_hpa, now, REPLY)
    join_intent(aircraft, message, now)
    return True


def _take_track_and_turn(
    aircraft: Aircraft, register: TrackAndTurn, message: Message, now: float
) -> bool:
    moving = (register.ground_speed_kt or 0) > TAXIING_KT
    speed = aircraft.ground_speed_kt.hear(register.ground_speed_kt, now)
    track = aircraft.track_deg.hear(register.track_deg if moving else None, now)
    if not (aircraft.tas_kt.hear(register.tas_kt, now) and speed and track):
        return False
    aircraft.ground_speed_kt.offer(register.ground_speed_kt, now, REPLY)
    aircraft.track_deg.offer(register.track_deg, now, REPLY)
    aircraft.tas_kt.offer(register.tas_kt, now, REPLY)
    aircraft.roll_deg.offer(register.roll_deg, now, REPLY)
    aircraft.track_rate_dps.offer(register.track_rate_dps, now, REPLY)
    add_weather(aircraft, message, now)
    return True


def _take_heading_and_speed(
    aircraft: Aircraft, register: HeadingAndSpeed, message: Message, now: float
) -> bool:
    heading = None if aircraft.on_ground.value else register.magnetic_heading_deg
    ias, mach = aircraft.ias_kt.hear(register.ias_kt, now), aircraft.mach.hear(register.mach, now)
    if not (aircraft.magnetic_heading_deg.hear(heading, now) and ias and mach):
        return False
    aircraft.magnetic_heading_deg.offer(register.magnetic_heading_deg, now, REPLY)
    aircraft.ias_kt.offer(register.ias_kt, now, REPLY)
    aircraft.mach.offer(register.mach, now, REPLY)
    aircraft.baro_rate_fpm.offer(register.baro_rate_fpm, now, REPLY)
    aircraft.gnss_rate_fpm.offer(register.inertial_rate_fpm, now, REPLY)
    add_true_heading(aircraft, message, now)
    add_weather(aircraft, message, now)
    return True
