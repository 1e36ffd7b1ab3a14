"""aircraft.json: each aircraft under readsb's names."""

import time
from typing import Any, Final

import orjson

from decode.air import total_temperature_c
from decode.earth import Point, bearing_deg, distance_nm
from decode.frames.origin import ADSB, ADSR, MLAT, SBS, TISB
from decode.freshness import KEPT, MINUTE
from decode.intent import Intent
from decode.interval import interval_of
from decode.snapshot import ON_SCREEN, Snapshot
from decode.state import State
from receiver.station.settings import Settings
from receiver.views.aircraft import notes_on

UNKNOWN_RSSI: Final = -49.5  # what readsb writes; clients expect the key
MOST_DBFS: Final = 0.0  # I and Q together can reach +3 dBFS, but graphs1090 drops what is over 0
Entry = dict[str, Any]
_MODES: Final = {
    "autopilot": "autopilot",
    "vnav": "vnav",
    "altitude_hold": "althold",
    "approach": "approach",
    "lnav": "lnav",
    "tcas_operational": "tcas",
}
_SIL_TYPES: Final = {0: "perhour", 1: "persample", None: "unknown"}
# Version 0 gives its accuracy only by the type code of its positions.
_NAC_P_BY_TYPE_CODE: Final = {
    5: 11,
    6: 10,
    7: 8,
    9: 11,
    10: 10,
    11: 8,
    12: 7,
    13: 6,
    14: 5,
    15: 4,
    16: 1,
    17: 1,
    20: 11,
    21: 10,
}
# The snapshot's reading for each key.
_FIELDS: Final = {
    "flight": "callsign", "alt_baro": "altitude_ft", "alt_geom": "gnss_altitude_ft",
    "gs": "ground_speed_kt", "ias": "ias_kt", "tas": "tas_kt", "mach": "mach", "track": "track_deg",
    "track_rate": "track_rate_dps", "roll": "roll_deg", "mag_heading": "magnetic_heading_deg",
    "true_heading": "true_heading_deg", "baro_rate": "baro_rate_fpm", "geom_rate": "gnss_rate_fpm",
    "squawk": "squawk", "emergency": "emergency", "category": "category",
    "nav_qnh": "baro_setting_hpa", "nav_altitude_mcp": "mcp_altitude_ft",
    "nav_altitude_fms": "fms_altitude_ft", "lat": "position", "nac_v": "nac_v", "alert": "alert",
    "spi": "ident",
}  # fmt: skip
# The lists `mlat` and `tisb` have other names for these.
_LISTED_AS: Final = {
    "flight": ["callsign"],
    "alt_baro": ["altitude"],
    "lat": ["lat", "lon", "nic", "rc"],
}


def type_of(origin: str | None, icao: str) -> str:
    """readsb's name for a position's source. A store of format 1 has none: ADS-B is likely."""
    if origin in (MLAT, SBS):
        return "mlat" if origin == MLAT else "other"
    return f"{origin if origin in (TISB, ADSR) else ADSB}_{'other' if icao[0] == '~' else 'icao'}"


def address_type(aircraft: Snapshot) -> str:
    squitter = aircraft.link.squitter
    if squitter is None or aircraft.time - squitter.now > MINUTE:
        return "mode_s"
    origin = aircraft.origin_of("position") if aircraft.value("position") else squitter.origin
    name = type_of(origin, aircraft.icao)
    if name.endswith("_other") and squitter.origin == TISB and squitter.data[0] & 7 == 2:
        return "tisb_trackfile"
    return "adsb_icao_nt" if name == "adsb_icao" and squitter.df == 18 else name


def _navigation(intent: Intent) -> Entry:
    modes = [name for key, name in _MODES.items() if getattr(intent, key)]
    known = intent.vnav is not None
    if intent.layout == "do260a":  # it has sources and modes in place of mode bits
        active = ("acquiring", "capturing")
        vertical, horizontal = intent.vertical_mode in active, intent.horizontal_mode in active
        implied = {
            "vnav": vertical and intent.altitude_source == "fms",
            "althold": vertical and intent.altitude_source == "holding",
            "lnav": horizontal and intent.horizontal_source == "fms",
        }
        modes, known = [name for name, on in implied.items() if on] + modes, vertical or horizontal
    entry: Entry = {
        "nav_heading": intent.selected_heading_deg,
        "nav_modes": modes if known else None,
        "nav_source": "adsb" if intent.layout else "comm-b",
        "nav_layout": intent.layout,
    }
    if intent.altitude_source == "holding":
        return entry | {"nav_altitude_mcp": intent.selected_altitude_ft}
    return entry


