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
from receiver import ReceiverError, connect, live, replay, table, tables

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
    "demodulate",
    "encode_frame",
    "live",
    "replay",
    "table",
    "tables",
]
