"""The one kind of output."""

from receiver.pipeline.station import Update


class Output:
    """Set up in `__init__`, so that what cannot work fails before the source starts."""

    wants_messages = False
    wants_events = False
    wants_flights = False

    def write(self, update: Update) -> None:
        """Must not block if the source is live."""

    def close(self) -> None:
        pass
