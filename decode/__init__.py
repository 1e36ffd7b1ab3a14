"""Frames in, meaning out: messages, aircraft and events."""

from decode import build  # noqa: F401  # first, as it chooses how the rest is imported
from decode.events.event import Event, Thresholds
from decode.frame import decode_frame, encode_frame
from decode.frames.errors import FrameError
from decode.message import Message, TargetState
from decode.monitor import Monitor
from decode.prediction import Prediction
from decode.state import State
from decode.tracker import Tracker

__all__ = [
    "Event",
    "FrameError",
    "Message",
    "Monitor",
    "Prediction",
    "State",
    "TargetState",
    "Thresholds",
    "Tracker",
    "decode_frame",
    "encode_frame",
]
