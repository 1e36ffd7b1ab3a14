"""What a frame says. Field names are the keys of the JSON records."""

from dataclasses import dataclass, field, fields
from typing import Any


@dataclass(kw_only=True)
class TargetState:
    """Where an aircraft is going. None is unknown, or not in this layout."""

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
    """One decoded frame, with whatever part of a target state it carries."""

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
    _details: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def to_record(self) -> dict[str, Any]:
        """The flat record that `-o json` and `-o csv` write."""
        record = _BLANK_RECORD | vars(self)
        del record["_details"]
        return record


def message_of(fields: dict[str, Any]) -> Message:
    """`Message(**fields)` in a tenth of the time. What is left out reads as the class's default."""
    message = Message.__new__(Message)
    message.__dict__ = fields.copy()
    return message


def details(message: Message) -> dict[str, Any]:
    """All that pyModeS made of the frame, under its names. Empty for TC 29."""
    return message._details


TARGET_TYPE_CODE = 29
TARGET_KEYS = tuple(each.name for each in fields(TargetState))
RECORD_KEYS = tuple(each.name for each in fields(Message)[len(TARGET_KEYS) : -1]) + TARGET_KEYS
_BLANK_RECORD: dict[str, Any] = dict.fromkeys(RECORD_KEYS)
