"""One frame on its own: decode it, or build it."""

import re
from typing import Any

from decode.bds62.layouts import LAYOUTS, STANDARD, check_reading
from decode.contents.cpr import cpr_in, near
from decode.contents.integrity import integrity_of
from decode.contents.position import is_airborne_position, is_surface_position
from decode.contents.reading import read_frame
from decode.earth import Point
from decode.frames.errors import FrameError
from decode.frames.header import BAD_PARITY, frame_bytes, misshapen
from decode.frames.parity import seal
from decode.message import Message, TargetState
from decode.record import Record
from decode.tracking.registers import fill_register

__all__ = ["complete_alone", "decode_frame", "encode_frame", "read_alone", "seal", "squitter"]


def read_alone(frame: str | bytes, layout: str, reference: Point | None = None) -> Record:
    """The record of one frame. Raises FrameError if it is not intact."""
    data = frame_bytes(frame)
    if (record := read_frame(data, check_reading(layout))) is None:
        raise FrameError(misshapen(data) or BAD_PARITY)
    return complete_alone(record, reference)


def complete_alone(record: Record, reference: Point | None = None) -> Record:
    """Add what can be told with no aircraft to go by: a reply's register, a position's NIC."""
    fill_register(record, None)
    tc = record.type_code
    if (is_airborne_position(tc) or is_surface_position(tc)) and (cpr := cpr_in(record.me, tc)):
        record.nic = integrity_of(record, None).nic
        if reference:
            record.latitude, record.longitude = near(cpr, reference)
    return record


def decode_frame(frame: str | bytes, *, layout: str = STANDARD) -> Message:
    """Decode one frame on its own, and return a `Message`.

        decode_frame("8DA05629EA21485CBF3F8CADAEEB").selected_altitude_ft  # 16992

    A position takes several frames, so use a `Tracker` for those. For many frames,
    `decode_frames` is quicker.

    Args:
        frame: 14 or 28 hex digits, an AVR line, or 7 or 14 bytes.
        layout: How target state messages are read. "standard" goes by their subtype.
            docs/layouts.md has the others, such as "proposal-2009".

    Raises:
        FrameError: It is not a whole frame, or its parity does not check.
        TypeError, ValueError: An argument is wrong.
    """
    return read_alone(frame, layout).to_message()


def squitter(address: int, me: int) -> bytes:
    """A DF17 frame from an airborne transponder."""
    return seal(b"\x8d" + address.to_bytes(3) + me.to_bytes(7))


def encode_frame(icao: str, state: TargetState) -> str:
    """Build the DF17 target state frame that carries this state, and return it in hex.

        encode_frame("4840d6", TargetState(selected_altitude_ft=8000))

    Args:
        icao: The sender's address, as six hex digits.
        state: It is sent in its `layout`, or in DO-260B if it names none. Each value goes to
            the nearest code, and one that the layout has no field for is left out.

    Raises:
        TypeError, ValueError: An argument is wrong, or a value is out of its field's range.
    """
    if not isinstance(icao, str):
        raise TypeError(f"an address is six hex digits as text, not {icao!r}")
    if not hasattr(state, "layout"):
        raise TypeError(f"`state` is a TargetState, not {state!r}")
    if not re.fullmatch("[0-9a-fA-F]{6}", icao):
        raise ValueError(f"an address is six hex digits, not {icao!r}")
    layout = LAYOUTS.get(state.layout or "do260b")
    if layout is None:
        raise ValueError(f"the layout must be one of {', '.join(LAYOUTS)}, not {state.layout!r}")
    plain = TargetState(**{key: plain_value(getattr(state, key)) for key in layout.by_key})
    return squitter(int(icao, 16), layout.encode(plain)).hex().upper()


def plain_value(value: Any) -> Any:
    """Compiled code takes Python's own numbers, and not numpy's."""
    return value.item() if hasattr(value, "item") else value
