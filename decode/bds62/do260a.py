"""Subtype 0, from DO-260A: older transponders, still flying."""

from typing import Final

from decode.bds62.table import Layout
from decode.fields.codings import RESERVED, Choice, Flag, Scale, Spare
from decode.fields.common import EMERGENCIES, NAC_P, NIC_BARO, SIL, WHOLE_DEGREES
from decode.fields.field import Field, Fields

_ALTITUDE: Final = Scale("ft", 100, -1000, highest=1010, unknown_code=1023)
_MODE: Final = Choice(None, "acquiring", "capturing", RESERVED)
_VERTICAL: Final = Field(
    8, 9, "Vertical source", Choice(None, "mcp", "holding", "fms"), "altitude_source"
)
_HORIZONTAL: Final = Field(
    26, 27, "Horizontal source", Choice(None, "mcp", "maintaining", "fms"), "horizontal_source"
)
NOT_A_TARGET_STATE: Final = Field(11, 11, "Backward compatibility flag", Flag())
TCAS_AND_EMERGENCY: Final[Fields] = (
    Field(52, 52, "TCAS operational", Flag(true_code=0), "tcas_operational"),
    Field(53, 53, "Resolution advisory", Flag(), "tcas_ra_active"),
    Field(54, 56, "Emergency", Choice(*EMERGENCIES), "emergency"),
)

DO260A: Final = Layout(
    "do260a",
    0,
    _VERTICAL,
    Field(10, 10, "Altitude reference", Choice("flight_level", "msl"), "altitude_reference"),
    NOT_A_TARGET_STATE,
    Field(12, 13, "Capability", Choice("holding", "mcp", "fms", RESERVED), "altitude_capability"),
    Field(14, 15, "Vertical mode", _MODE, "vertical_mode"),
    Field(16, 25, "Target altitude", _ALTITUDE, "selected_altitude_ft", needs=_VERTICAL),
    _HORIZONTAL,
    Field(28, 36, "Target angle", WHOLE_DEGREES, "selected_heading_deg", needs=_HORIZONTAL),
    Field(37, 37, "Angle type", Choice("heading", "track"), "heading_type", needs=_HORIZONTAL),
    Field(38, 39, "Horizontal mode", _MODE, "horizontal_mode"),
    Field(40, 43, "NACp", NAC_P, "nac_p"),
    Field(44, 44, "NICbaro", NIC_BARO, "nic_baro"),
    Field(45, 46, "SIL", SIL, "sil"),
    Field(47, 51, "Reserved", Spare()),
    *TCAS_AND_EMERGENCY,
)
