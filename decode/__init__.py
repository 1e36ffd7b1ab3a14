"""Frames in, meaning out: messages, aircraft and events."""

from decode.events.event import Event, Thresholds
from decode.events.monitor import Monitor
from decode.frame import FrameError, decode_frame, encode_frame
from decode.message import Message, TargetState
from decode.tracker import Tracker

__all__ = [
    "Event",
    "FrameError",
    "Message",
    "Monitor",
    "TargetState",
    "Thresholds",
    "Tracker",
    "decode_frame",
    "encode_frame",
]
