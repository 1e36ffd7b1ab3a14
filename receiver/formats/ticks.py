"""The 12 MHz clock of Beast and AVR feeds."""

from receiver.stream import FROM_MLAT, FROM_UAT, PRIVATE, Reception

TICKS_A_SECOND = 12_000_000
STAMP_TICKS = 768  # a frame is stamped 64 us after its preamble starts
WRAP = 1 << 48
# Stamps that are labels and not times, with the mark that each stands for.
LABELS = {0xFF004D4C4154: FROM_MLAT, 0xFF004D4C4155: FROM_UAT, 0xFF004D4C4160: PRIVATE, WRAP - 1: 0}
_LABELLED = FROM_MLAT | FROM_UAT | PRIVATE
F2_TICKS = 244  # a Mode A/C reply is stamped at its last framing pulse


def ticks_of(frame: Reception) -> int | None:
    if frame.marks & _LABELLED:
        return next(label for label, mark in LABELS.items() if frame.marks & mark)
    if frame.ticks is not None or frame.time is None:
        return frame.ticks
    late = STAMP_TICKS if len(frame.data) > 2 else F2_TICKS
    return (round(frame.time * TICKS_A_SECOND) + late) % WRAP


def seconds_of(ticks: float) -> float:
    return (ticks - STAMP_TICKS) / TICKS_A_SECOND
