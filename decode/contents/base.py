"""What all contents can do, and the reading of their 56 bits, which count from 1."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from decode.message import Message


class Part(NamedTuple):
    first: int
    last: int
    label: str
    value: float | str | None = ""
    unit: str = ""


class Contents:
    """On its own, a message that nothing is read from."""

    __slots__ = ()
    name = "not decoded"

    def fill(self, message: "Message") -> None:
        """Set the record's keys that the frame gives by itself."""

    def parts(self) -> list[Part]:
        """The bit table, with this frame's values."""
        return []


class Register(Contents):
    """A Comm-B reply does not name its register, so it is read as each that its bits allow."""

    __slots__ = ()
    bds = ""

    def likeness(self) -> float:
        """How far the values alone speak for this register, as rough log odds."""
        return 10.0


NOTHING = Contents()


def bits(field: int, first: int, last: int) -> int:
    return field >> 56 - last & (1 << last - first + 1) - 1


def bit(field: int, number: int) -> bool:
    return bool(field >> 56 - number & 1)


def if_valid(field: int, status: int, last: int, *, signed: bool = False) -> int | None:
    """The value that follows a status bit."""
    width = last - status
    value = field >> 56 - last & (2 << width) - 1
    if not value >> width:
        return None
    value ^= 1 << width
    return value - (1 << width) if signed and value >> width - 1 else value


def status_masks(*spans: tuple[int, int]) -> tuple[tuple[int, int], ...]:
    """For each status bit and the last bit that it vouches for, a mask of either."""
    return tuple((1 << 56 - first, (1 << last - first) - 1 << 56 - last) for first, last in spans)


def keeps_to_status(field: int, masks: tuple[tuple[int, int], ...]) -> bool:
    """A value whose status bit is 0 must be all zeros."""
    for status, value in masks:  # noqa: SIM110, as a loop is twice as fast
        if field & value and not field & status:
            return False
    return True


def scaled(code: int | None, step: float, decimals: int = 4) -> float | None:
    return None if code is None else round(code * step, decimals)


def angle(code: int | None, steps_in_circle: int) -> float | None:
    return None if code is None else round(code * 360 / steps_in_circle, 4)


def times(code: int | None, step: int) -> int | None:
    return None if code is None else code * step
