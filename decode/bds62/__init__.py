"""The Target State and Status message (TC 29, BDS 6,2) in its three layouts."""

import functools

from decode.bds62.do260a import DO260A, NOT_A_TARGET_STATE
from decode.bds62.do260b import DO260B
from decode.bds62.proposal2009 import PROPOSAL_2009
from decode.bds62.table import SUBTYPE, Layout

LAYOUTS = {layout.name: layout for layout in (DO260B, DO260A, PROPOSAL_2009)}

# The `layout` option: which table each subtype is read with.
STANDARD = "standard"
READINGS = {STANDARD: {0: DO260A, 1: DO260B}, PROPOSAL_2009.name: {0: PROPOSAL_2009, 1: DO260B}}


def check_reading(reading: str) -> str:
    if reading not in READINGS:
        raise ValueError(f"the layout must be {' or '.join(map(repr, READINGS))}, not {reading!r}")
    return reading


def layout_of(me: int, reading: str) -> Layout | None:
    """None for a message that has no fields to report."""
    layout = READINGS[reading].get(SUBTYPE.code(me))
    return None if layout is DO260A and NOT_A_TARGET_STATE.code(me) else layout


@functools.lru_cache(1024)
def breaches(me: int, reading: str) -> tuple[str, ...]:
    if layout := layout_of(me, reading):
        return tuple(layout.breaches(me))
    if subtype := SUBTYPE.code(me):
        return (f"{SUBTYPE}: reserved code {subtype}",)
    return (f"{NOT_A_TARGET_STATE}: set, so this is not a DO-260A target state",)
