"""A Comm-B reply does not name its register, so it is read as each that its bits allow."""

from decode.fields.codings import Coding, Flag
from decode.fields.field import Field, Fields
from decode.record import Record


class Register:
    name = ""
    bds = ""

    def likeness(self) -> float:
        """How far the values alone speak for this register, as rough log odds."""
        return 10.0

    def fill(self, record: Record) -> None:
        """Set the record's keys that it gives."""

    def fields(self) -> Fields:
        return ()


def with_status(status: int, last: int, label: str, coding: Coding) -> Field:
    """The value that follows a status bit."""
    valid = Field(status, status, f"{label} valid", Flag())
    return Field(status + 1, last, label, coding, needs=valid)


def keeps_to_status(mb: int, fields: Fields) -> bool:
    """A value whose status bit is 0 must be all zeros."""
    return not any(field.is_set(mb) and not field.counts(mb) for field in fields)
