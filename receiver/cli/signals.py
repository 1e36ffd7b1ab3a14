"""Ctrl-C and SIGTERM, which both mean stop."""

import signal
from types import FrameType

from receiver.stream import Source


def interrupt_on_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)


def wind_down_on_signals(source: Source) -> None:
    """Let a live source stop by itself and lose nothing. A second signal interrupts."""

    def stop(_number: int, _frame: FrameType | None) -> None:
        source.stopping.set()
        interrupt_on_signals()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
