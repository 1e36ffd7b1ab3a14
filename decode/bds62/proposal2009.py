"""Subtype 0 as proposed to RTCA SC-186 WG-3 in February 2009.

A frame cannot say that it uses this layout. The lines marked (a) to (c) are readings of points
that the proposal's text leaves open; docs/layouts.md gives the reasons.
"""

from typing import Final

from decode.bds62.do260a import TCAS_AND_EMERGENCY
from decode.bds62.table import Layout
from decode.fields.codings import Choice, Flag, Scale
from decode.fields.common import NAC_P, NIC_BARO, SIL, WHOLE_DEGREES
from decode.fields.field import Field

_ALTITUDE: Final = Field(9, 9, "Altitude valid", Flag())
_MODES: Final = Field(21, 21, "Mode bits valid", Flag())
_ANGLE: Final = Field(26, 26, "Angle valid", Flag())
_BARO: Final = Field(44, 44, "Baro setting valid", Flag())
_SOURCE: Final = Field(
    8, 8, "Altitude source", Choice("mcp", "fms"), "altitude_source", needs=_ALTITUDE
)
_VNAV: Final = Field(23, 23, "VNAV", Flag(), "vnav", needs=_MODES)


def _fms_needs_vnav(me: int) -> str | None:
    if _SOURCE.text(me) == "fms" and _VNAV.value(me) is False:
        return f"{_SOURCE}: FMS altitude without VNAV engaged"
    return None


PROPOSAL_2009: Final = Layout(
    "proposal-2009",
    0,
    _SOURCE,
    _ALTITUDE,
    Field(10, 20, "Selected altitude", Scale("ft", 32), "selected_altitude_ft", needs=_ALTITUDE),
    _MODES,
    Field(22, 22, "Autopilot", Flag(), "autopilot", needs=_MODES),
    _VNAV,
    Field(24, 24, "Altitude hold", Flag(), "altitude_hold", needs=_MODES),  # (a)
    Field(25, 25, "Approach", Flag(), "approach", needs=_MODES),  # (a)
    _ANGLE,
    Field(27, 27, "Angle type", Choice("heading", "course"), "heading_type", needs=_ANGLE),  # (a)
    Field(28, 36, "Selected angle", WHOLE_DEGREES, "selected_heading_deg", needs=_ANGLE),  # (b)
    Field(37, 40, "NACp", NAC_P, "nac_p"),
    Field(41, 41, "NICbaro", NIC_BARO, "nic_baro"),
    Field(42, 43, "SIL", SIL, "sil"),
    _BARO,
    Field(45, 51, "Baro setting", Scale("hPa", 4.0, 800), "baro_setting_hpa", needs=_BARO),  # (c)
    *TCAS_AND_EMERGENCY,
    rule=_fms_needs_vnav,
)
