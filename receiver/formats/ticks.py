"""The stamps of Beast and AVR feeds."""

from typing import Final

from receiver.reception import (
    FROM_MLAT,
    FROM_UAT,
    PRIVATE,
    STAMP_TICKS,
    TICKS_A_SECOND,
    WRAP,
    Reception,
    stamp_at,
)

# Stamps that are labels and not times, with the mark that each stands for.
LABELS: Final = {
    0xFF004D4C4154: FROM_MLAT,
    0xFF004D4C4155: FROM_UAT,
    0xFF004D4C4160: PRIVATE,
    WRAP - 1: 0,
}
_LOWEST_LABEL: Final = 0xFF004D4C4154


def is_label(ticks: int) -> bool:
    return ticks >= _LOWEST_LABEL and ticks in LABELS


def marks_of(ticks: int) -> int:
    return LABELS[ticks] if is_label(ticks) else 0


def ticks_of(frame: Reception) -> int | None:
    if marks := frame.marks & (FROM_MLAT | FROM_UAT | PRIVATE):
        marks &= ~FROM_UAT if marks & PRIVATE else marks
        return next(label for label, mark in LABELS.items() if marks & mark)
    if frame.ticks is not None or frame.time is None:
        return frame.ticks
    return stamp_at(frame.time, len(frame.data))


def seconds_of(ticks: float) -> float:
    return (ticks - STAMP_TICKS) / TICKS_A_SECOND
