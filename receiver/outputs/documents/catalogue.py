"""The documents by name, for the folder and the web server alike."""

from collections.abc import Callable
from importlib.metadata import version

import orjson

from receiver.outputs.documents.aircraft import aircraft_json
from receiver.outputs.documents.coverage import Coverage
from receiver.outputs.documents.prom import stats_prom
from receiver.outputs.documents.stats import Stats
from receiver.outputs.documents.traces import Traces
from receiver.outputs.output import Output
from receiver.station.station import Station
from receiver.station.update import Update

MOST_LOAD = 0.1  # of a core: with thousands of aircraft, refreshes come less often


class Documents(Output):
    def __init__(self, station: Station, refresh_seconds: float, outline_hours: float) -> None:
        self.refresh_seconds, self._station = refresh_seconds, station
        self.coverage = Coverage(station, outline_hours)
        self.traces: Traces | None = None  # if there is a store
        self._stats = Stats(station, self.coverage)
        self._version = f"intent1090 {version('intent1090')}"
        self.makers: dict[str, Callable[[], bytes]] = {
            "receiver.json": self._receiver_json,
            "aircraft.json": self._aircraft_json,
            "stats.json": lambda: orjson.dumps(self._stats.document()),
        }
        if station.settings.shown_antenna:
            self.makers["outline.json"] = self.coverage.outline_json

    def write(self, update: Update) -> None:
        self.coverage.add(update)
        self._stats.sample()

    def _aircraft_json(self) -> bytes:
        station = self._station
        return aircraft_json(station.sky().snapshots, station.settings, station.health.frames)

    def stats_prom(self) -> bytes:
        return stats_prom(self._stats.document(), self._station)

    def _receiver_json(self) -> bytes:
        about = {
            "version": self._version,
            "refresh": round(1000 * self.refresh_seconds),
            "history": 0,
        }
        if self.traces:
            about["haveTraces"] = True
        if antenna := self._station.settings.shown_antenna:
            about |= {"lat": antenna[0], "lon": antenna[1], "outlineJson": True}
        return orjson.dumps(about)
