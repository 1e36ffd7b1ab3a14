"""What a radio must be able to do, whether it is a dongle, behind rtl_tcp or on SoapySDR."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from demod.frame import DEFAULT_RATE

if TYPE_CHECKING:
    from numpy.typing import NDArray

AUTO = "auto"
BUNDLED, SYSTEM = "bundled", "system"
RTL_TCP, SOAPY = "rtl_tcp://", "soapy:"
# Smaller buffers lose samples. This one holds 65 ms at 2 MS/s.
BUFFER_BYTES = 262_144

Deliver = Callable[["NDArray[Any]"], None]  # takes whole samples, as uint8 or float32


@dataclass(frozen=True)
class Tuning:
    rate: float = DEFAULT_RATE
    gain: float | str | None = None  # dB, "auto", or None for the highest step
    ppm: int | None = None
    bias_tee: bool | None = False  # None leaves it as it is
    bandwidth_mhz: float | None = None
    library: str = BUNDLED  # or SYSTEM, or the path of a librtlsdr

    gain_elements: tuple[tuple[str, float], ...] = ()  # of a SoapySDR radio, set after the gain
    like_readsb: bool = False  # part of a serial will do, and the filter is readsb's

    def __post_init__(self) -> None:
        if isinstance(self.gain, str) and self.gain != AUTO:
            raise ValueError(f"the gain must be a number of dB or {AUTO!r}, not {self.gain!r}")

    @property
    def bandwidth_hz(self) -> int | None:
        return round(self.bandwidth_mhz * 1e6) if self.bandwidth_mhz else None


class Connection(Protocol):
    """One opening of a radio. `stream` runs on a thread of its own, and the rest on another."""

    name: str
    model: str
    rate: float  # of what it delivers: 2 or 2.4 MS/s
    gains_db: list[float]

    def set_gain(self, gain_db: float) -> float:
        """Returns the gain that it has now."""

    def stream(self, deliver: Deliver) -> None:
        """Deliver whole samples until cancelled. Raises ReceiverError or returns on a fault."""

    def cancel(self) -> None: ...

    def close(self) -> None:
        """Only once `stream` has returned."""


# Opens and tunes the same dongle each time it is called, or raises ReceiverError.
Opener = Callable[[Tuning], Connection]


def readsb_gain(number: float) -> float | str | None:
    """readsb takes the nearest step, so stations ask for the highest with any large number."""
    return AUTO if number == -10 else None if number > 60 else max(number, 0.0)


def nearest_gain(gains_db: list[float], wanted: float | str | None) -> float:
    if wanted is None or isinstance(wanted, str):
        return max(gains_db)
    return min(gains_db, key=lambda gain: abs(gain - wanted))
