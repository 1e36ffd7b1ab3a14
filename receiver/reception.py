"""A frame as a source gives it."""

from typing import Final

from decode.record import Record

# A frame's marks.
VOUCHED: Final = 1  # its source has checked the address
FROM_MLAT: Final = 2  # made up on the ground, to carry an MLAT result
FROM_UAT: Final = 4  # converted from the other link
PRIVATE: Final = 8  # stamped "do not forward"
REMOTE: Final = 16  # from another receiver, over the network
FROM_SBS: Final = 32  # made from an SBS line that is not known to be an MLAT result
ONLY_ON_SBS: Final = 64  # though private, it goes out there, as the line that it came from would

MODE_AC_BYTES: Final = 2

TICKS_A_SECOND: Final = 12_000_000
STAMP_TICKS: Final = 768  # a frame is stamped 64 us after its preamble starts
F2_TICKS: Final = 244  # and a Mode A/C reply at its last framing pulse
WRAP: Final = 1 << 48


class Reception:
    """A frame, and what its source knows about it. A Mode A/C reply is its code, in two bytes."""

    def __init__(
        self,
        data: bytes,
        time: float | None = None,
        timestamp: float | None = None,
        rssi_dbfs: float | None = None,
        corrected_bits: int | None = None,
        ticks: int | None = None,
        marks: int = 0,
    ) -> None:
        self.data, self.time, self.timestamp = data, time, timestamp
        self.rssi_dbfs, self.corrected_bits, self.marks = rssi_dbfs, corrected_bits, marks
        self.ticks = ticks  # the receiver's own stamp, which the feeds pass on
        self.station: str | None = None  # the log or the connection that it came from
        self.original: Reception | None = None  # if another station heard this transmission first
        self.record: Record | None = None  # once it has been decoded and taken
        self.flight_id: str | None = None  # and then if flights are followed

    def _values(self) -> tuple[object, ...]:
        levels = self.rssi_dbfs, self.corrected_bits
        return self.data, self.time, self.timestamp, levels, self.ticks, self.marks

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reception) and self._values() == other._values()

    def __repr__(self) -> str:
        return f"Reception{self._values()}"


def demodulated_frames(
    rows: list[tuple[float, bytes, float, int]], epoch: float | None, uncounted: float
) -> list[Reception]:
    """The feeds' stamps count samples, so they leave out the seconds that were only estimated."""
    frames = []
    for time, data, rssi_dbfs, corrected_bits in rows:
        timestamp = None if epoch is None else round((epoch + time) * 1e6) / 1e6
        ticks = stamp_at(time - uncounted, len(data)) if uncounted else None
        frames.append(Reception(data, time, timestamp, rssi_dbfs, corrected_bits, ticks, VOUCHED))
    return frames


def stamp_at(time: float, length: int) -> int:
    """On the 12 MHz clock of Beast and AVR feeds."""
    late = STAMP_TICKS if length > MODE_AC_BYTES else F2_TICKS
    return (round(time * TICKS_A_SECOND) + late) % WRAP
