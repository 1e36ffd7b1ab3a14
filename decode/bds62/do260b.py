"""Subtype 1, from DO-260B: what most aircraft send."""

from decode.bds62.codings import NAC_P, Angle, Choice, Flag, Number, Scale, Spare
from decode.bds62.table import Field, Layout

DO260B = Layout(
    "do260b",
    1,
    Field(8, 8, "SIL supplement", "sil_supplement", Number()),
    Field(9, 9, "Altitude source", "altitude_source", Choice("mcp", "fms"), needs=10),
    Field(10, 20, "Selected altitude", "selected_altitude_ft", Scale("ft", 32, lowest=1)),
    Field(21, 29, "Baro setting", "baro_setting_hpa", Scale("hPa", 0.8, 800, lowest=1)),
    Field(30, 30, "Heading valid", "heading_type", Choice(None, "heading")),
    Field(31, 39, "Selected heading", "selected_heading_deg", Angle("deg", 360 / 512), needs=30),
    Field(40, 43, "NACp", "nac_p", NAC_P),
    Field(44, 44, "NICbaro", "nic_baro", Number()),
    Field(45, 46, "SIL", "sil", Number()),
    Field(47, 47, "Mode bits valid", None, Flag()),
    Field(48, 48, "Autopilot", "autopilot", Flag(), needs=47),
    Field(49, 49, "VNAV", "vnav", Flag(), needs=47),
    Field(50, 50, "Altitude hold", "altitude_hold", Flag(), needs=47),
    Field(51, 51, "ADS-R address flag", None, Flag()),
    Field(52, 52, "Approach", "approach", Flag(), needs=47),
    Field(53, 53, "TCAS operational", "tcas_operational", Flag()),
    Field(54, 54, "LNAV", "lnav", Flag(), needs=47),
    Field(55, 56, "Reserved", None, Spare()),
)
