"""A time for which a message was missing, slow or doubled."""

from decode.record import Record


class Lapse:
    """It begins at `record`. `said` is what was amiss."""

    def __init__(self, record: Record, said: str, note: str | None = None) -> None:
        self.record = record
        self.said = said
        self.note = note  # why it is sure, or is not
        self.seconds = 0.0
        self.is_sure = False  # or else it is only suspected
