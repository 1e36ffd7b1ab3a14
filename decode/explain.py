"""A frame laid out bit by bit, with each bit in one row."""

from typing import NamedTuple

from decode.bds62.layouts import breaches, layout_of
from decode.bds62.table import SUBTYPE
from decode.contents.identification import identification_fields
from decode.contents.integrity import integrity_of
from decode.contents.operational import operational_fields
from decode.contents.position import is_airborne_position, is_surface_position, position_fields
from decode.contents.reading import read_unchecked
from decode.contents.status import status_fields
from decode.contents.velocity import velocity_fields
from decode.fields.codings import Opaque, Spare
from decode.fields.common import NOT_DECODED, TYPE_CODE
from decode.fields.field import ME_BITS, Field, Fields
from decode.frames import header
from decode.frames.parity import overlay_of
from decode.record import TARGET_TYPE_CODE, Record
from decode.tracking.registers import fill_register


class Row(NamedTuple):
    first: int
    last: int
    label: str
    bits: str
    code: int
    meaning: str


class Explanation(NamedTuple):
    frame: list[Row]  # numbered in bits of the frame
    target_state: list[Row]  # numbered in ME bits; empty unless the type code is 29
    notes: list[str]
    message: list[Row]  # the same for any other squitter, or for a register


def _saying(field: Field, meaning: str) -> Field:
    return field.read_as(Opaque(meaning))


def _rows(fields: Fields, word: int, size: int) -> list[Row]:
    """With the status bits that the fields need, and the reserved bits between them."""
    listed = {field.first: field for field in (*(f.needs for f in fields if f.needs), *fields)}
    rows, first = [], 1
    while first <= size:
        end = min((each for each in listed if each > first), default=size + 1)
        field = listed.get(first) or Field(first, end - 1, "Reserved", Spare(), size=size)
        code = field.code(word)
        bits = f"{code:0{field.width}b}"
        rows.append(Row(first, field.last, field.label, bits, code, field.describe(word)))
        first = field.last + 1
    return rows


def _position_name(record: Record) -> str:
    if not record.type_code:
        return "no position"
    integrity = integrity_of(record, None)
    within = f"within {integrity.radius_m} m" if integrity.radius_m else "integrity unknown"
    kind = "surface" if is_surface_position(record.type_code) else "airborne"
    return f"{kind} position, NIC {integrity.nic} ({within}) with no supplements"


def _squitter(record: Record, reading: str) -> tuple[str, Fields]:
    tc, me = record.type_code, record.me
    if tc == TARGET_TYPE_CODE:
        if layout := layout_of(me, reading):
            return "target state and status", (_saying(SUBTYPE, layout.name), *layout.fields)
        rest = Field(8, 56, "Contents", NOT_DECODED)
        return "target state and status", (_saying(SUBTYPE, "no target state"), rest)
    if is_airborne_position(tc) or is_surface_position(tc):
        return _position_name(record), position_fields(tc)
    if tc <= 4:
        return "identification", identification_fields(tc)
    if tc == 19:
        return "velocity", velocity_fields(me)
    if tc == 28:
        return "aircraft status", status_fields(me)
    if tc == 31:
        return "operational status", operational_fields(me)
    return "not decoded", (Field(6, 56, "Contents", NOT_DECODED),)


def _parity_meaning(record: Record) -> str:
    if header.is_overlaid(record.df):
        return f"address {record.icao}, if no bit is wrong"
    if not header.parity_checks(record.df, record.overlay):
        return f"does not check: it leaves {record.overlay:06X}"
    if record.df == header.ALL_CALL:
        return f"checks, with interrogator code {record.overlay}"
    return "checks"


def _frame_rows(record: Record, message_name: str) -> list[Row]:
    df, size = record.df, 8 * len(record.data)
    format_bits, meaning = 2 if df == header.COMM_D else 5, Opaque(header.FORMATS[df])
    fields = [Field(1, format_bits, "Downlink format", meaning, size=header.HEAD_BITS)] + [
        _saying(field, record.icao) if field is header.ADDRESS else field
        for field in header.head_fields(df)
    ]
    rows = _rows(tuple(fields), header.head_of(record.data), header.HEAD_BITS)
    if size == 112:
        rows.append(Row(33, 88, "Message", f"{record.me:056b}", record.me, message_name))
    parity = int.from_bytes(record.data[-3:])
    return [
        *rows,
        Row(size - 23, size, "Parity", f"{parity:024b}", parity, _parity_meaning(record)),
    ]


def _repairs(data: bytes) -> str:
    """The parity is linear, so the bits to flip are those whose own remainders add up to its."""
    size, left = 8 * len(data), overlay_of(data)
    bit_of = {overlay_of((1 << size - bit).to_bytes(len(data))): bit for bit in range(1, size + 1)}
    pairs = [
        sorted((bit, bit_of[left ^ own])) for own, bit in bit_of.items() if left ^ own in bit_of
    ]
    wrong = [bit_of[left]] if left in bit_of else pairs[0] if pairs else []
    if not wrong:
        return "No change of one or two bits makes it check, so any field here may be wrong"
    mended = int.from_bytes(data) ^ sum(1 << size - bit for bit in wrong)
    which = f"bit{'s' * (len(wrong) > 1)} {' and '.join(map(str, wrong))}"
    return f"It would check with {which} flipped: {mended:0{size // 4}X}"


def explain(data: bytes, reading: str) -> Explanation:
    """Of any frame that has a known format and the length for it, even with a bad parity."""
    record = read_unchecked(data, overlay_of(data), reading)
    name, rows, notes = "not decoded", [], []
    if not header.parity_checks(record.df, record.overlay):
        notes += [header.BAD_PARITY.capitalize(), _repairs(data)]
    if record.type_code >= 0:
        name, fields = _squitter(record, reading)
        rows = _rows((_saying(TYPE_CODE, name), *fields), record.me, ME_BITS)
    elif register := fill_register(record, None):
        name = f"BDS {register.bds}, {register.name}"
        rows = _rows(register.fields(), record.me, ME_BITS)
    if record.advisory:
        notes.append(f"TCAS advisory: {record.advisory}")
    frame = _frame_rows(record, name.partition(", NIC")[0])
    if record.type_code == TARGET_TYPE_CODE:
        return Explanation(frame, rows, notes + breaches(record.me, reading), [])
    return Explanation(frame, [], notes, rows)
