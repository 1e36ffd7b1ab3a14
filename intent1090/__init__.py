"""A 1090 MHz receiver that shows where aircraft are going. This is its whole public API."""

from decode import (
    Event,
    FrameError,
    Message,
    Monitor,
    Prediction,
    State,
    TargetState,
    Thresholds,
    Tracker,
    decode_frame,
    encode_frame,
)
from demod import Demodulator, Frame, demodulate
from receiver import ReceiverError, connect, decode_frames, live, replay, table, tables

__all__ = [
    "Demodulator",
    "Event",
    "Frame",
    "FrameError",
    "Message",
    "Monitor",
    "Prediction",
    "ReceiverError",
    "State",
    "TargetState",
    "Thresholds",
    "Tracker",
    "connect",
    "decode_frame",
    "decode_frames",
    "demodulate",
    "encode_frame",
    "live",
    "replay",
    "table",
    "tables",
]

__version__: str


def __getattr__(name: str) -> str:
    """Look `__version__` up only when it is wanted, as that is slow."""
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib.metadata import version

    return version("intent1090")
