"""All that touches the world: sources, outputs, and the pipeline between them."""

from receiver.api import connect, live, replay, table, tables
from receiver.decoding import decode_frames
from receiver.errors import ReceiverError

__all__ = ["ReceiverError", "connect", "decode_frames", "live", "replay", "table", "tables"]
