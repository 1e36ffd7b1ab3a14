"""Take a squitter into its aircraft. Its parity vouches for it, but not for who sent it."""

from decode.contents.advisory import Advisory
from decode.contents.base import Contents
from decode.contents.identification import Identification
from decode.contents.operational import OperationalStatus
from decode.contents.position import AirbornePosition, SurfacePosition
from decode.contents.status import Status
from decode.contents.target import Target
from decode.contents.velocity import Velocity
from decode.frames.origin import ADSB, MLAT, TISB, Origin
from decode.message import Message, set_aside
from decode.tracking.air_data import add_true_heading, date_of
from decode.tracking.aircraft import Aircraft
from decode.tracking.integrity import integrity_of
from decode.tracking.locator import ImpossibleError, Locator, Site
from decode.tracking.profile import level_off_seconds

LEAP_FT, LEAP_FT_A_SECOND = 1500, 500  # beyond any fighter
_POSITIONS = AirbornePosition, SurfacePosition


def take_squitter(
    aircraft: Aircraft, contents: Contents, message: Message, now: float, site: Site
) -> None:
    origin = message.origin or ADSB
    aircraft.squitter.offer(message, now, origin)
    if isinstance(contents, _POSITIONS):
        _take_position(aircraft, contents, message, now, origin, site)
        return
    if now <= aircraft.strangers.wary_until:
        set_aside(message)
        return
    match contents:
        case Velocity():
            _take_velocity(aircraft, contents, message, now, origin)
        case Target():
            _take_target(aircraft, message, now, origin)
        case Identification():
            aircraft.callsign.offer(contents.callsign, now, origin)
            aircraft.category.offer(contents.category, now, origin)
        case Status():
            message.emergency = contents.emergency(
                aircraft.status.version if aircraft.status else 0
            )
            aircraft.emergency.offer(message.emergency, now, origin)
            aircraft.squawk.offer(contents.squawk, now, origin)
        case OperationalStatus():
            aircraft.status = contents
            if contents.headings_are_true and aircraft.magnetic_heading_deg.origin == origin:
                aircraft.magnetic_heading_deg.forget()
            aircraft.nac_v.offer(contents.nac_v, now, origin)
            aircraft.tcas_ra_active.offer(contents.tcas_ra_active, now, origin)
        case Advisory():
            aircraft.tcas_ra_active.offer(contents.is_active, now, origin)
            aircraft.advisory.offer(contents.words, now, origin)


def _locate(
    aircraft: Aircraft,
    position: AirbornePosition | SurfacePosition,
    message: Message,
    now: float,
    site: Site,
) -> None:
    """Raises ImpossibleError."""
    known, altitude = aircraft.altitude_ft, message.altitude_ft
    if altitude is not None and known.value is not None and known.origin == message.origin:
        leap = abs(altitude - known.value)
        if leap > LEAP_FT + LEAP_FT_A_SECOND * (now - known.time):
            raise ImpossibleError
    if position.cpr and (point := aircraft.locator.locate(position.cpr, now, site)):
        # While two share the address, a first fix may be made of a frame from each.
        if now <= aircraft.strangers.shared_until and not aircraft.position.get(now):
            aircraft.locator = Locator()
        else:
            message.latitude, message.longitude = point


def _locate_from_ground(
    aircraft: Aircraft,
    position: AirbornePosition | SurfacePosition,
    message: Message,
    now: float,
    site: Site,
) -> None:
    locator = aircraft.ground_locator = aircraft.ground_locator or Locator()
    try:
        if position.cpr and (point := locator.locate(position.cpr, now, site)):
            message.latitude, message.longitude = point
    except ImpossibleError:
        aircraft.ground_locator = None


def _take_position(
    aircraft: Aircraft,
    position: AirbornePosition | SurfacePosition,
    message: Message,
    now: float,
    origin: Origin,
    site: Site,
) -> None:
    if origin in (MLAT, TISB):
        _locate_from_ground(aircraft, position, message, now, site)
    else:
        try:
            _locate(aircraft, position, message, now, site)
        except ImpossibleError:
            _meet_stranger(aircraft, message, now)
            return
        aircraft.strangers.in_a_row = 0
    if position.cpr:
        integrity = integrity_of(position, aircraft.status)
        message.nic = integrity.nic
        if message.latitude is not None and message.longitude is not None:
            aircraft.position.offer((message.latitude, message.longitude), now, origin)
            if aircraft.position.origin == origin:
                aircraft.integrity = integrity
    aircraft.on_ground.offer(message.on_ground, now, origin)
    if isinstance(position, SurfacePosition):
        _take_surface_motion(aircraft, position, message, now, origin)
        return
    aircraft.altitude_ft.offer(message.altitude_ft, now, origin)
    if message.gnss_altitude_ft is not None:
        aircraft.gnss_altitude_ft.offer(message.gnss_altitude_ft, now, origin)
    if position.surveillance_status != 3:
        aircraft.alert.offer(position.surveillance_status != 0, now, origin)
    if position.surveillance_status in (0, 3):
        aircraft.ident.offer(position.surveillance_status == 3, now, origin)


