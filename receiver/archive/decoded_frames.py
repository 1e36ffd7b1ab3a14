"""Decode frames by columns, with the decoder that reads one frame.

The parity, the address and the hex are worked out for all rows at once. Without those, and without
the bits that no record shows, most frames are alike. So each distinct payload is decoded once, and
each row takes its values from there.
"""

import functools
import itertools
import logging
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from decode.contents.cpr import CPR_FIELDS
from decode.contents.position import is_airborne_position, is_surface_position
from decode.contents.reading import read_unchecked
from decode.contents.velocity import (
    GNSS_ABOVE_BARO,
    HORIZONTAL_FIELDS,
    HORIZONTAL_KEYS,
    OTHER_FIELDS,
    horizontal_values,
)
from decode.fields.field import Field
from decode.frame import complete_alone
from decode.frames import header
from decode.frames.parity import overlay_of
from decode.message import RECORD_KEYS
from decode.record import ANONYMOUS, Record, icao_of
from receiver.archive.frame_bytes import LONG, SHORT, Bytes, FrameRows, chunks_of
from receiver.archive.schemas import SCHEMAS

log = logging.getLogger(__name__)

SCHEMA = pa.schema([SCHEMAS["messages"].field(key) for key in RECORD_KEYS])
VELOCITY_TYPE_CODE = 19
_PAYLOAD = np.dtype([("head", ">u4"), ("me", ">u8")])
_DIGITS_BY_BYTE = np.frombuffer(bytes(range(256)).hex().upper().encode(), "<u2")

Numbers = NDArray[Any]


def _bits_of(*fields: Field) -> np.uint64:
    return np.uint64(sum(field.mask for field in fields))


class _Lookups:
    """What the decoder says of each value of a frame's first bytes."""

    def __init__(self) -> None:
        firsts = [bytes([byte]) for byte in range(256)]
        formats = [header.format_of(first) for first in firsts]
        self.is_overlaid = np.array([header.is_overlaid(df) for df in formats])
        self.length = np.zeros(256, np.uint8)  # 0 for a format that is not read
        for length in (SHORT, LONG):
            self.length[[not header.misshapen(first * length) for first in firsts]] = length
        # The parity checks for any overlay up to this.
        overlays = 0, header.INTERROGATORS - 1, (1 << 24) - 1
        self.most_overlay = np.array(
            [max(each for each in overlays if header.parity_checks(df, each)) for df in formats]
        )
        self.has_type_code = np.array([header.type_code(first * LONG) >= 0 for first in firsts])
        self.is_position = np.array(
            [is_airborne_position(code) or is_surface_position(code) for code in range(32)]
        )
        # The parity is linear: the overlay is the XOR of what each byte alone would leave.
        self.overlay = np.array(
            [
                [overlay_of(bytes(place) + byte + bytes(LONG - 1 - place)) for byte in firsts]
                for place in range(LONG)
            ],
            np.uint32,
        )


_lookups = functools.cache(_Lookups)


def _overlays(rows: FrameRows) -> Numbers:
    aligned = rows.data.copy()  # leading zeros do not change the parity
    short = np.flatnonzero(rows.lengths == SHORT)
    aligned[short] = np.roll(aligned[short], SHORT, axis=1)
    overlays = np.zeros(len(aligned), np.uint32)
    for place, by_byte in enumerate(_lookups().overlay):
        overlays ^= by_byte.take(aligned[:, place])
    return overlays


def _words(data: Bytes, first: int, dtype: str) -> Numbers:
    """The big-endian word at this place in each row."""
    words: Numbers = np.ndarray(len(data), f">{dtype}", data, first, (LONG,))
    return words.astype(dtype)


