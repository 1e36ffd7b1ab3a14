"""`decode_frames`, whose work is imported only when it is called."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from decode.bds62.layouts import STANDARD, check_reading
from receiver.system.optional import require_extra

if TYPE_CHECKING:
    import pyarrow as pa


def decode_frames(frames: Iterable[Any], *, layout: str = STANDARD) -> "pa.Table":
    """Decode many frames at once, each on its own, and return a `pyarrow.Table`.

        decoded = decode_frames(log["rawmsg"]).to_pandas()
        decoded[decoded.tc == 29].selected_altitude_ft

    Each row equals `decode_frame(frame).to_record()`, in the order given. A frame that is missing
    or damaged gives a row of nulls. Nothing is tracked, so there are no positions: see `table`.

    Args:
        frames: Hex, AVR lines or bytes, in a list or any other iterable, a Series or an Arrow
            array.
        layout: How target state messages are read, as for `decode_frame`.

    Raises:
        TypeError, ValueError: An argument is wrong.
        ReceiverError: pyarrow is not installed.
    """
    if isinstance(frames, str | bytes | bytearray):
        raise TypeError("`frames` is a list of frames. For one, use `decode_frame`")
    if hasattr(frames, "columns") or isinstance(frames, Mapping):
        raise TypeError("`frames` is one column of frames, such as log['frame'], not a whole table")
    if not isinstance(frames, Iterable):
        raise TypeError(f"`frames` is a list, a Series or an Arrow array, not {frames!r}")
    reading = check_reading(layout)
    require_extra("tables", "decode_frames")
    from receiver.archive.decoded_frames import decoded_table

    return decoded_table(frames, reading)
