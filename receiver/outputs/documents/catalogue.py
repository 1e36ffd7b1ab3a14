"""The documents by name, for the folder and the web server alike."""

from collections.abc import Callable
from importlib.metadata import version

import orjson

from receiver.outputs.documents.aircraft import aircraft_json
from receiver.outputs.documents.coverage import Coverage
from receiver.outputs.documents.stats import Stats
from receiver.outputs.output import Output
from receiver.pipeline.station import Station, Update

MOST_LOAD = 0.1  # of a core: with thousands of aircraft, refreshes come less often


class Documents(Output):
    wants_messages = True

    def __init__(self, station: Station, refresh_seconds: float, outline_hours: float) -> None:
        self.refresh_seconds, self._station = refresh_seconds, station
        self._coverage = Coverage(station, outline_hours)
        self._stats = Stats(station, self._coverage)
        self._version = f"intent1090 {version('intent1090')}"
        self.makers: dict[str, Callable[[], bytes]] = {
            "receiver.json": self._receiver_json,
            "aircraft.json": lambda: aircraft_json(station),
            "stats.json": self._stats.json,
        }
        if station.settings.shown_antenna:
            self.makers["outline.json"] = self._coverage.outline_json

    def write(self, update: Update) -> None:
        with self._station.lock:
            self._coverage.add(update.messages)
            self._stats.sample()

    def _receiver_json(self) -> bytes:
        about = {
            "version": self._version,
            "refresh": round(1000 * self.refresh_seconds),
            "history": 0,
        }
        if antenna := self._station.settings.shown_antenna:
            about |= {"lat": antenna[0], "lon": antenna[1], "outlineJson": True}
        return orjson.dumps(about)
