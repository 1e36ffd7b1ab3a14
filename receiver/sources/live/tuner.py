"""What a dongle must be able to do, whether it is plugged in here or behind rtl_tcp."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from demod.frame import DEFAULT_RATE, check_rate

AUTO = "auto"
# Smaller buffers lose samples. This one holds 65 ms at 2 MS/s.
BUFFER_BYTES = 262_144


@dataclass(frozen=True)
class Tuning:
    rate: float = DEFAULT_RATE
    gain: float | str | None = None  # dB, "auto", or None for the highest step
    ppm: int = 0
    bias_tee: bool = False

    def __post_init__(self) -> None:
        check_rate(self.rate)
        if isinstance(self.gain, str) and self.gain != AUTO:
            raise ValueError(f"the gain must be a number of dB or {AUTO!r}, not {self.gain!r}")


class Connection(Protocol):
    """One opening of a dongle. `stream` runs on a thread of its own, and the rest on another."""

    name: str
    gains_db: list[float]

    def set_gain(self, gain_db: float) -> None: ...

    def stream(self, deliver: Callable[[bytes], None]) -> None:
        """Deliver whole samples until cancelled. Raises ReceiverError or returns on a fault."""

    def cancel(self) -> None: ...

    def close(self) -> None:
        """Only once `stream` has returned."""


# Opens and tunes the same dongle each time it is called, or raises ReceiverError.
Opener = Callable[[Tuning], Connection]


def nearest_gain(gains_db: list[float], wanted: float | str | None) -> float:
    if wanted is None or isinstance(wanted, str):
        return max(gains_db)
    return min(gains_db, key=lambda gain: abs(gain - wanted))
