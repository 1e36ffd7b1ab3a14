"""From a frame's bytes to its contents, and to the record that it gives with no other help."""

from collections.abc import Callable
from typing import NamedTuple

from decode.contents.base import NOTHING, Contents
from decode.contents.identification import Identification
from decode.contents.operational import OperationalStatus
from decode.contents.position import GNSS_TYPE_CODES, AirbornePosition, SurfacePosition
from decode.contents.reply import Reply
from decode.contents.status import Status
from decode.contents.target import Target
from decode.contents.velocity import Velocity
from decode.frames import header
from decode.message import TARGET_TYPE_CODE, Message

_BY_TYPE_CODE: dict[int, Callable[[int], Contents]] = {
    **dict.fromkeys(range(1, 5), Identification.read),
    **dict.fromkeys(range(5, 9), SurfacePosition.read),
    **dict.fromkeys((0, *range(9, 19), *GNSS_TYPE_CODES), AirbornePosition.read),
    19: Velocity.read,
    28: Status.read,
    31: OperationalStatus.read,
}


class Reading(NamedTuple):
    message: Message
    contents: Contents
    overlay: int  # what the parity leaves: an address, an interrogator's code, or 0


def read_frame(data: bytes, layout: str) -> Reading:
    """Raises FrameError."""
    df, overlay = header.check(data)
    tc, contents = header.type_code(data), NOTHING
    if tc == TARGET_TYPE_CODE:
        contents = Target.read(header.me_field(data), layout)
    elif tc in _BY_TYPE_CODE:
        contents = _BY_TYPE_CODE[tc](header.me_field(data))
    elif df not in header.SQUITTERS and df != header.COMM_D:
        contents = Reply.read(data, df)
    message = Message.__new__(Message)  # the rest reads as the class's defaults, at no cost
    message.icao, message.df, message.tc = header.address_of(data, df, tc, overlay), df, tc
    message.hex, message.origin = data.hex().upper(), header.origin_of(data, df)
    message.on_ground = header.is_on_ground(data, df, tc)
    contents.fill(message)
    return tuple.__new__(Reading, (message, contents, overlay))
