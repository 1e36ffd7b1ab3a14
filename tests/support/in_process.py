"""A replay in this process, with what its page would be given."""

import json

from receiver.config import Config
from receiver.outputs.output import Output
from receiver.outputs.store.reading import Reader
from receiver.outputs.web.page_data import PageData
from receiver.outputs.web.past import Past
from receiver.running.run import Run
from receiver.station.health import Health
from receiver.station.station import Station
from receiver.station.update import Needs


class Replayed(Output):
    """`live` is the page's state after the last frame. `past` has only the store to go by."""

    def __init__(self, log, folder, **options):
        files = (str(log),)
        self._run = Run(
            Config(command="replay", files=files, state_dir=str(folder), output="none", **options)
        )
        self._page = None
        for _ in self._run.updates([self]):
            pass
        self.live = json.loads(self._page.state())
        later = Station(Health("none"), self._run.station.settings, Needs())
        self.past = Past(later, Reader(folder / "station.sqlite"))

    def write(self, update):
        self._page = self._page or PageData(self._run.station, None)
        self._page.remember(update)
