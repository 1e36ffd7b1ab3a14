"""A stream of frames, decoded with what earlier frames said."""

from decode import bds62
from decode.earth import Point
from decode.frames.header import FrameError, frame_bytes
from decode.message import Message
from decode.tracking.locator import Site
from decode.tracking.outlook import Prediction, predict
from decode.tracking.sky import Sky


class Tracker:
    """Checks frames, finds positions, and gives each target state its aircraft.

    It keeps at most 20,000 aircraft, each for five minutes after it was last heard.
    """

    def __init__(self, *, layout: str = bds62.STANDARD, antenna: Point | None = None) -> None:
        self._sky = Sky(layout, Site(antenna))

    @property
    def damaged(self) -> int:
        """Frames that were not whole or whose parity failed."""
        return self._sky.damaged

    @damaged.setter
    def damaged(self, count: int) -> None:
        self._sky.damaged = count

    @property
    def unconfirmed(self) -> int:
        """Replies whose overlaid address no squitter had vouched for."""
        return self._sky.unconfirmed

    @unconfirmed.setter
    def unconfirmed(self, count: int) -> None:
        self._sky.unconfirmed = count

    def update(
        self,
        frame: str | bytes,
        time: float | None = None,
        *,
        timestamp: float | None = None,
        rssi_dbfs: float | None = None,
        corrected_bits: int | None = None,
    ) -> Message | None:
        """Decode the next frame. None if it is rejected, which is counted."""
        try:
            data = frame_bytes(frame)
        except FrameError:
            data = b""
        return self._sky.take(data, time, timestamp, rssi_dbfs, corrected_bits)

    def aircraft(self) -> list[str]:
        """The addresses heard in the last minute, other than those seen only once."""
        return [aircraft.icao for aircraft in self._sky.listed()]

    def predict(self, icao: str, seconds: float) -> Prediction | None:
        """Where it will be this long after the latest frame, up to two minutes. For study only."""
        aircraft = self._sky.find(icao.lower())
        return predict(aircraft, self._sky.now, seconds) if aircraft else None
