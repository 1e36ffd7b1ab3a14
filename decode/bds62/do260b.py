"""Subtype 1, from DO-260B: what most aircraft send."""

from typing import Final

from decode.bds62.table import Layout
from decode.fields.codings import Angle, Choice, Flag, Scale, Spare
from decode.fields.common import NAC_P, NIC_BARO, SIL, SIL_SUPPLEMENT
from decode.fields.field import Field

_ALTITUDE: Final = Field(
    10, 20, "Selected altitude", Scale("ft", 32, lowest=1), "selected_altitude_ft"
)
_HEADING: Final = Field(30, 30, "Heading valid", Choice(None, "heading"), "heading_type")
_MODES: Final = Field(47, 47, "Mode bits valid", Flag())

DO260B: Final = Layout(
    "do260b",
    1,
    Field(8, 8, "SIL supplement", SIL_SUPPLEMENT, "sil_supplement"),
    Field(9, 9, "Altitude source", Choice("mcp", "fms"), "altitude_source", needs=_ALTITUDE),
    _ALTITUDE,
    Field(21, 29, "Baro setting", Scale("hPa", 0.8, 800, lowest=1), "baro_setting_hpa"),
    _HEADING,
    Field(
        31, 39, "Selected heading", Angle("deg", 360 / 512), "selected_heading_deg", needs=_HEADING
    ),
    Field(40, 43, "NACp", NAC_P, "nac_p"),
    Field(44, 44, "NICbaro", NIC_BARO, "nic_baro"),
    Field(45, 46, "SIL", SIL, "sil"),
    _MODES,
    Field(48, 48, "Autopilot", Flag(), "autopilot", needs=_MODES),
    Field(49, 49, "VNAV", Flag(), "vnav", needs=_MODES),
    Field(50, 50, "Altitude hold", Flag(), "altitude_hold", needs=_MODES),
    Field(51, 51, "ADS-R address flag", Flag()),
    Field(52, 52, "Approach", Flag(), "approach", needs=_MODES),
    Field(53, 53, "TCAS operational", Flag(), "tcas_operational"),
    Field(54, 54, "LNAV", Flag(), "lnav", needs=_MODES),
    Field(55, 56, "Reserved", Spare()),
)