def _quality(aircraft: Snapshot) -> Entry:
    status, integrity, squitter = aircraft.status, aircraft.integrity, aircraft.link.squitter
    sent = aircraft.target_state.frame if aircraft.target_state else None
    quality: Entry = {}
    if status and status.version:
        quality = {"version": status.version, "gva": status.gva, "sda": status.sda}
    elif status or (squitter and squitter.origin == ADSB):
        quality = {"version": 0}  # until it says otherwise
        if integrity and aircraft.value("position"):
            nac_p = _NAC_P_BY_TYPE_CODE.get(integrity.type_code, 0)
            quality |= {"nac_p": nac_p, "sil": 0 if integrity.type_code in (18, 22) else 2}
    supplement = status.sil_supplement if status else None
    if status and status.sil is not None:
        quality |= {"nac_p": status.nac_p, "sil": status.sil, "nic_baro": status.nic_baro}
    if sent and sent.sil is not None:
        quality |= {"nac_p": sent.nac_p, "sil": sent.sil, "nic_baro": sent.nic_baro}
        supplement = supplement if sent.sil_supplement is None else sent.sil_supplement
    quality["sil_type"] = _SIL_TYPES[supplement] if "sil" in quality else None
    return quality | {"gnss": aircraft.gnss}


def _place(aircraft: Snapshot, antenna: Point | None) -> Entry:
    point, integrity = aircraft.last_point(), aircraft.integrity
    if point is None or integrity is None:
        return {}
    place: Entry = {
        "lat": point[0],
        "lon": point[1],
        "nic": integrity.nic,
        "rc": integrity.radius_m,
    }
    place["seen_pos"] = round(aircraft.age_s("position"), 1)
    if aircraft.value("position") is None:
        return {"lastPosition": place}
    if antenna:
        place["r_dst"] = round(distance_nm(antenna, point), 3)
        place["r_dir"] = round(bearing_deg(antenna, point), 1) % 360
    return place


def _weather(state: State) -> Entry:
    weather = {}
    if state.wind_speed_kt is not None and state.wind_from_deg is not None:
        weather = {"ws": round(state.wind_speed_kt), "wd": round(state.wind_from_deg) % 360}
    if (celsius := state.temperature_c) is not None:
        weather["oat"] = round(celsius)
        if state.mach:
            weather["tat"] = round(total_temperature_c(celsius, state.mach))
    return weather


def _entry(aircraft: Snapshot, settings: Settings) -> Entry:
    state = aircraft.state(ON_SCREEN)
    entry: Entry = {"hex": state.icao, "type": address_type(aircraft)}
    by_origin: dict[str, list[str]] = {MLAT: [], TISB: []}
    for key, name in _FIELDS.items():
        value = aircraft.value(name, KEPT if key in ("flight", "category") else MINUTE)
        if value is not None:
            entry[key] = int(value) if type(value) is bool else value
            origin = aircraft.origin_of(name)
            if origin in by_origin and key not in ("category", "alert", "spi"):
                by_origin[origin] += _LISTED_AS.get(key, [key])
    entry.pop("lat", None)  # it is the pair, which _place gives
    if "flight" in entry:
        entry["flight"] = f"{entry['flight']:8}"
    if state.on_ground:
        entry["alt_baro"] = "ground"
    if settings.registry:
        entry |= settings.registry.facts(aircraft.icao)
    if intent := aircraft.intent:
        entry |= _navigation(intent)
        entry["nav_interval"] = interval_of(aircraft.link.target_gaps)
    entry["nav_notes"] = notes_on(aircraft, settings.layout) or None
    if advisory := state.advisory:
        issued = time.time() - aircraft.age_s("advisory")
        entry["acas_ra"] = {"unix_timestamp": round(issued, 2), "advisory": advisory}
    entry |= _place(aircraft, settings.shown_antenna)
    entry |= _weather(state)
    entry |= _quality(aircraft)
    entry |= by_origin
    entry["messages"] = aircraft.link.messages
    entry["seen"] = round(aircraft.silent_s(), 1)
    level = aircraft.link.rssi_dbfs
    entry["rssi"] = UNKNOWN_RSSI if level is None else round(min(level, MOST_DBFS), 1)
    return {key: value for key, value in entry.items() if value is not None}


def aircraft_json(sky: list[Snapshot], settings: Settings, frames: int) -> bytes:
    entries = [_entry(aircraft, settings) for aircraft in sky]
    # Maps drop data whose `now` is old, so it is the present even in a replay.
    return orjson.dumps({"now": round(time.time(), 3), "messages": frames, "aircraft": entries})
