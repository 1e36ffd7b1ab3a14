"""Standard output, unbuffered."""

import logging
import os
import select

from receiver.errors import ReceiverError, cause_of
from receiver.station.health import Occasional
from receiver.system.background import Backlog

log = logging.getLogger(__name__)

BACKLOG_BYTES = 8 << 20
CLOSE_SECONDS = 0.2


def write_all(descriptor: int, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:
            select.select([], [descriptor], [])


class Stdout:
    """A file's replay waits for a slow reader. A live source cannot, and drops whole lines."""

    def __init__(self, *, may_block: bool) -> None:
        self._backlog = (
            None
            if may_block
            else Backlog[bytes]("stdout", lambda data: write_all(1, data), BACKLOG_BYTES)
        )
        self._dropped = 0
        self._warning = Occasional()

    def write(self, records: list[bytes]) -> None:
        data = b"".join(records)
        try:
            if self._backlog is None:
                write_all(1, data)
            elif self._backlog.error:
                raise self._backlog.error
            elif data and not self._backlog.offer(data, len(data)):
                self._dropped += len(records)
                if self._warning.is_due():
                    log.warning(
                        "Standard output is blocked: %s records dropped so far.",
                        f"{self._dropped:,}",
                    )
        except BrokenPipeError:
            raise
        except OSError as error:
            raise ReceiverError(f"cannot write to standard output: {cause_of(error)}") from None

    def close(self) -> None:
        if self._backlog:
            self._backlog.close(CLOSE_SECONDS)
