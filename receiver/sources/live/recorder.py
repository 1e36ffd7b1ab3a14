"""Record a live source without ever holding it up."""

import logging

from receiver.errors import cause_of
from receiver.sources.live.tuner import Tuning
from receiver.sources.samples.sigmf_writer import SigmfWriter
from receiver.stream import Block
from receiver.system.background import Backlog

log = logging.getLogger(__name__)

BACKLOG_BYTES = 48 << 20  # ten seconds of a slow card; what does not fit becomes a gap
CLOSE_SECONDS = 10.0


class Recorder:
    """A SigmfWriter for a live source: it never blocks, and its failure stops only itself."""

    def __init__(self, path: str, tuning: Tuning, *, overwrite: bool) -> None:
        self.writer = SigmfWriter(path, overwrite=overwrite)
        self.writer.about |= {
            "intent1090:ppm": tuning.ppm or 0,
            "intent1090:bias_tee": tuning.bias_tee,
        }
        self.failure: str | None = None
        self._backlog: Backlog[tuple[Block, float | None]] = Backlog(
            "record", lambda item: self.writer.write(*item), BACKLOG_BYTES
        )
        self._slow = False

    def prepare(self) -> None:
        """Load the sigmf package now, so that the first samples do not wait for it."""
        import sigmf  # noqa: F401

    def write(self, block: Block, gain_db: float | None, hardware: str) -> None:
        self.writer.about.setdefault("core:hw", hardware)
        if not self._backlog.offer((block, gain_db), block.values.nbytes):
            self._report()

    def close(self) -> None:
        if self._backlog.close(CLOSE_SECONDS):
            self.writer.close()
        if self._backlog.error:
            self._report()

    def _report(self) -> None:
        if self._backlog.error and not self.failure:
            self.failure = (
                f"recording to {self.writer.data_path} stopped: {cause_of(self._backlog.error)}"
            )
            log.warning("The %s. What was written can be replayed.", self.failure)
        elif not self._backlog.error and not self._slow:
            self._slow = True
            log.warning("The disk is too slow, so %s will have gaps.", self.writer.data_path)
