"""The one kind of output."""

from receiver.station.update import Update


class Output:
    """Set up in `__init__`, so that what cannot work fails before the source starts."""

    failure: str | None = None  # once it is closed: what it could not write, and why

    def write(self, update: Update, /) -> None:
        """Must not block if the source is live."""

    def settle(self) -> None:
        """Finish with what was written. The source has ended, but the page may still be served."""

    def close(self) -> None:
        pass
