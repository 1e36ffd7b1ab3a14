"""The documents in a folder, for a map that another web server serves."""

import contextlib
import logging
import math
import os
import threading
import time
from pathlib import Path

from receiver.errors import ReceiverError, cause_of
from receiver.outputs.documents.catalogue import MOST_LOAD, Documents
from receiver.outputs.output import Output
from receiver.station.health import Health, Occasional
from receiver.system.atomic import replace_file

log = logging.getLogger(__name__)

SLOW_FILES_SECONDS = 5.0  # all but aircraft.json
CLOSE_SECONDS = 2.0
READSB_AUTO = -10.0


class JsonFolder(Output):
    def __init__(
        self, folder: str | None, prom_file: str | None, documents: Documents, health: Health
    ) -> None:
        self._folder = Path(folder) if folder else None
        self._prom_file, self._documents, self._health = prom_file, documents, health
        self._all_written = -math.inf
        try:
            self._write_folder(everything=True)
        except OSError as error:
            raise ReceiverError(f"cannot write JSON in {folder}: {cause_of(error)}") from None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, name="json", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(CLOSE_SECONDS)

    def _write_folder(self, *, everything: bool) -> None:
        if (folder := self._folder) is None:
            return
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            everything = True
        for name, make in self._documents.makers.items():
            if everything or name == "aircraft.json":
                replace_file(folder / name, make())
        if everything:
            replace_file(folder / "stats.prom", self._documents.stats_prom())
            if self._documents.traces:
                self._documents.traces.write_in(folder)
        self._take_gain(folder / "setGain")

    def _take_gain(self, path: Path) -> None:
        """`readsb-gain` leaves this file, with `auto` or a number of dB in it."""
        try:
            with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
                text = (file.read(128) or b"").decode("ascii", "ignore")
        except OSError:
            return
        if not text:  # it is still being written
            return
        path.unlink(missing_ok=True)
        with contextlib.suppress(ValueError):
            if math.isfinite(
                gain := READSB_AUTO if text.strip().startswith("auto") else float(text)
            ):
                self._health.asked_gains.append(gain)
                return
        log.warning("%s holds neither a number nor auto, so the gain stays.", path)

    def _keep_writing(self) -> None:
        every = self._documents.refresh_seconds
        warning, closing, rest = Occasional(600), False, every
        while not closing:
            closing = self._closing.wait(rest)
            began = time.thread_time()
            everything = closing or time.monotonic() - self._all_written >= SLOW_FILES_SECONDS
            try:
                self._write_folder(everything=everything)
                if everything:
                    self._all_written = time.monotonic()
                    if self._prom_file:
                        replace_file(Path(self._prom_file), self._documents.stats_prom())
                self.failure = None
            except OSError as error:
                self.failure = f"cannot write {error.filename or 'JSON'}: {cause_of(error)}"
                if warning.is_due():
                    log.warning("Cannot write %s: %s", error.filename or "JSON", cause_of(error))
            rest = max(every, (time.thread_time() - began) / MOST_LOAD)
