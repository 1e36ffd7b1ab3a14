"""The one kind of output."""

from receiver.pipeline.station import Update
from receiver.stream import Batch


class Output:
    """Set up in `__init__`, so that what cannot work fails before the source starts."""

    wants_messages = False
    wants_events = False
    wants_flights = False
    failure: str | None = None  # once it is closed: what it could not write, and why

    def prepare(self, batch: Batch, /) -> None:
        """Before the station takes this batch."""

    def write(self, update: Update, /) -> None:
        """Must not block if the source is live."""

    def close(self) -> None:
        pass
