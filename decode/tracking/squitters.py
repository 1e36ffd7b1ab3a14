"""Take a squitter into its aircraft. Its parity vouches for it, but not for who sent it."""

import math
from typing import Final

from decode.contents.cpr import Cpr, cpr_in
from decode.contents.integrity import integrity_of
from decode.contents.operational import OperationalStatus
from decode.contents.position import (
    IDENT,
    SURVEILLANCE_STATUS,
    is_airborne_position,
    is_by_satellite,
    is_surface_position,
)
from decode.contents.status import FROM_VERSION_3
from decode.contents.velocity import GNSS_ABOVE_BARO, RATE_IS_BAROMETRIC, is_through_air
from decode.earth import Point, bearing_deg, distance_nm
from decode.frames.origin import ADSR_RANK, MLAT, MLAT_RANK
from decode.freshness import NEVER
from decode.record import ANONYMOUS, TARGET_TYPE_CODE, Record
from decode.taxi import SurfacePosition, takeoff_point
from decode.tracking.air_data import add_true_heading
from decode.tracking.aircraft import Aircraft
from decode.tracking.duplicate_address import Flickers
from decode.tracking.intent import take_target_state
from decode.tracking.lines import read_as_line
from decode.tracking.site import Site

# An altitude is another aircraft's if it leaps further than any fighter could, or further
# than any airliner could and its position is refused too.
LEAP_FT: Final = 1500
LEAP_FT_A_SECOND: Final = 500
SMALL_LEAP_FT: Final = 400
SMALL_LEAP_FT_A_SECOND: Final = 150
CONFLICT_SECONDS: Final = 10.0
ROLLED_NM: Final = 0.008  # 15 m, which gives a track to a few degrees


def take_squitter(aircraft: Aircraft, record: Record, site: Site) -> None:
    tc, now = record.type_code, record.now
    aircraft.squitter.offer(record, record)
    if is_airborne_position(tc) or is_surface_position(tc):
        _take_position(aircraft, record, site)
        return
    if record.rank == MLAT_RANK:
        read_as_line(aircraft, record)
        if record.is_set_aside:
            return
    # What the ground says of it may differ from what it says itself, with no second aircraft.
    is_own = record.rank >= ADSR_RANK
    is_contested = now - aircraft.positions.refused_at <= CONFLICT_SECONDS
    if is_own and is_contested and _flickers(aircraft, record):
        aircraft.duplicate.share(now)
        _forget_what_may_be_mixed(aircraft)
    if now <= aircraft.duplicate.wary_until:
        record.is_set_aside = True
        return
    if is_own and (record.nac_p or not _may_be_from_uat(record)):
        aircraft.positions.note_other_squitter(record)
    if tc == 19:
        _take_velocity(aircraft, record)
        return
    aircraft.callsign.offer(record.callsign, record)
    aircraft.category.offer(record.category, record)
    aircraft.squawk.offer(record.squawk, record)
    aircraft.nac_p.offer(record.nac_p, record)
    aircraft.nac_v.offer(record.nac_v, record)
    aircraft.sil.offer(record.sil, record)
    if tc == TARGET_TYPE_CODE:
        take_target_state(aircraft, record)
    elif record.adsb_version is not None:
        status = aircraft.status = OperationalStatus(record.me)
        if status.headings_are_true and aircraft.magnetic_heading_deg.rank == record.rank:
            aircraft.magnetic_heading_deg.forget()
    elif record.emergency is not None and aircraft.status and aircraft.status.version >= 3:
        record.emergency = FROM_VERSION_3.get(record.emergency, record.emergency)
    if record.emergency is not None or record.tcas_ra_active is not None:
        aircraft.take_distress(record)


def _may_be_from_uat(record: Record) -> bool:
    """Such frames give the lowest integrity and accuracy because they were not told any."""
    return record.rank == ADSR_RANK or record.address & ANONYMOUS != 0


def _flickers(aircraft: Aircraft, record: Record) -> bool:
    flickers = aircraft.duplicate.flickers = aircraft.duplicate.flickers or Flickers()
    now, is_mcp = record.now, record.altitude_source == "mcp"
    return (
        flickers.speed.shows_two(record.ground_speed_kt, now)
        or flickers.track.shows_two(record.track_deg, now)
        or flickers.selection.shows_two(record.selected_altitude_ft if is_mcp else None, now)
        or flickers.callsign.shows_two(record.callsign, now)
    )


