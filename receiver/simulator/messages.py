"""The bits of each message. It shares no table with the decoder, so it shares no mistake.

A flight's time, place and motion may be numbers, for one frame, or numpy columns, for many.
"""

import bisect
import math
from typing import Any, NamedTuple

import numpy as np

from receiver.packing import identity_code, packed
from receiver.simulator.flight import TURN_DEG_KNOTS, Flight

Column = Any  # a number, or an array of them

EMERGENCY_CODES = ("none", "general", "lifeguard", "minfuel", "nordo", "unlawful", "downed")
LOWEST_FT, HIGHEST_FT = -1000, 50_175  # of the altitude code in steps of 25 ft
# By NIC, with every supplement clear.
AIRBORNE_TYPE_CODES = (18, 17, 16, 16, 15, 14, 13, 12, 11, 11, 10, 9)
SURFACE_TYPE_CODES = (8, 8, 8, 8, 8, 8, 8, 8, 7, 7, 6, 5)
# The knots at which the surface movement code changes its step, and the code there.
MOVEMENT_KNOTS = (0, 0.125, 1, 2, 15, 70, 100, 175)
MOVEMENT_CODES = (1, 2, 9, 13, 39, 94, 109, 124)
# The latitudes at which CPR has one longitude zone fewer.
ZONE_EDGES_DEG = [
    math.degrees(math.acos(math.sin(math.pi / 60) / math.sin(math.pi / zones)))
    for zones in range(59, 1, -1)
]


class Packet(NamedTuple):
    """A frame without its parity."""

    head: Column  # the first 32 bits
    body: Column | None = None  # the 56 more of a long frame
    overlay: int = 0  # what is laid over the parity


def _whole(value: Column) -> Column:
    return np.rint(value).astype(np.int64) if isinstance(value, np.ndarray) else round(value)


def _maths(value: Column) -> Any:
    """The module that is quickest for this value."""
    return np if isinstance(value, np.ndarray) else math


def _squitter(flight: Flight, *fields: tuple[Column, int]) -> Packet:
    capability = 4 if flight.on_ground else 5
    return Packet(17 << 27 | capability << 24 | flight.address, packed(*fields))


def altitude_code(flight: Flight, *, with_metric_bit: bool) -> Column:
    """Beyond the code's range, it stays at the nearer end."""
    feet: Column = flight.altitude_ft
    if isinstance(feet, np.ndarray):
        feet = np.clip(feet, LOWEST_FT, HIGHEST_FT)
    else:
        feet = max(LOWEST_FT, min(feet, HIGHEST_FT))
    steps = _whole((feet - LOWEST_FT) / 25)
    return packed((steps >> 5, 6), (0, with_metric_bit), (steps >> 4, 1), (1, 1), (steps, 4))


def _cpr(flight: Flight, odd: Column, bits: int) -> tuple[tuple[Column, int], ...]:
    zone_deg = 360 / (60 - odd)
    row = _whole(flight.latitude / zone_deg * 2**bits)
    latitude = abs(row * zone_deg / 2**bits)
    if isinstance(latitude, np.ndarray):
        zones = np.maximum(59 - np.searchsorted(ZONE_EDGES_DEG, latitude) - odd, 1)
    else:
        zones = max(59 - bisect.bisect_left(ZONE_EDGES_DEG, latitude) - odd, 1)
    return (odd, 2), (row, 17), (_whole(flight.longitude / 360 * zones * 2**bits), 17)


def position(flight: Flight, odd: Column) -> Packet:
    nic = flight.avionics.nic
    if flight.on_ground:
        movement = _whole(np.interp(flight.speed_kt, MOVEMENT_KNOTS, MOVEMENT_CODES))
        motion = (movement, 7), (1, 1), (_whole(flight.track_deg * 128 / 360), 7)
        return _squitter(flight, (SURFACE_TYPE_CODES[nic], 5), *motion, *_cpr(flight, odd, 19))
    status = flight.alert or (3 if flight.ident else 0)
    return _squitter(
        flight,
        (AIRBORNE_TYPE_CODES[nic], 5),
        (status, 2),
        (0, 1),
        (altitude_code(flight, with_metric_bit=False), 12),
        *_cpr(flight, odd, 17),
    )


def _signed(steps: Column, width: int) -> tuple[tuple[Column, int], ...]:
    """A sign, and a size that counts from 1, as 0 is for no data."""
    return (steps < 0, 1), (abs(steps) + 1, width)


