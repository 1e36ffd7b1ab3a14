"""Subtype 0 as proposed to RTCA SC-186 WG-3 in February 2009.

A frame cannot say that it uses this layout. The lines marked (a) to (c) are readings of points
that the proposal's text leaves open; docs/layouts.md gives the reasons.
"""

from collections.abc import Mapping

from decode.bds62.codings import NAC_P, WHOLE_DEGREES, Choice, Flag, Number, Scale, Value
from decode.bds62.do260a import TCAS_AND_EMERGENCY
from decode.bds62.table import Field, Layout


def _fms_needs_vnav(values: Mapping[str, Value]) -> str | None:
    if values["altitude_source"] == "fms" and values["vnav"] is False:
        return "Altitude source (bit 8): FMS altitude without VNAV engaged"
    return None


PROPOSAL_2009 = Layout(
    "proposal-2009",
    0,
    Field(8, 8, "Altitude source", "altitude_source", Choice("mcp", "fms"), needs=9),
    Field(9, 9, "Altitude valid", None, Flag()),
    Field(10, 20, "Selected altitude", "selected_altitude_ft", Scale("ft", 32), needs=9),
    Field(21, 21, "Mode bits valid", None, Flag()),
    Field(22, 22, "Autopilot", "autopilot", Flag(), needs=21),
    Field(23, 23, "VNAV", "vnav", Flag(), needs=21),
    Field(24, 24, "Altitude hold", "altitude_hold", Flag(), needs=21),  # (a)
    Field(25, 25, "Approach", "approach", Flag(), needs=21),  # (a)
    Field(26, 26, "Angle valid", None, Flag()),
    Field(27, 27, "Angle type", "heading_type", Choice("heading", "course"), needs=26),  # (a)
    Field(28, 36, "Selected angle", "selected_heading_deg", WHOLE_DEGREES, needs=26),  # (b)
    Field(37, 40, "NACp", "nac_p", NAC_P),
    Field(41, 41, "NICbaro", "nic_baro", Number()),
    Field(42, 43, "SIL", "sil", Number()),
    Field(44, 44, "Baro setting valid", None, Flag()),
    Field(45, 51, "Baro setting", "baro_setting_hpa", Scale("hPa", 4.0, 800), needs=44),  # (c)
    *TCAS_AND_EMERGENCY,
    rule=_fms_needs_vnav,
)
