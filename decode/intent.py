"""What a crew has selected, as a value."""

from typing import Final

from decode.frames.origin import ADSB, Origin
from decode.record import Record


class Intent:
    """One target state or BDS 4,0 reply. Fields that State also has are described there."""

    def __init__(
        self,
        *,
        time: float,  # s: when it was heard
        is_reply: bool,  # it came by Comm-B
        layout: str | None,
        selected_altitude_ft: int | None,
        altitude_source: str | None,
        baro_setting_hpa: float | None,
        selected_heading_deg: float | None,
        heading_type: str | None,
        autopilot: bool | None,
        vnav: bool | None,
        altitude_hold: bool | None,
        approach: bool | None,
        lnav: bool | None,
        vertical_mode: str | None,  # DO-260A has these two in place of the five above
        horizontal_mode: str | None,
        tcas_operational: bool | None,  # whether TCAS is working
        horizontal_source: str | None = None,  # DO-260A says where its angle comes from
        origin: Origin = ADSB,  # the link that it came over
        frame: Record | None = None,  # the frame itself, which the past does not keep
    ) -> None:
        self.time: Final = time
        self.is_reply: Final = is_reply
        self.layout: Final = layout
        self.selected_altitude_ft: Final = selected_altitude_ft
        self.altitude_source: Final = altitude_source
        self.baro_setting_hpa: Final = baro_setting_hpa
        self.selected_heading_deg: Final = selected_heading_deg
        self.heading_type: Final = heading_type
        self.autopilot: Final = autopilot
        self.vnav: Final = vnav
        self.altitude_hold: Final = altitude_hold
        self.approach: Final = approach
        self.lnav: Final = lnav
        self.vertical_mode: Final = vertical_mode
        self.horizontal_mode: Final = horizontal_mode
        self.tcas_operational: Final = tcas_operational
        self.horizontal_source: Final = horizontal_source
        self.origin: Final = origin
        self.frame: Final = frame


def intent_in(record: Record) -> Intent:
    return Intent(
        time=record.now,
        is_reply=record.bds is not None,
        layout=record.layout,
        selected_altitude_ft=record.selected_altitude_ft,
        altitude_source=record.altitude_source,
        baro_setting_hpa=record.baro_setting_hpa,
        selected_heading_deg=record.selected_heading_deg,
        heading_type=record.heading_type,
        autopilot=record.autopilot,
        vnav=record.vnav,
        altitude_hold=record.altitude_hold,
        approach=record.approach,
        lnav=record.lnav,
        vertical_mode=record.vertical_mode,
        horizontal_mode=record.horizontal_mode,
        tcas_operational=record.tcas_operational,
        horizontal_source=record.horizontal_source,
        origin=record.origin,
        frame=record,
    )
