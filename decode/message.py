"""What a frame says. Field names are the keys of the JSON records."""

from dataclasses import dataclass, fields
from typing import Any

from decode.frames.origin import Origin


@dataclass(kw_only=True)
class TargetState:
    """Where an aircraft is going: what its crew has selected, and its autopilot's modes.

        TargetState(selected_altitude_ft=8000, baro_setting_hpa=1013.2)

    None is unknown, or not in this layout. A name ends in its unit, and docs/records.md
    explains each.
    """

    layout: str | None = None
    selected_altitude_ft: int | None = None
    altitude_source: str | None = None
    baro_setting_hpa: float | None = None
    selected_heading_deg: float | None = None
    heading_type: str | None = None
    autopilot: bool | None = None
    vnav: bool | None = None
    altitude_hold: bool | None = None
    approach: bool | None = None
    lnav: bool | None = None
    tcas_operational: bool | None = None
    tcas_ra_active: bool | None = None
    nac_p: int | None = None
    nic_baro: int | None = None
    sil: int | None = None
    sil_supplement: int | None = None
    emergency: str | None = None
    altitude_reference: str | None = None
    altitude_capability: str | None = None
    vertical_mode: str | None = None
    horizontal_source: str | None = None
    horizontal_mode: str | None = None


@dataclass(kw_only=True)
class Message(TargetState):
    """One decoded frame, with whatever part of a target state it carries.

    `icao` is the sender's address in hex, `df` the downlink format, and `tc` a squitter's type
    code. `time` is in seconds on the source's clock, and `timestamp` in Unix seconds. A value
    that is not known is None. A name ends in its unit, and docs/records.md explains each.
    """

    time: float | None = None
    timestamp: float | None = None
    icao: str
    df: int
    tc: int | None = None
    hex: str
    rssi_dbfs: float | None = None
    corrected_bits: int | None = None
    callsign: str | None = None
    altitude_ft: int | None = None
    latitude: float | None = None
    longitude: float | None = None
    ground_speed_kt: float | None = None
    track_deg: float | None = None
    vertical_rate_fpm: int | None = None
    squawk: str | None = None
    on_ground: bool | None = None
    origin: Origin | None = None
    bds: str | None = None
    doubtful: bool = False
    gnss_altitude_ft: int | None = None
    fms_altitude_ft: int | None = None
    ias_kt: int | None = None
    tas_kt: int | None = None
    mach: float | None = None
    magnetic_heading_deg: float | None = None
    true_heading_deg: float | None = None
    roll_deg: float | None = None
    track_rate_dps: float | None = None
    wind_speed_kt: float | None = None
    wind_from_deg: float | None = None
    temperature_c: float | None = None
    adsb_version: int | None = None
    nic: int | None = None
    category: str | None = None
    advisory: str | None = None
    level_off_s: float | None = None
    nac_v: int | None = None
    sda: int | None = None
    gnss: str | None = None

    def to_record(self) -> dict[str, Any]:
        """The flat record that `-o json` and `-o csv` write."""
        record = BLANK_RECORD | vars(self)
        record.pop("_set_aside", None)  # a message that 1.1.0 pickled may have it
        return record


TARGET_KEYS = tuple(each.name for each in fields(TargetState))
_OWN_KEYS = tuple(each.name for each in fields(Message)[len(TARGET_KEYS) :])
# CSV columns keep their places, so a new key goes at the end of Message.
_AFTER_TARGET = _OWN_KEYS.index("origin")
RECORD_KEYS = _OWN_KEYS[:_AFTER_TARGET] + TARGET_KEYS + _OWN_KEYS[_AFTER_TARGET:]
BLANK_RECORD: dict[str, Any] = dict.fromkeys(RECORD_KEYS) | {"doubtful": False}
