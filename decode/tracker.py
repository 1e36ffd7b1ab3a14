"""A stream of frames, decoded with what earlier frames said."""

from decode import bds62
from decode.aircraft import Aircraft, Sky
from decode.frame import OVERLAID, FrameError, frame_bytes
from decode.message import TARGET_TYPE_CODE, Message, details, message_of
from decode.position import Point
from decode.repeats import Repeats

TRUST_SECONDS = 60.0
UNTIMED_STEP_SECONDS = 0.002  # stands in for the clock where frames have no times


class Tracker:
    """Checks frames, finds positions, and gives each target state its aircraft.

    It keeps at most 20,000 aircraft, each for five minutes after it was last heard.
    """

    def __init__(self, *, layout: str = bds62.STANDARD, antenna: Point | None = None) -> None:
        self._repeats, self._antenna = Repeats(bds62.check_reading(layout)), antenna
        self._sky = Sky(layout)
        self.damaged = 0  # frames that were not whole or whose parity failed
        self.unconfirmed = 0  # replies whose overlaid address no squitter had vouched for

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
        now = self._sky.advance(self._sky.now + UNTIMED_STEP_SECONDS if time is None else time)
        try:
            overlay, fields = self._repeats.read(frame_bytes(frame), now)
        except FrameError:
            self.damaged += 1
            return None
        if fields["df"] not in OVERLAID:
            aircraft = self._sky.heard(fields["icao"])
            aircraft.sightings += 1
            if (overlay == 0 and not corrected_bits) or now <= aircraft.trusted_until:
                aircraft.trusted_until = now + TRUST_SECONDS
        elif known := self._sky.trusted(fields["icao"]):
            aircraft = known
        else:
            self.unconfirmed += 1
            return None
        message = message_of(fields)
        message.time, message.timestamp = time, timestamp
        message.rssi_dbfs, message.corrected_bits = rssi_dbfs, corrected_bits
        self._join(message, aircraft, now)
        return message

    def _join(self, message: Message, aircraft: Aircraft, now: float) -> None:
        found = details(message)
        if "cpr_format" in found and (point := aircraft.locator.locate(found, now, self._antenna)):
            message.latitude, message.longitude = point
        aircraft.absorb(message, now)
        if message.tc == TARGET_TYPE_CODE:
            for key in ("callsign", "altitude_ft", "latitude", "longitude"):
                setattr(message, key, aircraft.get(key, now))

    def aircraft(self) -> list[str]:
        """The addresses heard in the last minute, other than those seen only once."""
        return [aircraft.icao for aircraft in self._sky.listed()]


def sky_of(tracker: Tracker) -> Sky:
    """The receiver's view into a tracker, which is no part of the public interface."""
    return tracker._sky
