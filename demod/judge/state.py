"""All of the demodulator's memory. It depends on the bursts alone."""

from typing import Annotated, Protocol

from demod.common.grid import SLOTS
from demod.common.records import F32, F64, I64, Doubles, Floats, Ints, dtype_of
from demod.judge.osd import MOST_TARGETS, Search
from demod.judge.trust import Trust

RECENT = 8


class State(Protocol):
    trust: Trust
    search: Search
    hard: Annotated[Floats, "f4", SLOTS + 16]
    sender_cost: Annotated[Floats, "f4", MOST_TARGETS]
    recent_us: Annotated[Doubles, "f8", RECENT]
    recent_address: Annotated[Ints, "i4", RECENT]
    accepted: I64
    expired_us: F64


class Accepted(Protocol):
    start_us: F64
    amplitude: F32
    bits: Annotated[int, "u1"]
    corrected: Annotated[int, "u1"]
    data: Annotated[Ints, "u1", 14]


STATE, ACCEPTED = dtype_of(State), dtype_of(Accepted)
