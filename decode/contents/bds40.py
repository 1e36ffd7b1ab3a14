"""BDS 4,0: selected vertical intention."""

from typing import Final

from decode.contents.register import Register, keeps_to_status, with_status
from decode.fields.codings import Choice, Flag, Scale, Spare
from decode.fields.field import Field, Fields
from decode.record import Record

HIGHEST_FT: Final = 51_100
LOWEST_HPA: Final = 900
HIGHEST_HPA: Final = 1100

_MCP: Final = with_status(1, 13, "MCP altitude", Scale("ft", 16))
_FMS: Final = with_status(14, 26, "FMS altitude", Scale("ft", 16))
_BARO: Final = with_status(27, 39, "Baro setting", Scale("hPa", 0.1, 800, decimals=1))
_MODES: Final = Field(48, 48, "Mode bits valid", Flag())
_VNAV: Final = Field(49, 49, "VNAV", Flag(), needs=_MODES)
_HOLD: Final = Field(50, 50, "Altitude hold", Flag(), needs=_MODES)
_APPROACH: Final = Field(51, 51, "Approach", Flag(), needs=_MODES)
_SOURCE: Final = with_status(54, 56, "Target source", Choice("unknown", "holding", "mcp", "fms"))
_SPARE: Final[Fields] = (Field(40, 47, "Reserved", Spare()), Field(52, 53, "Reserved", Spare()))
_FIELDS: Final[Fields] = (_MCP, _FMS, _BARO, _VNAV, _HOLD, _APPROACH, _SOURCE)


def _roundness(feet: int | None) -> float:
    """Crews select hundreds of feet, which a chance value seldom is."""
    if feet is None:
        return 0.0
    is_round = abs((feet + 50) % 100 - 50) <= 16
    return -5.0 if feet > HIGHEST_FT else 3.0 if is_round and feet else -1.0


class SelectedIntention(Register):
    name = "selected vertical intention"
    bds = "4,0"

    def __init__(self, mb: int) -> None:
        self._mb = mb
        self.mcp_altitude_ft = _MCP.whole(mb)

    def likeness(self) -> float:
        odds = _roundness(self.mcp_altitude_ft) + _roundness(_FMS.whole(self._mb))
        if (baro := _BARO.number(self._mb)) is not None:
            odds += 6.0 if LOWEST_HPA <= baro <= HIGHEST_HPA else -1.5
        return odds

    def fill(self, record: Record) -> None:
        mb = self._mb
        record.fms_altitude_ft, record.baro_setting_hpa = _FMS.whole(mb), _BARO.number(mb)
        if self.mcp_altitude_ft is not None:
            record.selected_altitude_ft, record.altitude_source = self.mcp_altitude_ft, "mcp"
        elif record.fms_altitude_ft is not None:
            record.selected_altitude_ft, record.altitude_source = record.fms_altitude_ft, "fms"
        if _MODES.is_set(mb):
            record.vnav, record.altitude_hold = _VNAV.is_set(mb), _HOLD.is_set(mb)
            record.approach = _APPROACH.is_set(mb)

    def fields(self) -> Fields:
        return _FIELDS + _SPARE


def read_intention(mb: int) -> Register | None:
    fits = not any(field.is_set(mb) for field in _SPARE) and keeps_to_status(mb, _FIELDS)
    return SelectedIntention(mb) if fits else None
