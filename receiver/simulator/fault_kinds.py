"""The named faults: what each does to the frames, and which checks it should fail."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from receiver.simulator.flight import Flight

Change = Callable[[Flight, float], None]  # given the flight as it will be sent, and the size
AIR, GROUND = "air", "ground"
SQUITTERS = ("position", "velocity", "identification", "squawk", "target_state", "status")
METRES_A_DEGREE = 111_120.0


class Bits(NamedTuple):
    """Bits of a message's ME field that are stuck at a code."""

    message: str
    first: int
    last: int
    code: int = 0
    on_ground: bool | None = None  # if the bits mean this only there, or only in the air
    layout: str | None = None  # if they mean this only in that layout


class Size(NamedTuple):
    usual: float
    least: float
    most: float
    unit: str = ""  # none for a code, which is a whole number
    sound: float | None = None  # the size at which nothing is wrong


class Kind(NamedTuple):
    about: str
    fails: str = ""  # the checks of which one should fail, where there is one yet
    change: Change | None = None
    size: Size | None = None
    in_replies: bool = False  # the change shows in replies too, and not only in squitters
    bits: tuple[Bits, ...] = ()
    stops: tuple[str, ...] = ()  # messages that are not sent
    slows: str | None = None  # a message whose interval is multiplied by the size
    repeats: bool = False
    shows: str = "anywhere"  # or only in the "air", or on the "ground"
    in_do260a: bool = True  # that version has the field which is at fault
    is_flown: bool = False  # the crew acts it out: see incidents.py
    is_sound: bool = False  # the transponder is not to blame
    alert: str | None = None  # the event that it should raise
    start: float = 0.0
    seconds: float = math.inf


def _sets(**values: Any) -> Change:
    return lambda sent, _: vars(sent).update(values)


def _claims(key: str) -> Change:
    def change(sent: Flight, size: float) -> None:
        values: dict[str, Any] = {key: round(size)}
        sent.avionics = replace(sent.avionics, **values)

    return change


def _adds(key: str) -> Change:
    return lambda sent, size: setattr(sent, key, getattr(sent, key) + size)


def _too_fast(sent: Flight, percent: float) -> None:
    sent.speed_kt = sent.speed_kt * (1 + percent / 100)
    sent.avionics = replace(sent.avionics, nac_v=4)


def _noisy(sent: Flight, metres: float) -> None:
    chance = np.random.default_rng([sent.address, round(1e3 * np.max(sent.time))])
    north, east = chance.normal(0, metres / METRES_A_DEGREE, (2, np.size(sent.time)))
    sent.latitude = sent.latitude + north
    sent.longitude = sent.longitude + east / np.cos(np.radians(sent.latitude))
    sent.avionics = replace(sent.avionics, nac_p=10)


def _jumps(sent: Flight, miles: float) -> None:
    sent.latitude = sent.latitude + (sent.time % 10 < 1) * miles / 60


def _other_squawk(sent: Flight, _: float) -> None:
    sent.squawk = "2345" if sent.squawk != "2345" else "2346"


def _baro_stuck(sent: Flight, hpa: float) -> None:
    sent.stale_baro_hpa = hpa


def _leading_space(sent: Flight, _: float) -> None:
    sent.callsign = " " + sent.callsign


def _jammed(sent: Flight, _: float) -> None:
    sent.avionics = replace(sent.avionics, nac_p=0, nac_v=0, sil=0)
    sent.geometric_above_ft = None


def _spoofed(sent: Flight, knots: float) -> None:
    """Round a circle of one mile, half a degree from where the flight began."""
    latitude, longitude = sent.notes[0].facts["point"]
    angle = sent.time * knots / 3600
    sent.latitude = latitude + 0.5 + np.cos(angle) / 60
    sent.longitude = longitude + np.sin(angle) / 60 / math.cos(math.radians(latitude + 0.5))
    sent.track_deg = np.degrees(angle) + 90
    sent.speed_kt = knots


def _slow(message: str) -> Kind:
    about = f"Its {message.replace('_', ' ')} comes too seldom"
    size = Size(1.6, 0.1, 20, "times", sound=1)
    return Kind(about, f"{message}_rate", size=size, slows=message, shows=AIR)


def _stuck(about: str, fails: str, *bits: Bits, **more: Any) -> Kind:
    return Kind(about, fails, bits=bits, **more)


