"""A frame laid out bit by bit."""

from typing import NamedTuple

from decode import bds62
from decode.bds62.codings import Coding
from decode.bds62.table import SUBTYPE, TYPE_CODE, Field, Row, row_for
from decode.contents.base import Contents, Part
from decode.frame import read_alone
from decode.frames.header import ALL_CALL, COMM_D, OVERLAID, me_field
from decode.message import TARGET_TYPE_CODE, Message

_FORMATS = {
    0: "short air-to-air reply",
    4: "altitude reply",
    5: "identity reply",
    11: "all-call reply",
    16: "long air-to-air reply",
    17: "extended squitter",
    18: "extended squitter, not from a transponder",
    19: "military extended squitter",
    20: "Comm-B altitude reply",
    21: "Comm-B identity reply",
    24: "Comm-D reply",
}
_REST = Field(8, 56, "Not decoded", None, Coding())


class Explanation(NamedTuple):
    frame: list[Row]  # numbered in bits of the frame
    target_state: list[Row]  # numbered in ME bits; empty unless the type code is 29
    notes: list[str]
    message: list[Row]  # the same for any other squitter, or for a register


def _frame_rows(message: Message, contents: Contents, overlay: int) -> list[Row]:
    bits = f"{int(message.hex, 16):0{4 * len(message.hex)}b}"

    def row(first: int, last: int, label: str, meaning: str = "") -> Row:
        part = bits[first - 1 : last]
        return Row(first, last, label, part, int(part, 2), meaning)

    rows = [row(1, 2 if message.df == COMM_D else 5, "Downlink format", _FORMATS[message.df])]
    parity = f"address {message.icao}, if no bit is wrong" if message.df in OVERLAID else "checks"
    if message.df == COMM_D:
        rows.append(row(3, 32, "Control, and data"))
    elif message.df in (5, 21):
        rows += [row(6, 19, "Status"), row(20, 32, "Identity code", f"squawk {message.squawk}")]
    elif message.df in OVERLAID:
        altitude = "no data" if message.altitude_ft is None else f"{message.altitude_ft} ft"
        rows += [row(6, 19, "Status"), row(20, 32, "Altitude code", altitude)]
    else:
        rows.append(row(6, 8, "Control field" if message.df == 18 else "Capability"))
        rows.append(row(9, 32, "Address", message.icao))
    if message.df == ALL_CALL:
        parity = f"checks, with interrogator code {overlay}"
    if len(bits) == 112:
        name = f"BDS {message.bds}, {contents.name}" if message.bds else contents.name
        rows.append(row(33, 88, "Message", name))
    return [*rows, row(len(bits) - 23, len(bits), "Parity", parity)]


def _row(part: Part, me: int) -> Row:
    value = part.value
    if isinstance(value, bool):
        value = "yes" if value else "no"
    meaning = "no data" if value is None else f"{value} {part.unit}".rstrip()
    return row_for(Field(part.first, part.last, part.label, None, Coding()), me, meaning)


def explain(message: Message, reading: str) -> Explanation:
    alone, contents, overlay = read_alone(message.hex, reading)
    frame, me = _frame_rows(alone, contents, overlay), me_field(bytes.fromhex(message.hex))
    if message.tc != TARGET_TYPE_CODE:
        head = [] if message.tc is None else [row_for(TYPE_CODE, me, contents.name)]
        return Explanation(frame, [], [], head + [_row(part, me) for part in contents.parts()])
    layout = bds62.layout_of(me, reading)
    rows = (
        layout.explain(me) if layout else [row_for(f, me, "") for f in (TYPE_CODE, SUBTYPE, _REST)]
    )
    return Explanation(frame, rows, list(bds62.breaches(me, reading)), [])