def _payloads(rows: FrameRows, heads: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The bits that decide each row's values; which rows are velocities; and their horizontal bits.

    Few velocities repeat whole, so their two halves are decoded apart.
    """
    lookups, firsts = _lookups(), rows.data[:, 0]
    me = _words(rows.data, 4, "u8") >> np.uint64(8)
    me[rows.lengths == SHORT] = 0
    has_type_code, type_codes = lookups.has_type_code[firsts], rows.data[:, 4] >> 3

    # Of a position, a record shows only whether there is one.
    positions = np.flatnonzero(has_type_code & lookups.is_position[type_codes])
    has_place = me[positions] & _bits_of(*CPR_FIELDS[1:]) != 0
    me[positions] = me[positions] & ~_bits_of(*CPR_FIELDS) | has_place

    velocities = np.flatnonzero(has_type_code & (type_codes == VELOCITY_TYPE_CODE))
    horizontal = me[velocities] & ~_bits_of(*OTHER_FIELDS, GNSS_ABOVE_BARO)
    me[velocities] &= ~_bits_of(*HORIZONTAL_FIELDS, GNSS_ABOVE_BARO)

    heads = np.where(lookups.is_overlaid[firsts], heads, heads & ~np.uint32(header.ADDRESS.mask))
    payloads = np.empty(len(me), _PAYLOAD)
    payloads["head"] = heads
    payloads["me"] = me
    return payloads, velocities, horizontal


def _distinct(values: Any) -> tuple[list[Any], Numbers]:
    """The distinct values, and each value's place among them."""
    encoded = values.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def _record_of(payload: bytes, layout: str) -> Record:
    data = payload[:4] + payload[5:] + bytes(3)
    is_long = header.format_of(data) >= 16
    return complete_alone(read_unchecked(data if is_long else data[:SHORT], 0, layout))


def _by_key(keys: Sequence[str], rows: Iterable[Sequence[Any]]) -> dict[str, list[Any]]:
    """Rows as columns. No row is kept, as so many would set the garbage collector going."""
    cells = list(itertools.chain.from_iterable(rows))
    return {key: cells[place :: len(keys)] for place, key in enumerate(keys)}


def _hex_column(rows: FrameRows) -> Any:
    digits = _DIGITS_BY_BYTE.take(rows.data)
    if (rows.lengths == SHORT).any():
        digits = digits[np.arange(LONG) < rows.lengths[:, None]]
    offsets = np.zeros(len(rows.lengths) + 1, np.int32)
    np.cumsum(2 * rows.lengths, dtype=np.int32, out=offsets[1:])
    buffers: list[Any] = [None, pa.py_buffer(offsets.data), pa.py_buffer(digits.data)]
    return pa.Array.from_buffers(pa.string(), len(rows.lengths), buffers)


def _intact_columns(rows: FrameRows, overlays: Numbers, layout: str) -> dict[str, Any]:
    """Those that have any value."""
    heads = _words(rows.data, 0, "u4")
    payloads, velocities, horizontal = _payloads(rows, heads)
    buffers: list[Any] = [None, pa.py_buffer(payloads.view(np.uint8).data)]
    distinct, places = _distinct(
        pa.Array.from_buffers(pa.binary(_PAYLOAD.itemsize), len(payloads), buffers)
    )
    by_key = _by_key(RECORD_KEYS, (_record_of(payload, layout).values() for payload in distinct))
    anonymous = np.array([icao[0] == "~" for icao in by_key["icao"]], np.uint32) * ANONYMOUS
    del by_key["icao"], by_key["hex"]

    # The horizontal halves go after the records, in the columns that they fill.
    halves, places_among_halves = _distinct(pa.array(horizontal))
    horizontal_places = places.copy()
    horizontal_places[velocities] = len(distinct) + places_among_halves
    for key, values in _by_key(HORIZONTAL_KEYS, map(horizontal_values, halves)).items():
        by_key[key] += values

    columns = {}
    for key, values in by_key.items():
        if values.count(None) < len(values):
            own_places = horizontal_places if key in HORIZONTAL_KEYS else places
            columns[key] = pa.array(values, SCHEMA.field(key).type).take(own_places)

    is_overlaid = _lookups().is_overlaid[rows.data[:, 0]]
    addresses = np.where(is_overlaid, overlays, heads & np.uint32(header.ADDRESS.mask))
    distinct, places = _distinct(pa.array(addresses | anonymous[places]))
    columns["icao"] = pa.array([icao_of(each) for each in distinct], pa.string()).take(places)
    columns["hex"] = _hex_column(rows)
    return columns


def _decoded_chunk(rows: FrameRows, layout: str) -> pa.RecordBatch:
    lookups, firsts, overlays = _lookups(), rows.data[:, 0], _overlays(rows)
    is_whole = (rows.lengths > 0) & (rows.lengths == lookups.length[firsts])
    is_intact = is_whole & (overlays <= lookups.most_overlay[firsts])
    columns: dict[str, Any] = {}
    if is_intact.all():
        columns = _intact_columns(rows, overlays, layout)
    elif is_intact.any():
        intact = FrameRows(rows.data[is_intact], rows.lengths[is_intact])
        places = pa.array(np.cumsum(is_intact) - 1, mask=~is_intact)
        for key, column in _intact_columns(intact, overlays[is_intact], layout).items():
            columns[key] = column.take(places)
    kinds: set[Any] = set(SCHEMA.types)
    nulls = {kind: pa.nulls(len(firsts), kind) for kind in kinds}  # shared, so they take no room
    arrays = [columns.get(field.name, nulls[field.type]) for field in SCHEMA]
    return pa.RecordBatch.from_arrays(arrays, schema=SCHEMA)


def decoded_table(frames: Iterable[Any], layout: str) -> pa.Table:
    """Beside the result, it holds only one chunk's work."""
    batches = [_decoded_chunk(rows, layout) for rows in chunks_of(frames)]
    table = pa.Table.from_batches(batches, SCHEMA)
    if 0 < table["hex"].null_count == len(table):
        log.warning(
            "No frame could be decoded. Each must be hex as a str, an AVR line, or 7 or 14 raw "
            "bytes, with its parity. For pairs of a time and a frame, use `table`."
        )
    return table
