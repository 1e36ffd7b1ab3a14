"""Frames that stand for another program's decoded lines, which say both less and more than a
squitter does. receiver/formats/sbs_lines.py makes them.
"""

import re
from typing import Final

from decode.contents.velocity import lone_speed_kt
from decode.record import Record
from decode.tracking.aircraft import Aircraft

_CALLSIGN: Final = re.compile("[A-Z0-9][-A-Z0-9 ]*")


def _callsign_with_hyphens(me: int) -> str | None:
    """A line may give a registration, such as D-1234. A squitter's alphabet has no hyphen."""
    codes = [me >> shift & 63 for shift in range(42, -1, -6)]  # the low six bits of ASCII
    text = "".join([chr(code if code >= 32 else code + 64) for code in codes]).strip()
    return text if _CALLSIGN.fullmatch(text) else None


def read_as_line(aircraft: Aircraft, record: Record) -> None:
    """Drop what the line never said, and add what a squitter could not."""
    if record.category is not None:
        record.category = None
        record.callsign = record.callsign or _callsign_with_hyphens(record.me)
    if record.type_code == 19 and record.ground_speed_kt is None:
        record.ground_speed_kt = lone_speed_kt(record.me)
    record.emergency = None
    if record.squawk is not None:  # it most likely came from a reply, so it is no surer than one
        is_confirmed = aircraft.squawk.hear(record.squawk, record.now)
        if not is_confirmed and record.squawk != aircraft.squawk.get(record.now):
            record.is_set_aside = True
