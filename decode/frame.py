"""One frame on its own: decode it, or build it."""

import re

from decode import bds62
from decode.contents.cpr import near
from decode.contents.position import AirbornePosition, SurfacePosition
from decode.contents.reading import Reading, read_frame
from decode.contents.reply import Reply
from decode.earth import Point
from decode.frames.header import frame_bytes
from decode.frames.parity import seal
from decode.message import Message, TargetState
from decode.tracking.integrity import integrity_of
from decode.tracking.registers import fill_from, likeliest

__all__ = ["decode_frame", "encode_frame", "read_alone", "seal", "squitter"]


def read_alone(frame: str | bytes, layout: str, reference: Point | None = None) -> Reading:
    """Its contents are a reply's register, if that can be told with no aircraft to go by."""
    reading = read_frame(frame_bytes(frame), bds62.check_reading(layout))
    message, contents, _ = reading
    if isinstance(contents, Reply) and (register := likeliest(contents, None, 0.0)):
        fill_from(register, message)
        return reading._replace(contents=register)
    if isinstance(contents, AirbornePosition | SurfacePosition) and contents.cpr:
        message.nic = integrity_of(contents, None).nic
        if reference:
            message.latitude, message.longitude = near(contents.cpr, reference)
    return reading


def decode_frame(frame: str | bytes, *, layout: str = bds62.STANDARD) -> Message:
    """Decode one frame, given as hex or bytes. Raises FrameError if it is not intact."""
    return read_alone(frame, layout).message


def squitter(address: int, me: int) -> bytes:
    """A DF17 frame from an airborne transponder."""
    return seal(b"\x8d" + address.to_bytes(3) + me.to_bytes(7))


def encode_frame(icao: str, state: TargetState) -> str:
    """The DF17 frame, in hex, that carries this state in its layout (DO-260B if it names none)."""
    if not re.fullmatch("[0-9a-fA-F]{6}", icao):
        raise ValueError(f"an address is six hex digits, not {icao!r}")
    layout = bds62.LAYOUTS.get(state.layout or "do260b")
    if layout is None:
        raise ValueError(
            f"the layout must be one of {', '.join(bds62.LAYOUTS)}, not {state.layout!r}"
        )
    return squitter(int(icao, 16), layout.encode(state)).hex().upper()
