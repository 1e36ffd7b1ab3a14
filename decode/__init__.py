"""Frames in, meaning out: messages, aircraft and events."""

from decode.events.event import Event, Thresholds
from decode.events.monitor import Monitor
from decode.frame import decode_frame, encode_frame
from decode.frames.header import FrameError
from decode.message import Message, TargetState
from decode.tracker import Tracker
from decode.tracking.outlook import Prediction

__all__ = [
    "Event",
    "FrameError",
    "Message",
    "Monitor",
    "Prediction",
    "TargetState",
    "Thresholds",
    "Tracker",
    "decode_frame",
    "encode_frame",
]