def velocity(flight: Flight) -> Packet:
    maths = _maths(flight.track_deg)
    track = maths.radians(flight.track_deg)
    height: tuple[tuple[Column, int], ...] = ((0, 8),)
    if flight.geometric_above_ft is not None:
        height = _signed(max(-126, min(round(flight.geometric_above_ft / 25), 126)), 7)
    return _squitter(
        flight,
        (19, 5),
        (1, 3),  # over the ground, and subsonic
        (flight.avionics.nac_v, 5),
        *_signed(_whole(flight.speed_kt * maths.sin(track)), 10),
        *_signed(_whole(flight.speed_kt * maths.cos(track)), 10),
        (1, 1),  # the vertical rate is barometric
        *_signed(_whole(flight.vertical_fpm / 64), 9),
        (0, 2),
        *height,
    )


def _letters(flight: Flight) -> tuple[int, int]:
    return packed(*((ord(letter), 6) for letter in f"{flight.callsign:8}")), 48


def identification(flight: Flight) -> Packet:
    group, number = flight.avionics.category[0], flight.avionics.category[1]
    return _squitter(flight, (4 - "ABCD".index(group), 5), (int(number), 3), _letters(flight))


def _emergency(flight: Flight) -> tuple[int, int]:
    return (*EMERGENCY_CODES, "reserved").index(flight.emergency), 3


def squawk(flight: Flight) -> Packet:
    code = identity_code(flight.squawk)
    return _squitter(flight, (28, 5), (1, 3), _emergency(flight), (code, 13), (0, 32))


def advisory(flight: Flight) -> Packet:
    """A corrective advisory to climb."""
    return _squitter(flight, (28, 5), (2, 3), (0b1100001, 7), (0, 41))


def operational_status(flight: Flight) -> Packet:
    avionics = flight.avionics
    is_modern = flight.layout != "do260a"
    if flight.on_ground:
        capabilities = (0, 8), (avionics.nac_v if is_modern else 0, 3), (0, 1)
        last = avionics.size_code
    else:
        # Version 1 sets the bit for an ACAS that is not operational.
        capabilities = (avionics.has_acas == is_modern, 3), (avionics.has_intent, 5), (0, 4)
        last = 0
    return _squitter(
        flight,
        (31, 5),
        (flight.on_ground, 3),
        *capabilities,
        (last, 4),
        (flight.advisory, 3),
        (flight.ident, 1),
        (avionics.sda if is_modern else 0, 4),
        (flight.on_ground and is_modern, 8),  # the sensor applies the antenna's offset
        (2 if is_modern else 1, 3),
        (avionics.nac_p, 5),
        (2 if is_modern and not flight.on_ground else 0, 2),  # GVA
        (avionics.sil, 2),
        (not flight.on_ground, 1),  # NICbaro; on the ground, that its angle is a track
        (0, 3),
    )


def _sent_baro_hpa(flight: Flight) -> float:
    return flight.stale_baro_hpa or flight.baro_hpa


def _quality(flight: Flight) -> tuple[int, int]:
    return packed((flight.avionics.nac_p, 4), (1, 1), (flight.avionics.sil, 2)), 7


def _modes(flight: Flight) -> Column:
    """Bits for valid, autopilot, VNAV and altitude hold."""
    if not flight.tells_modes:
        return 0
    return packed((0b11, 2), (flight.vnav, 1), (flight.is_level & (not flight.approach), 1))


def _old_alerts(flight: Flight) -> tuple[tuple[int, int], ...]:
    return (not flight.avionics.has_acas, 1), (flight.advisory, 1), _emergency(flight)


def _do260b(flight: Flight) -> Packet:
    is_steering = flight.selected_deg is not None
    return _squitter(
        flight,
        (29, 5),
        (1, 2),
        (flight.altitude_source == "fms", 2),
        (round(flight.selected_ft / 32) + 1, 11),
        (round((_sent_baro_hpa(flight) - 800) / 0.8) + 1, 9),
        (is_steering, 1),
        (round((flight.selected_deg or 0) * 512 / 360), 9),
        _quality(flight),
        (_modes(flight), 4),
        (flight.tells_modes and flight.approach, 2),
        (flight.avionics.has_acas, 1),
        (flight.tells_modes and not is_steering, 1),  # LNAV
        (0, 2),
    )


