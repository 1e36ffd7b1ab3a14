"""A stream of frames, decoded with what earlier frames said."""

from decode.bds62.layouts import STANDARD
from decode.earth import Point
from decode.events.event import Thresholds
from decode.message import Message
from decode.messages import message_of
from decode.outlook.path import predict
from decode.prediction import Prediction
from decode.state import State
from decode.tracking.aircraft import Aircraft
from decode.tracking.site import Site
from decode.tracking.sky import Sky
from decode.tracking.snapshots import snapshot_of
from decode.traffic.stage import Traffic


class Tracker:
    """Checks frames, finds positions, and gives each target state its aircraft.

    It keeps at most 20,000 aircraft, each for five minutes after it was last heard.
    """

    def __init__(self, *, layout: str = STANDARD, antenna: Point | None = None) -> None:
        self._sky = Sky(layout, Site(plain_point(antenna)), Traffic(Thresholds()))

    @property
    def damaged(self) -> int:
        """Frames that were not whole or whose parity failed."""
        return self._sky.damaged

    @damaged.setter
    def damaged(self, count: int) -> None:
        self._sky.damaged = int(count)

    @property
    def unconfirmed(self) -> int:
        """Replies whose overlaid address no squitter had vouched for."""
        return self._sky.unconfirmed

    @unconfirmed.setter
    def unconfirmed(self, count: int) -> None:
        self._sky.unconfirmed = int(count)

    def update(
        self,
        frame: str | bytes,
        time: float | None = None,
        *,
        timestamp: float | None = None,
        rssi_dbfs: float | None = None,
        corrected_bits: int | None = None,
    ) -> Message | None:
        """Decode the next frame. None if it is rejected, which is counted.

        `time` is in seconds on any clock, and `timestamp` in Unix seconds. Either is enough.
        """
        if time is None:
            time = timestamp
        return message_of(self._sky, frame, time, timestamp, rssi_dbfs, corrected_bits)

    def aircraft(self) -> list[str]:
        """The addresses heard in the last minute, other than those seen only once."""
        return [aircraft.icao for aircraft in self._sky.listed()]

    def state(self, icao: str) -> State | None:
        """At the time of the latest frame. None if the aircraft is not listed."""
        aircraft = self._sky.find(icao.lower())
        return self._state_of(aircraft) if aircraft and aircraft.is_fresh(self._sky.now) else None

    def states(self) -> list[State]:
        """Those of all the aircraft that are listed."""
        return [self._state_of(aircraft) for aircraft in self._sky.listed()]

    def _state_of(self, aircraft: Aircraft) -> State:
        now, epoch = self._sky.now, self._sky.epoch
        return snapshot_of(aircraft, now, None if epoch is None else round(epoch + now, 6)).state()

    def predict(self, icao: str, seconds: float) -> Prediction | None:
        """Where it will be this long after the latest frame, up to two minutes. For study only."""
        aircraft = self._sky.find(icao.lower())
        return predict(snapshot_of(aircraft, self._sky.now), float(seconds)) if aircraft else None


def plain_point(point: Point | None) -> Point | None:
    """Compiled code takes a tuple of floats, and not a list or an array."""
    return None if point is None else (float(point[0]), float(point[1]))
