"""A simulated sky as a source."""

from receiver.pipeline.compiling import prepare_kernels
from receiver.simulator.sky import listen_to
from receiver.simulator.traffic import Traffic
from receiver.station.health import Health
from receiver.stream import Items, Source

ORDINARY_FLIGHTS = 6


def demo_traffic(seed: int, layout: str) -> Traffic:
    return Traffic(seed, ORDINARY_FLIGHTS, layout, staged=True, schedule=None)


class Demo(Source):
    def __init__(self, health: Health, seconds: float, rate: float, seed: int, layout: str) -> None:
        super().__init__()
        self._seconds, self._rate, self._seed, self._layout = seconds, rate, seed, layout
        self._time = 0.0
        health.source = "simulated sky"

    def progress(self) -> float | None:
        return self._time / self._seconds or None

    def read(self) -> Items:
        prepare_kernels()
        traffic = demo_traffic(self._seed, self._layout)
        for block, _ in listen_to(traffic, self._rate, self._seed, self._seconds):
            self._time = block.end
            yield block