def _do260a(flight: Flight) -> Packet:
    is_steering = flight.selected_deg is not None
    return _squitter(
        flight,
        (29, 5),
        (0, 2),
        (1 + ("mcp", "holding", "fms").index(flight.altitude_source), 2),
        (round(flight.baro_hpa) != 1013, 1),
        (2, 3),  # it can tell its FMS altitude
        (1 + flight.is_level if flight.tells_modes else 0, 2),  # acquiring, or capturing
        (round(flight.selected_ft / 100) + 10, 10),
        (is_steering, 2),
        (round(flight.selected_deg or 0) % 360, 9),
        (2 if flight.tells_modes and is_steering else 0, 3),
        _quality(flight),
        (0, 5),
        *_old_alerts(flight),
    )


def _proposal_2009(flight: Flight) -> Packet:
    return _squitter(
        flight,
        (29, 5),
        (flight.altitude_source == "fms", 3),
        (1, 1),
        (round(flight.selected_ft / 32), 11),
        (_modes(flight), 4),
        (flight.tells_modes and flight.approach, 1),
        (flight.selected_deg is not None, 1),
        (round(flight.selected_deg or 0) % 360, 10),
        _quality(flight),
        (1, 1),
        (round((_sent_baro_hpa(flight) - 800) / 4), 7),
        *_old_alerts(flight),
    )


_TARGET_STATES = {"do260b": _do260b, "do260a": _do260a, "proposal-2009": _proposal_2009}


def target_state(flight: Flight) -> Packet:
    return _TARGET_STATES[flight.layout](flight)


def all_call_reply(flight: Flight) -> Packet:
    return Packet(11 << 27 | (4 if flight.on_ground else 5) << 24 | flight.address)


def _reply(flight: Flight, df: int, register: Column | None = None) -> Packet:
    status = (2 if flight.alert else 0) + flight.on_ground
    if df in (5, 21):
        code = identity_code(flight.squawk)
    else:
        code = altitude_code(flight, with_metric_bit=True)
    return Packet(packed((df, 5), (status, 3), (code, 24)), register, flight.address)


def altitude_reply(flight: Flight) -> Packet:
    return _reply(flight, 4)


def squawk_reply(flight: Flight) -> Packet:
    return _reply(flight, 5)


def callsign_reply(flight: Flight) -> Packet:
    """BDS 2,0."""
    return _reply(flight, 21, packed((0x20, 8), _letters(flight)))


def intent_reply(flight: Flight) -> Packet:
    """BDS 4,0."""
    feet = round(flight.selected_ft / 16)
    baro = round(10 * (_sent_baro_hpa(flight) - 800))
    return _reply(flight, 20, packed((1, 1), (feet, 12), (0, 13), (1, 1), (baro, 12), (0, 17)))


def _register(*fields: tuple[Column, int]) -> Column:
    """Each value is rounded, and goes behind a status bit that is set."""
    return packed(*(part for value, width in fields for part in ((1, 1), (_whole(value), width))))


def track_reply(flight: Flight) -> Packet:
    """BDS 5,0. There is no wind, so the airspeed is the ground speed."""
    roll_deg = np.degrees(np.arctan(flight.turn_dps * flight.speed_kt / TURN_DEG_KNOTS))
    register = _register(
        (roll_deg * 256 / 45, 10),
        (flight.track_deg * 512 / 90, 11),
        (flight.speed_kt / 2, 10),
        (flight.turn_dps * 32, 10),
        (flight.speed_kt / 2, 10),
    )
    return _reply(flight, 20, register)


def heading_reply(flight: Flight) -> Packet:
    """BDS 6,0, in the standard atmosphere."""
    kelvin = np.maximum(288.15 - 0.0019812 * flight.altitude_ft, 216.65)
    stratosphere_ft = np.maximum(flight.altitude_ft - 36_089, 0)
    pressure = (kelvin / 288.15) ** 5.2559 * np.exp(-stratosphere_ft / 20_806)
    mach = flight.speed_kt / (38.968 * np.sqrt(kelvin))
    impact = pressure * ((1 + 0.2 * mach**2) ** 3.5 - 1)
    indicated_kt = 661.48 * np.sqrt(5 * ((impact + 1) ** (2 / 7) - 1))
    register = _register(
        ((flight.track_deg - flight.variation_deg) * 512 / 90, 11),
        (indicated_kt, 10),
        (mach * 250, 10),
        (flight.vertical_fpm / 32, 10),
        (flight.vertical_fpm / 32, 10),
    )
    return _reply(flight, 21, register)