def _incident(about: str, alert: str, seconds: float, **more: Any) -> Kind:
    usual: dict[str, Any] = {"is_flown": True, "is_sound": True, "start": 60.0, "shows": AIR}
    return Kind(about, alert=alert, seconds=seconds, **(usual | more))


_NO_FIX = Bits("position", 1, 5, on_ground=False), Bits("position", 23, 56, on_ground=False)
_NO_SPEED = Bits("velocity", 14, 35)
KINDS = {
    "version": Kind("It is of version 1, DO-260A", "version", _sets(layout="do260a")),
    "nac_p": Kind("Its NACp is low", "nac_p", _claims("nac_p"), Size(7, 0, 7)),
    "nac_v": Kind("Its NACv is 0", "nac_v", _claims("nac_v"), Size(0, 0, 0)),
    "nic": Kind("Its NIC is low", "nic", _claims("nic"), Size(6, 0, 6)),
    "sda": Kind("Its SDA is low", "sda", _claims("sda"), Size(1, 0, 1), in_do260a=False),
    "sil": Kind("Its SIL is low", "sil", _claims("sil"), Size(2, 0, 2)),
    "no_position": _stuck("It sends type code 0", "position", *_NO_FIX, shows=AIR),
    "no_altitude": _stuck(
        "Its positions have no altitude", "altitude", Bits("position", 9, 20, 0, False), shows=AIR
    ),
    "no_velocity": Kind("It sends no velocity", "velocity", stops=("velocity",), shows=AIR),
    "no_vertical_rate": _stuck(
        "It sends no vertical rate", "vertical_rate", Bits("velocity", 37, 46), shows=AIR
    ),
    "no_gnss_altitude": Kind(
        "It sends no geometric height", "gnss_altitude", _sets(geometric_above_ft=None), shows=AIR
    ),
    "no_squawk": Kind("It sends no TC 28", "squawk", stops=("squawk",)),
    "no_status": Kind("It sends no TC 31", "version", stops=("status",)),
    "no_callsign": Kind("Its callsign is blank", "callsign", _sets(callsign=""), in_replies=True),
    "no_category": _stuck("Its category is A0", "category", Bits("identification", 6, 8)),
    "no_size": _stuck("It has no size", "size", Bits("status", 21, 24, 0, True), shows=GROUND),
    "no_taxi_track": _stuck(
        "It taxis with no track", "surface_motion", Bits("position", 13, 20, 0, True), shows=GROUND
    ),
    "no_gva": _stuck(
        "Its GVA is 0", "gva", Bits("status", 49, 50, 0, False), shows=AIR, in_do260a=False
    ),
    "no_antenna_offset": _stuck(
        "It has no antenna offset",
        "antenna_offset",
        Bits("status", 33, 40),
        shows=GROUND,
        in_do260a=False,
    ),
    "no_target_state": Kind(
        "Its intent is only in BDS 4,0", "selected_altitude", stops=("target_state",), shows=AIR
    ),
    "no_baro_setting": _stuck(
        "TC 29 has no baro setting",
        "baro_setting",
        Bits("target_state", 21, 29, layout="do260b"),
        Bits("target_state", 44, 51, layout="proposal-2009"),
        shows=AIR,
        in_do260a=False,
    ),
    "adsb_stops": Kind(
        "Its ADS-B stops, and its replies go on", "position", stops=SQUITTERS, start=200.0
    ),
    "address": Kind("Its address is in no state's block", "address"),
    "registration": Kind(
        "Its N-number is another address's", "registration", _sets(callsign="N1"), in_replies=True
    ),
    "category": _stuck("It says it is a vehicle", "category", Bits("identification", 1, 8, 0x11)),
    "callsign_space": Kind(
        "Its callsign begins with a space", "callsign", _leading_space, in_replies=True
    ),
    "ident_stuck": Kind("IDENT stays on", "ident", _sets(ident=True)),
    "advisory_stuck": _stuck(
        "TC 31's advisory bit stays on", "advisory", Bits("status", 27, 27, 1)
    ),
    "alert_stuck": Kind("Its alert bits stay on", "emergency", _sets(alert=1), shows=AIR),
    "air_ground": Kind(
        "It says it flies while it taxis",
        "air_ground",
        _sets(on_ground=False),
        in_replies=True,
        shows=GROUND,
    ),
    "reserved_codes": _stuck(
        "TC 29 is of a reserved subtype", "layout", Bits("target_state", 6, 7, 2), shows=AIR
    ),
    "reserved_emergency": _stuck(
        "Its emergency state is the reserved one", "emergency", Bits("squawk", 9, 11, 7)
    ),
    "status_mismatch": _stuck(
        "TC 29 and TC 31 differ on NACp",
        "intent_and_status",
        Bits("target_state", 40, 43, 11, layout="do260b"),
        Bits("target_state", 40, 43, 11, layout="do260a"),
        Bits("target_state", 37, 40, 11, layout="proposal-2009"),
        shows=AIR,
    ),
    "selection_mismatch": Kind(
        "TC 29's altitude is not that of BDS 4,0",
        "intent_and_comm_b",
        _adds("selected_ft"),
        Size(1000, 0, 20_000, "ft", sound=0),
        shows=AIR,
    ),
    "squawk_mismatch": Kind(
        "Its squawk is not that of its replies", "squawk_and_replies", _other_squawk
    ),
    "callsign_mismatch": Kind(
        "Its callsign is not that of BDS 2,0", "callsign_and_replies", _sets(callsign="OTHER1")
    ),
    "altitude_mismatch": Kind(
        "Its altitude is not that of its replies",
        "altitude_and_replies",
        _adds("altitude_ft"),
        Size(500, -900, 10_000, "ft", sound=0),
        shows=AIR,
    ),
    "height_error": Kind(
        "Its geometric height is wrong",
        "altitude_plausible",
        _adds("geometric_above_ft"),
        Size(3000, -4000, 4000, "ft", sound=0),
        shows=AIR,
    ),
    "track_error": Kind(
        "Its track is wrong",
        "motion surface_motion velocity_and_replies velocity_accuracy",
        _adds("track_deg"),
        Size(40, -180, 180, "degrees", sound=0),
    ),
    "speed_error": Kind(
        "Its speed is wrong, with NACv 4",
        "velocity_accuracy velocity_and_replies",
        _too_fast,
        Size(15, -90, 100, "%", sound=0),
    ),
    "rate_error": Kind(
        "Its vertical rate is wrong",
        "velocity_and_replies altitude_plausible",
        _adds("vertical_fpm"),
        Size(1500, -6000, 6000, "ft/min", sound=0),
        shows=AIR,
    ),
    "position_noise": Kind(
        "Its fix scatters, with NACp 10",
        "position_accuracy",
        _noisy,
        Size(127, 0, 5000, "m", sound=0),
    ),
    "position_jumps": Kind(
        "A tenth of its positions are displaced",
        "position_jumps",
        _jumps,
        Size(0.8, 0, 100, "NM", sound=0),
        shows=AIR,
    ),
    "baro_stuck": Kind(
        "The baro setting that it sends is stuck",
        "baro_plausible",
        _baro_stuck,
        Size(800, 800, 1200, "hPa"),
        in_replies=True,
        shows=AIR,
    ),
    "sent_twice": Kind(
        "Each squitter comes twice", "position_rate", size=Size(0.05, 0.001, 0.3, "s"), repeats=True
    ),
    "position_rate": _slow("position"),
    "velocity_rate": _slow("velocity"),
    "identification_rate": _slow("identification"),
    "status_rate": _slow("status"),
    "target_state_rate": _slow("target_state"),
    "level_bust": _incident(
        "It climbs through its selected altitude",
        "passed_selected_altitude",
        20,
        size=Size(800, 50, 5000, "ft"),
        fails="level_off",
        is_sound=False,
    ),
    "wrong_baro": _incident(
        "Its baro setting is off, among three that have it right",
        "baro_mismatch",
        120,
        size=Size(12, -60, 60, "hPa", sound=0),
    ),
    "emergency": _incident("It squawks 7700, and descends", "emergency", 180),
    "advisory": _incident("It follows a resolution advisory", "tcas_ra", 20),
    "conflict": _incident(
        "It meets another head on, at its level", "conflict", 150, size=Size(1, 0, 20, "NM")
    ),
    "jamming": _incident(
        "It and a neighbour lose GNSS",
        "gnss_lost",
        120,
        change=_jammed,
        bits=(*_NO_FIX, _NO_SPEED),
    ),
    "spoofing": _incident(
        "Its fix goes slowly round a circle, far away",
        "gnss_lost",
        120,
        change=_spoofed,
        size=Size(50, 1, 600, "kt"),
    ),
}
