"""From a frame's bytes to the record that it gives with no other help."""

from decode.bds62.layouts import layout_of
from decode.contents.identification import read_identification
from decode.contents.operational import read_operational
from decode.contents.position import (
    is_airborne_position,
    is_surface_position,
    read_airborne_position,
    read_surface_position,
)
from decode.contents.status import read_status
from decode.contents.velocity import read_velocity
from decode.frames import header
from decode.frames.parity import overlay_of
from decode.record import ANONYMOUS, TARGET_TYPE_CODE, Record


def read_frame(data: bytes, reading: str) -> Record | None:
    """None unless it is whole and intact. A reply's register is left for its aircraft to tell."""
    if header.misshapen(data) is not None:
        return None
    overlay = overlay_of(data)
    if not header.parity_checks(header.format_of(data), overlay):
        return None
    return read_unchecked(data, overlay, reading)


def read_unchecked(data: bytes, overlay: int, reading: str) -> Record:
    df, head, tc = header.format_of(data), header.head_of(data), header.type_code(data)
    record = Record(data, df, overlay if header.is_overlaid(df) else header.ADDRESS.code(head))
    record.me, record.overlay = header.me_field(data), overlay
    record.set_origin(header.origin_of(head, df))
    record.on_ground = header.is_on_ground(head, df, tc)
    if df == 18 and header.is_anonymous(head, record.me, tc):
        record.address |= ANONYMOUS
    if tc >= 0:
        record.tc = record.type_code = tc
        _read_squitter(record, tc, reading)
    elif df in (5, 21):
        record.squawk = header.IDENTITY.text(head)
    elif df in (0, 4, 16, 20):
        record.altitude_ft = header.ALTITUDE.whole(head)
    return record


def _read_squitter(record: Record, tc: int, reading: str) -> None:
    if is_airborne_position(tc):
        read_airborne_position(record)
    elif tc == 19:
        read_velocity(record)
    elif tc == TARGET_TYPE_CODE:
        if layout := layout_of(record.me, reading):
            layout.read(record.me, record)
    elif is_surface_position(tc):
        read_surface_position(record)
    elif tc <= 4:
        read_identification(record)
    elif tc == 28:
        read_status(record)
    elif tc == 31:
        read_operational(record)
