"""The 12 MHz clock of Beast and AVR feeds."""

from receiver.stream import Reception

TICKS_A_SECOND = 12_000_000
STAMP_TICKS = 768  # a frame is stamped 64 us after its preamble starts
WRAP = 1 << 48


def ticks_of(frame: Reception) -> int | None:
    if frame.ticks is not None or frame.time is None:
        return frame.ticks
    return (round(frame.time * TICKS_A_SECOND) + STAMP_TICKS) % WRAP


def seconds_of(ticks: int) -> float:
    return (ticks - STAMP_TICKS) / TICKS_A_SECOND
