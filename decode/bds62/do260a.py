"""Subtype 0, from DO-260A: older transponders, still flying."""

from decode.bds62.codings import (
    EMERGENCIES,
    NAC_P,
    RESERVED,
    WHOLE_DEGREES,
    Choice,
    Flag,
    Number,
    Scale,
    Spare,
)
from decode.bds62.table import Field, Layout

_ALTITUDE = Scale("ft", 100, -1000, highest=1010, unknown_code=1023)
_VERTICAL_SOURCE = Choice(None, "mcp", "holding", "fms")
_HORIZONTAL_SOURCE = Choice(None, "mcp", "maintaining", "fms")
_MODE = Choice(None, "acquiring", "capturing", RESERVED)

NOT_A_TARGET_STATE = Field(11, 11, "Backward compatibility flag", None, Flag())
TCAS_AND_EMERGENCY = (
    Field(52, 52, "TCAS operational", "tcas_operational", Flag(true_code=0)),
    Field(53, 53, "Resolution advisory", "tcas_ra_active", Flag()),
    Field(54, 56, "Emergency", "emergency", Choice(*EMERGENCIES)),
)

DO260A = Layout(
    "do260a",
    0,
    Field(8, 9, "Vertical source", "altitude_source", _VERTICAL_SOURCE),
    Field(10, 10, "Altitude reference", "altitude_reference", Choice("flight_level", "msl")),
    NOT_A_TARGET_STATE,
    Field(12, 13, "Capability", "altitude_capability", Choice("holding", "mcp", "fms", RESERVED)),
    Field(14, 15, "Vertical mode", "vertical_mode", _MODE),
    Field(16, 25, "Target altitude", "selected_altitude_ft", _ALTITUDE, needs=8),
    Field(26, 27, "Horizontal source", "horizontal_source", _HORIZONTAL_SOURCE),
    Field(28, 36, "Target angle", "selected_heading_deg", WHOLE_DEGREES, needs=26),
    Field(37, 37, "Angle type", "heading_type", Choice("heading", "track"), needs=26),
    Field(38, 39, "Horizontal mode", "horizontal_mode", _MODE),
    Field(40, 43, "NACp", "nac_p", NAC_P),
    Field(44, 44, "NICbaro", "nic_baro", Number()),
    Field(45, 46, "SIL", "sil", Number()),
    Field(47, 51, "Reserved", None, Spare()),
    *TCAS_AND_EMERGENCY,
)
