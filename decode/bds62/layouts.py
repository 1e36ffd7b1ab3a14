"""Which layout a target state is read with."""

from typing import Final

from decode.bds62.do260a import DO260A, NOT_A_TARGET_STATE
from decode.bds62.do260b import DO260B
from decode.bds62.proposal2009 import PROPOSAL_2009
from decode.bds62.table import SUBTYPE, Layout

LAYOUTS: Final = {layout.name: layout for layout in (DO260B, DO260A, PROPOSAL_2009)}

# The `layout` option says which table subtype 0 is read with.
STANDARD: Final = "standard"
READINGS: Final = {STANDARD: DO260A, PROPOSAL_2009.name: PROPOSAL_2009}


def check_reading(reading: object) -> str:
    if not isinstance(reading, str) or reading not in READINGS:
        raise ValueError(f"the layout must be {' or '.join(map(repr, READINGS))}, not {reading!r}")
    return reading


def layout_of(me: int, reading: str) -> Layout | None:
    """None for a message that has no fields to report."""
    if subtype := SUBTYPE.code(me):
        return DO260B if subtype == 1 else None
    layout = READINGS[reading]
    return None if layout is DO260A and NOT_A_TARGET_STATE.is_set(me) else layout


def breaches(me: int, reading: str) -> list[str]:
    if layout := layout_of(me, reading):
        return layout.breaches(me)
    if subtype := SUBTYPE.code(me):
        return [f"{SUBTYPE}: reserved code {subtype}"]
    return [f"{NOT_A_TARGET_STATE}: set, so this is not a DO-260A target state"]
