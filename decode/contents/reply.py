"""The registers that the 56 bits of a long reply may be."""

from typing import Final

from decode.contents.advisory import read_advisory
from decode.contents.bds40 import read_intention
from decode.contents.bds44 import read_weather
from decode.contents.bds50 import read_track_and_turn
from decode.contents.bds60 import read_heading_and_speed
from decode.contents.capability import read_capability, read_register_list
from decode.contents.identification import read_callsign
from decode.contents.register import Register

UNLIKE: Final = -6.0  # nothing known of the aircraft could make up for this


def candidates_of(mb: int, df: int) -> list[tuple[Register, float]]:
    """Each with its likeness."""
    readings = [read_advisory(mb)]
    if df != 16:
        readings += [
            read_capability(mb),
            read_register_list(mb),
            read_callsign(mb),
            read_intention(mb),
            read_weather(mb),
            read_track_and_turn(mb),
            read_heading_and_speed(mb),
        ]
    return [
        (register, odds)
        for register in readings
        if register is not None and (odds := register.likeness()) > UNLIKE
    ]
