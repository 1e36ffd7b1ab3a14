"""All that touches the world: sources, outputs, and the pipeline between them."""

from receiver.api import connect, live, replay, table, tables
from receiver.errors import ReceiverError

__all__ = ["ReceiverError", "connect", "live", "replay", "table", "tables"]