def _leaps(aircraft: Aircraft, record: Record, feet: int, feet_a_second: int) -> bool:
    known, altitude = aircraft.altitude_ft, record.altitude_ft
    if altitude is None or known.value is None or known.rank != record.rank or record.time is None:
        return False
    return abs(altitude - known.value) > feet + feet_a_second * (record.now - known.time)


def _locate_from_ground(aircraft: Aircraft, cpr: Cpr, record: Record, site: Site) -> Point | None:
    now = record.now
    point = aircraft.positions.locate_from_ground(cpr, record, site)
    own = aircraft.positions.own_fix(now)
    is_comparable = record.origin == MLAT and record.time is not None
    if point and own and is_comparable and not aircraft.is_shared(now):
        aircraft.plausibility.compare(own, point, now)
    return point


def _locate(aircraft: Aircraft, cpr: Cpr, record: Record, site: Site) -> Point | None:
    now, positions = record.now, aircraft.positions
    if record.rank < ADSR_RANK:
        return _locate_from_ground(aircraft, cpr, record, site)
    speed, track = aircraft.ground_speed_kt.get(now), aircraft.track_deg.get(now)
    point = positions.locate(cpr, record, site, speed, track, not aircraft.is_shared(now))
    if point is not None and aircraft.is_shared(now) and aircraft.position.get(now) is None:
        positions.restart()  # a first fix may have been made of a frame from each of the two
        return None
    return point


def _take_position(aircraft: Aircraft, record: Record, site: Site) -> None:
    cpr, is_own = cpr_in(record.me, record.type_code), record.rank >= ADSR_RANK
    is_anothers = is_own and _leaps(aircraft, record, LEAP_FT, LEAP_FT_A_SECOND)
    point = None
    if cpr is not None and not (is_anothers and aircraft.position.get(record.now) is None):
        point = _locate(aircraft, cpr, record, site)
    if record.is_late:
        record.is_set_aside = True
        return
    if point is None and aircraft.positions.refused_at == record.now:
        is_anothers = is_anothers or _leaps(aircraft, record, SMALL_LEAP_FT, SMALL_LEAP_FT_A_SECOND)
    if is_anothers:
        _meet_another(aircraft, record)
        return
    if point is not None:
        record.latitude, record.longitude = point
    elif record.latitude is not None and record.longitude is not None:  # given with a message
        point = record.latitude, record.longitude
    integrity = integrity_of(record, aircraft.status)
    if cpr is not None:
        record.nic = integrity.nic
    if is_own:
        aircraft.duplicate.in_a_row = 0
        # On the surface, type code 8 is all that many good receivers send. With no pressure
        # altitude, type code 22 stands for any radius over 25 m.
        has_no_nic = record.type_code == 22
        has_fix = cpr is not None and (integrity.nic > 0 or cpr.on_surface or has_no_nic)
        if not (record.type_code in (8, 18, 22) and _may_be_from_uat(record)):
            aircraft.positions.note_integrity(integrity.nic, has_fix, has_no_nic)
            if not has_fix:
                aircraft.plausibility.note_no_fix()
        if point is None and cpr and cpr.on_surface and aircraft.position.time == NEVER:
            aircraft.unplaced = SurfacePosition(cpr, record.now, integrity)
    if point is not None:
        is_first_fix = aircraft.position.time == NEVER and aircraft.is_trusted(record.now)
        if is_first_fix and aircraft.unplaced is not None:
            aircraft.taxi_reference = takeoff_point(aircraft.unplaced, point, record.now)
        if aircraft.take_position(point, record):
            aircraft.integrity = integrity
            if is_by_satellite(record):
                aircraft.satellite_at = record.now
    aircraft.on_ground.offer(record.on_ground, record)
    if is_surface_position(record.type_code):
        _take_surface_motion(aircraft, record)
        return
    aircraft.take_altitude(record)
    aircraft.gnss_altitude_ft.offer(record.gnss_altitude_ft, record)
    status = SURVEILLANCE_STATUS.code(record.me)
    if status != IDENT:
        aircraft.alert.offer(status != 0, record)
    if status in (0, IDENT):
        aircraft.ident.offer(status == IDENT, record)


