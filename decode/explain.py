"""A frame laid out bit by bit."""

from typing import NamedTuple

from decode import bds62
from decode.bds62.codings import Coding
from decode.bds62.table import SUBTYPE, TYPE_CODE, Field, Row, row_for
from decode.frame import ALL_CALL, OVERLAID, me_field, read_frame
from decode.message import TARGET_TYPE_CODE, Message

_FORMATS = {
    0: "short air-to-air reply",
    4: "altitude reply",
    5: "identity reply",
    11: "all-call reply",
    16: "long air-to-air reply",
    17: "extended squitter",
    18: "extended squitter, not from a transponder",
    20: "Comm-B altitude reply",
    21: "Comm-B identity reply",
}
_TYPES = {
    range(1, 5): "identification",
    range(5, 9): "surface position",
    range(9, 19): "airborne position",
    range(19, 20): "velocity",
    range(20, 23): "airborne position, GNSS height",
    range(28, 29): "aircraft status",
    range(29, 30): "target state and status",
    range(31, 32): "operational status",
}
_REST = Field(8, 56, "Not decoded", None, Coding())


class Explanation(NamedTuple):
    frame: list[Row]  # numbered in bits of the frame
    target_state: list[Row]  # numbered in ME bits; empty unless the type code is 29
    notes: list[str]


def _frame_rows(message: Message, data: bytes) -> list[Row]:
    bits = f"{int.from_bytes(data):0{8 * len(data)}b}"

    def row(first: int, last: int, label: str, meaning: str = "") -> Row:
        part = bits[first - 1 : last]
        return Row(first, last, label, part, int(part, 2), meaning)

    rows = [row(1, 5, "Downlink format", _FORMATS[message.df])]
    parity = "checks"
    if message.df in OVERLAID:
        parity = f"address {message.icao}, if no bit is wrong"
        if message.df in (5, 21):
            code = row(20, 32, "Identity code", f"squawk {message.squawk}")
        else:
            altitude = "no data" if message.altitude_ft is None else f"{message.altitude_ft} ft"
            code = row(20, 32, "Altitude code", altitude)
        rows += [row(6, 19, "Status"), code]
    else:
        rows.append(row(6, 8, "Control field" if message.df == 18 else "Capability"))
        rows.append(row(9, 32, "Address", message.icao))
    if message.df == ALL_CALL:
        parity = f"checks, with interrogator code {read_frame(data, bds62.STANDARD).overlay}"
    if len(data) == 14:
        kinds = [kind for codes, kind in _TYPES.items() if message.tc in codes]
        rows.append(row(33, 88, "Message", "".join(kinds)))
    return [*rows, row(len(bits) - 23, len(bits), "Parity", parity)]


def explain(message: Message, reading: str) -> Explanation:
    data = bytes.fromhex(message.hex)
    frame, me = _frame_rows(message, data), me_field(data)
    if message.tc != TARGET_TYPE_CODE:
        return Explanation(frame, [], [])
    layout = bds62.layout_of(me, reading)
    rows = (
        layout.explain(me) if layout else [row_for(f, me, "") for f in (TYPE_CODE, SUBTYPE, _REST)]
    )
    return Explanation(frame, rows, list(bds62.breaches(me, reading)))
