"""What the demodulator takes and gives. Importing this loads neither numpy nor numba."""

from typing import Literal, NamedTuple

Effort = Literal["deep", "fast"]
EFFORTS: tuple[Effort, ...] = ("deep", "fast")
RATES = (2_000_000, 2_400_000)
DEFAULT_RATE = RATES[0]


def check_effort(effort: Effort) -> Effort:
    if effort not in EFFORTS:
        raise ValueError(f"the effort must be 'deep' or 'fast', not {effort!r}")
    return effort


def check_rate(rate: float) -> int:
    if rate not in RATES:
        raise ValueError(f"the rate must be 2e6 or 2.4e6 samples a second, not {rate:g}")
    return int(rate)


class Frame(NamedTuple):
    """A Mode S frame whose parity checks."""

    time: float  # seconds from the first sample to the start of the preamble
    data: bytes  # 7 or 14 bytes
    rssi_dbfs: float  # pulse power
    corrected_bits: int

    @property
    def hex(self) -> str:
        return self.data.hex().upper()