def _meet_another(aircraft: Aircraft, record: Record) -> None:
    record.is_set_aside = True
    if aircraft.duplicate.count(record.now):
        aircraft.altitude_ft.forget()
    elif aircraft.is_shared(record.now):
        _forget_what_may_be_mixed(aircraft)


def _forget_what_may_be_mixed(aircraft: Aircraft) -> None:
    aircraft.forget_intent()
    aircraft.ground_speed_kt.forget()
    aircraft.track_deg.forget()
    aircraft.callsign.forget()


def _take_surface_motion(aircraft: Aircraft, record: Record) -> None:
    aircraft.ground_speed_kt.offer(record.speed_kt(), record)
    if not aircraft.status or aircraft.status.surface_angle_is_track is not False:
        aircraft.track_deg.offer(record.track_deg, record)
        return
    heading, record.track_deg = record.track_deg, None
    _take_heading(aircraft, heading, record)
    start, point = aircraft.rolled_from, aircraft.position.value
    if point is not None and aircraft.position.time == record.now:
        moved_nm = math.inf if start is None else distance_nm(start, point)
        if moved_nm >= ROLLED_NM:
            aircraft.rolled_from = point
        if start is not None and ROLLED_NM <= moved_nm < 10 * ROLLED_NM:
            aircraft.track_deg.offer(round(bearing_deg(start, point)) % 360 + 0.0, record)


def _take_heading(aircraft: Aircraft, heading: float | None, record: Record) -> None:
    if aircraft.status and aircraft.status.headings_are_true:
        record.magnetic_heading_deg, record.true_heading_deg = None, heading
    else:
        record.magnetic_heading_deg = heading
        aircraft.magnetic_heading_deg.offer(heading, record)
    add_true_heading(aircraft, record)


def _take_ground_velocity(aircraft: Aircraft, record: Record) -> None:
    """A spoofed or missing one must not keep out the true one, from its replies or from MLAT."""
    now, speed = record.now, record.speed_kt()
    is_own = record.rank >= ADSR_RANK
    if speed is not None and is_own and record.time is not None:
        aircraft.plausibility.take_speed(aircraft, speed, record.track_deg or 0.0, now)
    gives_way = aircraft.is_placed_without_gnss(now) and (
        speed is None or aircraft.is_gnss_false(now)
    )
    if not is_own or (now > aircraft.plausibility.until and not gives_way):
        aircraft.ground_speed_kt.offer(speed, record)
        aircraft.track_deg.offer(record.track_deg, record)
    elif aircraft.ground_speed_kt.rank == record.rank:
        aircraft.ground_speed_kt.forget()
        aircraft.track_deg.forget()
        aircraft.wind.forget()


def _take_velocity(aircraft: Aircraft, record: Record) -> None:
    me = record.me
    if me and record.nac_v is None:  # a reserved subtype
        return
    rate = aircraft.baro_rate_fpm if RATE_IS_BAROMETRIC.is_set(me) else aircraft.gnss_rate_fpm
    rate.offer(record.vertical_rate_fpm, record)
    aircraft.nac_v.offer(record.nac_v, record)
    if is_through_air(me):
        aircraft.ias_kt.offer(record.ias_kt, record)
        aircraft.tas_kt.offer(record.tas_kt, record)
        _take_heading(aircraft, record.magnetic_heading_deg, record)
    else:
        _take_ground_velocity(aircraft, record)
    # A jammed aircraft may stop sending velocities altogether.
    is_the_only = record.rank == rate.rank and aircraft.is_placed_without_gnss(record.now)
    if record.rank == aircraft.squitter.rank or is_the_only:
        aircraft.trend.add(record)
    altitude, above = aircraft.altitude_ft.within(2, record.now), GNSS_ABOVE_BARO.whole(me)
    if altitude is not None and above is not None:
        record.gnss_altitude_ft = altitude + above
        aircraft.gnss_altitude_ft.offer(record.gnss_altitude_ft, record)