def _meet_stranger(aircraft: Aircraft, message: Message, now: float) -> None:
    set_aside(message)
    if aircraft.strangers.count(now):
        aircraft.locator = Locator()
        aircraft.altitude_ft.forget()
        aircraft.position.forget()
        aircraft.forget_intent()
    elif now <= aircraft.strangers.shared_until:
        aircraft.forget_intent()
        for datum in (aircraft.ground_speed_kt, aircraft.track_deg, aircraft.callsign):
            datum.forget()


def _take_surface_motion(
    aircraft: Aircraft, position: SurfacePosition, message: Message, now: float, origin: Origin
) -> None:
    aircraft.ground_speed_kt.offer(position.ground_speed_kt, now, origin)
    aircraft.track_deg.offer(position.track_deg, now, origin)
    if aircraft.status and aircraft.status.surface_angle_is_track is False:
        _take_heading(aircraft, position.track_deg, message, now, origin)


def _take_heading(
    aircraft: Aircraft, heading: float | None, message: Message, now: float, origin: Origin
) -> None:
    if aircraft.status and aircraft.status.headings_are_true:
        message.magnetic_heading_deg, message.true_heading_deg = None, heading
    else:
        message.magnetic_heading_deg = heading
        aircraft.magnetic_heading_deg.offer(heading, now, origin)
    add_true_heading(aircraft, message, now)


def _take_velocity(
    aircraft: Aircraft, velocity: Velocity, message: Message, now: float, origin: Origin
) -> None:
    rate = aircraft.baro_rate_fpm if velocity.rate_is_barometric else aircraft.gnss_rate_fpm
    rate.offer(velocity.vertical_rate_fpm, now, origin)
    aircraft.nac_v.offer(velocity.nac_v, now, origin)
    if velocity.subtype <= 2:
        aircraft.ground_speed_kt.offer(velocity.ground_speed_kt, now, origin)
        aircraft.track_deg.offer(velocity.track_deg, now, origin)
    else:
        aircraft.ias_kt.offer(velocity.ias_kt, now, origin)
        aircraft.tas_kt.offer(velocity.tas_kt, now, origin)
        _take_heading(aircraft, velocity.heading_deg, message, now, origin)
    if origin == aircraft.squitter.origin:
        aircraft.trend.add(velocity, now)
    altitude = aircraft.altitude_ft.within(2, now)
    if altitude is not None and velocity.gnss_above_baro_ft is not None:
        message.gnss_altitude_ft = altitude + velocity.gnss_above_baro_ft
        aircraft.gnss_altitude_ft.offer(message.gnss_altitude_ft, now, origin)


def _take_target(aircraft: Aircraft, message: Message, now: float, origin: Origin) -> None:
    aircraft.target_state.offer(message, now, origin)
    if message.time is not None:
        aircraft.target_meter.add(message.time)
    if message.altitude_source == "fms":
        aircraft.fms_altitude_ft.offer(message.selected_altitude_ft, now, origin)
    elif message.altitude_source == "mcp":
        aircraft.mcp_altitude_ft.offer(message.selected_altitude_ft, now, origin)
    aircraft.baro_setting_hpa.offer(message.baro_setting_hpa, now, origin)
    if message.emergency is not None:
        aircraft.emergency.offer(message.emergency, now, origin)
        aircraft.tcas_ra_active.offer(message.tcas_ra_active, now, origin)
    aircraft.trend.add_heading(message.selected_heading_deg, now)
    join_intent(aircraft, message, now)


def join_intent(aircraft: Aircraft, message: Message, now: float) -> None:
    """An intent record says whose it is, and where the aircraft is now."""
    aircraft.trend.date = date_of(message)
    message.callsign = aircraft.callsign.get(now)
    if message.altitude_ft is None:
        message.altitude_ft = aircraft.altitude_ft.get(now)
    if point := aircraft.position.get(now):
        message.latitude, message.longitude = point
    message.level_off_s = level_off_seconds(aircraft, message, now)
