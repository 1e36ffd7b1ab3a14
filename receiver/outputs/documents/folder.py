"""The documents in a folder, for a map that another web server serves."""

import logging
import math
import threading
import time
from pathlib import Path

from receiver.errors import ReceiverError, cause_of
from receiver.outputs.documents.catalogue import MOST_LOAD, Documents
from receiver.outputs.output import Output
from receiver.pipeline.health import Occasional
from receiver.system.atomic import replace_file

log = logging.getLogger(__name__)

SLOW_FILES_SECONDS = 5.0  # all but aircraft.json
CLOSE_SECONDS = 2.0


class JsonFolder(Output):
    def __init__(self, folder: str, documents: Documents) -> None:
        self._folder, self._documents = Path(folder), documents
        self._all_written = -math.inf
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._write(everything=True)
        except OSError as error:
            raise ReceiverError(f"cannot write JSON in {folder}: {cause_of(error)}") from None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, name="json", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(CLOSE_SECONDS)

    def _write(self, *, everything: bool) -> None:
        for name, make in self._documents.makers.items():
            if everything or name == "aircraft.json":
                replace_file(self._folder / name, make())
        if everything:
            self._all_written = time.monotonic()

    def _keep_writing(self) -> None:
        every = self._documents.refresh_seconds
        warning, closing, rest = Occasional(600), False, every
        while not closing:
            closing = self._closing.wait(rest)
            began = time.thread_time()
            try:
                self._write(
                    everything=closing or time.monotonic() - self._all_written >= SLOW_FILES_SECONDS
                )
            except OSError as error:
                if warning.is_due():
                    log.warning("Cannot write JSON in %s: %s", self._folder, cause_of(error))
            rest = max(every, (time.thread_time() - began) / MOST_LOAD)
