"""aircraft.json and receiver.json, as dump1090-fa and readsb write them."""

import time
from importlib.metadata import version
from typing import Any

import orjson

from decode import Message
from decode.aircraft import Aircraft
from decode.message import details
from receiver.pipeline.station import Station

REFRESH_SECONDS = 1.0
MOST_LOAD = 0.1  # of a core: with thousands of aircraft, refreshes come less often
UNKNOWN_RSSI = -49.5  # what readsb writes; clients expect the key
_MODES = {
    "autopilot": "autopilot",
    "vnav": "vnav",
    "altitude_hold": "althold",
    "approach": "approach",
    "lnav": "lnav",
    "tcas_operational": "tcas",
}
_NON_TRANSPONDER_TYPES = {0: "adsb", 1: "adsb", 2: "tisb", 5: "tisb", 6: "adsr"}
_SURFACE_NIC = {5: 11, 6: 10, 7: 8}
_AIRBORNE_NIC = {9: 11, 10: 10, 11: 8, 12: 7, 13: 6, 14: 5, 15: 4, 16: 2, 17: 1, 20: 11, 21: 10}
_NIC_BY_TYPE_CODE = _SURFACE_NIC | _AIRBORNE_NIC


def _address_type(aircraft: Aircraft, now: float) -> str:
    squitter = aircraft.get("squitter", now)
    if squitter is None:
        return "mode_s"
    if squitter.df == 17:
        return "adsb_icao"
    link = _NON_TRANSPONDER_TYPES[int(squitter.hex[:2], 16) & 7]
    if aircraft.icao.startswith("~"):
        return f"{link}_other"
    return "adsb_icao_nt" if link == "adsb" else f"{link}_icao"


def _navigation(target: Message) -> dict[str, Any]:
    modes = [name for key, name in _MODES.items() if getattr(target, key)]
    known = target.vnav is not None
    if target.layout == "do260a":  # it has sources and modes in place of mode bits
        active = ("acquiring", "capturing")
        vertical, horizontal = target.vertical_mode in active, target.horizontal_mode in active
        implied = {
            "vnav": vertical and target.altitude_source == "fms",
            "althold": vertical and target.altitude_source == "holding",
            "lnav": horizontal and target.horizontal_source == "fms",
        }
        modes, known = [name for name, on in implied.items() if on] + modes, vertical or horizontal
    altitude_key = "nav_altitude_fms" if target.altitude_source == "fms" else "nav_altitude_mcp"
    both = details(target)  # Comm-B can carry both altitudes at once
    return {
        "nav_altitude_fms": both.get("selected_altitude_fms"),
        altitude_key: target.selected_altitude_ft,
        "nav_qnh": target.baro_setting_hpa,
        "nav_heading": target.selected_heading_deg,
        "nav_modes": modes if known else None,
        "nav_source": "adsb" if target.layout else "comm-b",
        "nav_layout": target.layout,
    }


def _quality(aircraft: Aircraft, now: float) -> dict[str, Any]:
    operational, target = aircraft.get("operational", now), aircraft.get("target", now)
    found = dict(details(operational)) if operational else {}
    if not found.get("version"):  # version 0 has no such fields
        found = {"version": found.get("version")}
    for key in ("nac_p", "nic_baro", "sil", "sil_supplement"):
        if target and getattr(target, key) is not None:
            found[key] = getattr(target, key)
    sil_type = {0: "perhour", 1: "persample"}.get(found.get("sil_supplement", -1), "unknown")
    quality = {key: found.get(key) for key in ("version", "nic_baro", "nac_p", "sil")}
    return quality | {"sil_type": None if quality["sil"] is None else sil_type}


def _motion(aircraft: Aircraft, now: float) -> dict[str, Any]:
    velocity, speeds = (
        details(message) if (message := aircraft.get(kind, now)) else {}
        for kind in ("velocity", "6,0")
    )
    altitude, above_baro = aircraft.get("altitude_ft", now), velocity.get("geo_minus_baro")
    rate_key = "baro_rate" if velocity.get("vr_source") == "BARO" else "geom_rate"
    return {
        "alt_baro": "ground" if aircraft.get("on_ground", now) else altitude,
        "alt_geom": None if altitude is None or above_baro is None else altitude + above_baro,
        "gs": aircraft.get("ground_speed_kt", now),
        "ias": speeds.get("indicated_airspeed"),
        "mach": speeds.get("mach"),
        "mag_heading": velocity.get("heading", speeds.get("magnetic_heading")),
        "track": aircraft.get("track_deg", now),
        rate_key: aircraft.get("vertical_rate_fpm", now),
        "nac_v": velocity.get("nac_v"),
        velocity.get("airspeed_type", "tas").lower(): velocity.get("airspeed"),
    }


def _entry(aircraft: Aircraft, now: float) -> dict[str, Any]:
    callsign = aircraft.get("callsign", now)
    entry: dict[str, Any] = {
        "hex": aircraft.icao,
        "type": _address_type(aircraft, now),
        "flight": callsign and f"{callsign:8}",
        **_motion(aircraft, now),
        "squawk": aircraft.get("squawk", now),
        "emergency": aircraft.get("emergency", now),
    }
    if named := aircraft.get("identification", now):
        entry["category"] = f"{'DCBA'[named.tc - 1]}{details(named)['category']}"
    if target := aircraft.target(now):
        entry |= _navigation(target)
        entry |= {
            "nav_interval": aircraft.interval_seconds(),
            "nav_notes": aircraft.notes(now) or None,
        }
    if (latitude := aircraft.get("latitude", now)) is not None:
        entry |= {"lat": latitude, "lon": aircraft.get("longitude", now)}
        entry["nic"] = _NIC_BY_TYPE_CODE.get(aircraft.get("position", now).tc, 0)
        entry["seen_pos"] = round(aircraft.age("latitude", now), 1)
    entry |= _quality(aircraft, now)
    entry |= {"mlat": [], "tisb": [], "messages": aircraft.messages}
    entry["seen"] = round(now - aircraft.last_heard, 1)
    entry["rssi"] = UNKNOWN_RSSI if aircraft.rssi_dbfs is None else round(aircraft.rssi_dbfs, 1)
    return {key: value for key, value in entry.items() if value is not None}


def aircraft_json(station: Station) -> bytes:
    with station.lock:
        entries = [_entry(aircraft, station.sky.now) for aircraft in station.sky.listed()]
    # Maps drop data whose `now` is old, so it is the present even in a replay.
    return orjson.dumps(
        {"now": round(time.time(), 3), "messages": station.health.frames, "aircraft": entries}
    )


def receiver_json(station: Station) -> bytes:
    about = {
        "version": f"intent1090 {version('intent1090')}",
        "refresh": round(1000 * REFRESH_SECONDS),
        "history": 0,
    }
    if station.antenna:
        about |= {"lat": station.antenna[0], "lon": station.antenna[1]}
    return orjson.dumps(about)
