"""A one-line progress bar that shares the terminal with the records."""

import sys
import time

from receiver.cli.logs import ERASE_LINE
from receiver.outputs.output import Output
from receiver.station.health import Health
from receiver.station.update import Update
from receiver.stream import Batch, Source

WIDTH = 24
REDRAW_SECONDS = 0.1


def bar_of(share: float | None) -> str:
    return "" if share is None else f"[{'#' * round(WIDTH * share):.<{WIDTH}}] {share:4.0%}  "


class ProgressBar(Output):
    def __init__(self, source: Source, health: Health, *, shares_terminal: bool) -> None:
        self._source, self._health, self._shares_terminal = source, health, shares_terminal
        self._drawn_at = 0.0
        self._showing = False

    def prepare(self, _batch: Batch) -> None:
        if self._shares_terminal:
            self.close()

    def write(self, _update: Update) -> None:
        if self._showing and time.monotonic() - self._drawn_at < REDRAW_SECONDS:
            return
        bar = bar_of(self._source.progress())
        sys.stderr.write(
            f"{ERASE_LINE}{bar}{self._health.time:,.1f} s  {self._health.frames:,} frames"
        )
        sys.stderr.flush()
        self._showing, self._drawn_at = True, time.monotonic()

    def close(self) -> None:
        if self._showing:
            sys.stderr.write(ERASE_LINE)
            sys.stderr.flush()
            self._showing = False
