"""What `listen` makes of one transmission, and all that `judge` knows of it."""

from typing import Annotated, Protocol

from demod.common.grid import SLOTS
from demod.common.records import F32, F64, I32, Floats, dtype_of

PerSlot = Annotated[Floats, "f4", SLOTS]


class Burst(Protocol):
    ahead: PerSlot  # see chain.py for these three
    coupling: PerSlot
    llr: PerSlot
    start_us: F64
    bits: I32
    coherent: I32
    carrier_mhz: F32
    amplitude: F32
    disturbance: F32  # the share of the bits' weight that interference took away
    doubt: F32  # surprise of the likeliest bits


BURST = dtype_of(Burst)
