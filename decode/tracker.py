"""A stream of frames, decoded with what earlier frames said."""

from decode.bds62.layouts import STANDARD
from decode.earth import Point
from decode.frames.errors import FrameError
from decode.frames.header import frame_bytes
from decode.message import Message
from decode.prediction import Prediction
from decode.tracking.outlook import predict
from decode.tracking.site import Site
from decode.tracking.sky import Sky


class Tracker:
    """Checks frames, finds positions, and gives each target state its aircraft.

    It keeps at most 20,000 aircraft, each for five minutes after it was last heard.
    """

    def __init__(self, *, layout: str = STANDARD, antenna: Point | None = None) -> None:
        self._sky = Sky(layout, Site(plain_point(antenna)))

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
        """Decode the next frame. None if it is rejected, which is counted."""
        try:
            data = frame_bytes(frame)
        except FrameError:
            data = b""
        if (record := self._sky.read(data, _plain(time), False)) is None:
            return None
        record.timestamp, record.rssi_dbfs = _plain(timestamp), _plain(rssi_dbfs)
        record.corrected_bits = None if corrected_bits is None else int(corrected_bits)
        self._sky.take(record, False)
        message = record.to_message()
        message.time, message.timestamp, message.rssi_dbfs = time, timestamp, rssi_dbfs  # as given
        return message

    def aircraft(self) -> list[str]:
        """The addresses heard in the last minute, other than those seen only once."""
        return [aircraft.icao for aircraft in self._sky.listed()]

    def predict(self, icao: str, seconds: float) -> Prediction | None:
        """Where it will be this long after the latest frame, up to two minutes. For study only."""
        aircraft = self._sky.find(icao.lower())
        return predict(aircraft, self._sky.now, float(seconds)) if aircraft else None


def _plain(number: float | None) -> float | None:
    return None if number is None else float(number)


def plain_point(point: Point | None) -> Point | None:
    """Compiled code takes a tuple of floats, and not a list or an array."""
    return None if point is None else (float(point[0]), float(point[1]))
