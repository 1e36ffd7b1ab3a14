"""BDS 4,0: selected vertical intention."""

from dataclasses import dataclass
from typing import Self

from decode.contents.base import (
    Part,
    Register,
    bits,
    if_valid,
    keeps_to_status,
    status_masks,
    times,
)
from decode.message import Message

_STATUS = status_masks((1, 13), (14, 26), (27, 39), (48, 51), (54, 56))
HIGHEST_FT, PRESSURES_HPA = 51_100, (900, 1100)


@dataclass(slots=True)
class SelectedIntention(Register):
    name, bds = "selected vertical intention", "4,0"
    mcp_altitude_ft: int | None
    fms_altitude_ft: int | None
    baro_setting_hpa: float | None
    modes: int | None  # VNAV, altitude hold and approach

    @classmethod
    def read(cls, mb: int) -> Self | None:
        if bits(mb, 40, 47) or bits(mb, 52, 53) or not keeps_to_status(mb, _STATUS):
            return None
        baro = if_valid(mb, 27, 39)
        return cls(
            times(if_valid(mb, 1, 13), 16),
            times(if_valid(mb, 14, 26), 16),
            None if baro is None else round(800 + baro / 10, 1),
            if_valid(mb, 48, 51),
        )

    def likeness(self) -> float:
        """Crews select hundreds of feet, which a chance value seldom is."""
        odds = 0.0
        for feet in (self.mcp_altitude_ft, self.fms_altitude_ft):
            if feet is not None:
                is_round = abs((feet + 50) % 100 - 50) <= 16
                odds += -5 if feet > HIGHEST_FT else 3 if is_round and feet else -1
        if self.baro_setting_hpa is not None:
            odds += 6 if PRESSURES_HPA[0] <= self.baro_setting_hpa <= PRESSURES_HPA[1] else -1.5
        return odds

    def fill(self, message: Message) -> None:
        if self.mcp_altitude_ft is not None:
            message.selected_altitude_ft, message.altitude_source = self.mcp_altitude_ft, "mcp"
        elif self.fms_altitude_ft is not None:
            message.selected_altitude_ft, message.altitude_source = self.fms_altitude_ft, "fms"
        message.fms_altitude_ft = self.fms_altitude_ft
        message.baro_setting_hpa = self.baro_setting_hpa
        if self.modes is not None:
            message.vnav, message.altitude_hold = bool(self.modes & 4), bool(self.modes & 2)
            message.approach = bool(self.modes & 1)

    def parts(self) -> list[Part]:
        return [
            Part(1, 13, "MCP altitude", self.mcp_altitude_ft, "ft"),
            Part(14, 26, "FMS altitude", self.fms_altitude_ft, "ft"),
            Part(27, 39, "Baro setting", self.baro_setting_hpa, "hPa"),
            Part(
                48, 51, "VNAV, hold, approach", None if self.modes is None else f"{self.modes:03b}"
            ),
            Part(54, 56, "Target altitude source"),
        ]
