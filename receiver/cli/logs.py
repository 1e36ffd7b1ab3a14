"""Standard error: plain on a terminal, timestamped anywhere else, and never in the way."""

import contextlib
import gc
import logging
import sys
import time

from receiver.outputs.stdout import write_all
from receiver.system.background import Backlog
from receiver.views.words import printable

BACKLOG_BYTES = 256 << 10
CLOSE_SECONDS = 0.1
ERASE_LINE = "\r\x1b[K"


class StderrLog(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._stream = sys.stderr
        self._on_terminal = sys.stderr.isatty()
        self._backlog: Backlog[str] | None = None
        logger = logging.getLogger("receiver")
        self._level_before = logger.level
        logger.addHandler(self)
        logger.setLevel(logging.INFO)

    def stop_blocking(self) -> None:
        """From now on lines are dropped rather than waited for."""
        self._backlog = Backlog("stderr", self._write, BACKLOG_BYTES)

    def emit(self, record: logging.LogRecord) -> None:
        text = printable(record.getMessage())
        if record.levelno >= logging.WARNING:
            text = f"{record.levelname.lower()}: {text}"
        if not self._on_terminal:
            text = time.strftime("%Y-%m-%dT%H:%M:%SZ ", time.gmtime(record.created)) + text
        if self._backlog:
            self._backlog.offer(text, len(text))
        else:
            with contextlib.suppress(OSError):
                self._write(text)

    def _write(self, text: str) -> None:
        if sys.stderr is self._stream:
            line = f"{ERASE_LINE if self._on_terminal else ''}{text}\n"  # over a progress bar
            write_all(2, line.encode(sys.stderr.encoding, "replace"))
        else:  # the table has taken it over, to print above itself
            print(text, file=sys.stderr)

    def close(self) -> None:
        logger = logging.getLogger("receiver")
        logger.removeHandler(self)
        logger.setLevel(self._level_before)
        if self._backlog:
            self._backlog.close(CLOSE_SECONDS)
        super().close()


def prepare_for_a_dongle() -> None:
    """librtlsdr prints at every opening, and a screenful at each fault, straight over the table.

    Only C's own stream is pointed elsewhere, which glibc allows. `doctor` leaves it alone.
    """
    import ctypes

    gc.set_threshold(3_000)  # pyrtlsdr leaves a reference cycle behind each buffer
    libc = ctypes.CDLL(None)
    if hasattr(libc, "gnu_get_libc_version"):
        libc.fopen.restype = ctypes.c_void_p
        if nowhere := libc.fopen(b"/dev/null", b"w"):
            ctypes.c_void_p.in_dll(libc, "stderr").value = nowhere
