"""All that touches the world: sources, outputs, and the pipeline between them."""

from receiver.api import connect, live, replay
from receiver.errors import ReceiverError

__all__ = ["ReceiverError", "connect", "live", "replay"]
