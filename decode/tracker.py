"""A stream of frames, decoded with what earlier frames said."""

import warnings
from typing import Any

from decode.bds62.layouts import STANDARD
from decode.earth import Point
from decode.events.event import Thresholds
from decode.message import Message
from decode.messages import message_of
from decode.outlook.path import predict
from decode.prediction import Prediction
from decode.state import State
from decode.times import TimeCheck, is_date, seconds_of
from decode.tracking.aircraft import Aircraft
from decode.tracking.site import Site
from decode.tracking.sky import Sky
from decode.tracking.snapshots import snapshot_of
from decode.traffic.stage import Traffic


class Tracker:
    """Checks frames, finds positions, and gives each target state its aircraft.

        tracker = Tracker()
        for time, frame in rows:
            tracker.update(frame, time)
        tracker.states()

    Give it frames in the order of their times. `table` takes them in any order. It keeps at most
    20,000 aircraft, each for five minutes after it was last heard.

    Args:
        layout: How target state messages are read, as for `decode_frame`.
        antenna: (latitude, longitude) in degrees, which places aircraft on the ground.
        trust_replies: Take replies from addresses that no squitter has confirmed. Use it only
            for frames that were checked already: a damaged reply makes up an aircraft.
    """

    def __init__(
        self, *, layout: str = STANDARD, antenna: Point | None = None, trust_replies: bool = False
    ) -> None:
        self._trusts_replies = bool(trust_replies)
        self._time_check = TimeCheck()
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
        time: Any = None,
        *,
        timestamp: Any = None,
        rssi_dbfs: float | None = None,
        corrected_bits: int | None = None,
    ) -> Message | None:
        """Decode the next frame, and return its `Message`.

        A frame that is rejected gives None, and is counted in `damaged` or `unconfirmed`. It warns
        once if the times are not sorted, or not in seconds.

        Args:
            frame: Hex, an AVR line or bytes. None and NaN count as damaged.
            time: Seconds on any clock, or a datetime, which is in UTC unless it has a zone.
            timestamp: Unix seconds, or a datetime. Either this or `time` is enough.
            rssi_dbfs, corrected_bits: What the receiver says of the frame, for the message.
        """
        if timestamp is not None:
            timestamp = seconds_of(timestamp, "timestamp")
        elif type(time) is not float and is_date(time):
            timestamp = seconds_of(time, "time")
        time = seconds_of(time, "time")
        if time is None:
            time = timestamp
        message = message_of(
            self._sky, frame, time, timestamp, rssi_dbfs, corrected_bits, self._trusts_replies
        )
        if message is not None and time is not None:
            is_position = message.nic is not None
            if complaint := self._time_check.complaint(float(time), message.icao, is_position):
                warnings.warn(complaint, stacklevel=2)
        return message

    def aircraft(self) -> list[str]:
        """The addresses heard in the last minute, other than those seen only once."""
        return [aircraft.icao for aircraft in self._sky.listed()]

    def state(self, icao: str) -> State | None:
        """What is known of an aircraft at the time of the latest frame, as a `State`.

        `icao` is its address in hex, such as "4840d6". None if it is not in `aircraft()`.
        """
        aircraft = self._find(icao)
        return self._state_of(aircraft) if aircraft and aircraft.is_fresh(self._sky.now) else None

    def states(self) -> list[State]:
        """The `State` of each aircraft in `aircraft()`."""
        return [self._state_of(aircraft) for aircraft in self._sky.listed()]

    def _find(self, icao: str) -> Aircraft | None:
        if not isinstance(icao, str):
            raise TypeError(f"an address is six hex digits as text, such as '4840d6', not {icao!r}")
        return self._sky.find(icao.lower())

    def _state_of(self, aircraft: Aircraft) -> State:
        now, epoch = self._sky.now, self._sky.epoch
        return snapshot_of(aircraft, now, None if epoch is None else round(epoch + now, 6)).state()

    def predict(self, icao: str, seconds: float) -> Prediction | None:
        """Where an aircraft will be, as a `Prediction`. For study only.

        `seconds` count from the latest frame, up to 120. None if the aircraft is not known.
        """
        aircraft = self._find(icao)
        return predict(snapshot_of(aircraft, self._sky.now), float(seconds)) if aircraft else None


def plain_point(point: Point | None) -> Point | None:
    """Compiled code takes a tuple of floats, and not a list or an array."""
    if point is None:
        return None
    wanted = f"`antenna` is (latitude, longitude) in degrees, not {point!r}"
    if isinstance(point, str | bytes):
        raise TypeError(wanted)
    try:
        latitude, longitude = float(point[0]), float(point[1])
    except (TypeError, ValueError, LookupError):
        raise TypeError(wanted) from None
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise ValueError(wanted)
    return latitude, longitude
