"""aircraft.json and receiver.json in a folder, for a map that another web server serves."""

import logging
import threading
import time
from pathlib import Path

from receiver.errors import ReceiverError, cause_of
from receiver.outputs.aircraft_json import MOST_LOAD, REFRESH_SECONDS, aircraft_json, receiver_json
from receiver.outputs.output import Output
from receiver.pipeline.health import Occasional
from receiver.pipeline.station import Station
from receiver.system.atomic import replace_file

log = logging.getLogger(__name__)


class JsonFiles(Output):
    wants_messages = True

    def __init__(self, folder: str, station: Station) -> None:
        self._folder, self._station = Path(folder), station
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            replace_file(self._folder / "receiver.json", receiver_json(station))
            self._write()
        except OSError as error:
            raise ReceiverError(f"cannot write JSON in {folder}: {cause_of(error)}") from None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, name="json", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(REFRESH_SECONDS)

    def _write(self) -> None:
        replace_file(self._folder / "aircraft.json", aircraft_json(self._station))

    def _keep_writing(self) -> None:
        warning, closing, rest = Occasional(600), False, REFRESH_SECONDS
        while not closing:
            closing = self._closing.wait(rest)
            began = time.thread_time()
            try:
                self._write()
            except OSError as error:
                if warning.is_due():
                    log.warning("Cannot write JSON in %s: %s", self._folder, cause_of(error))
            rest = max(REFRESH_SECONDS, (time.thread_time() - began) / MOST_LOAD)
