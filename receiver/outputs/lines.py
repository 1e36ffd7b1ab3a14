"""The outputs that write one record after another to standard output."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from decode import Event, Message
from decode.events.event import EVENT_KEYS
from decode.message import RECORD_KEYS, TARGET_TYPE_CODE
from receiver.outputs import text
from receiver.outputs.output import Output
from receiver.outputs.stdout import Stdout
from receiver.pipeline import Update
from receiver.stream import Reception

_json = json.JSONEncoder(check_circular=False).encode


def _cell(value: Any) -> str:
    """No cell needs quoting: text is our own words, hex, or a callsign of A-Z, 0-9 and space."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return " ".join(value) or "off"
    return "" if value is None else str(value)


class Records(Output):
    """Messages or events as text, JSON or CSV."""

    def __init__(self, style: str, show: str, reading: str, stdout: Stdout) -> None:
        self.wants_messages, self.wants_events = True, show == "events"
        self._style, self._show, self._reading, self._stdout = style, show, reading, stdout
        keys = EVENT_KEYS if show == "events" else RECORD_KEYS
        self._header = {"text": text.HEADERS[show], "csv": ",".join(keys)}.get(style)

    def write(self, update: Update) -> None:
        shown: Iterable[Message | Event] = update.events if self.wants_events else update.messages
        if self._show == "targets":
            shown = (message for message in update.messages if message.tc == TARGET_TYPE_CODE)
        lines = [self._line(each) for each in shown]
        if self._header and (lines or self._style == "csv"):
            lines.insert(0, self._header)
            self._header = None
        self._stdout.write([text.encode(line) for line in lines])

    def close(self) -> None:
        self._stdout.close()

    def _line(self, item: Message | Event) -> str:
        if self._style == "json":
            return _json(item.to_record())
        if self._style == "csv":
            return ",".join(map(_cell, item.to_record().values()))
        if isinstance(item, Event):
            return text.event_line(item)
        return (text.frame_line if self._show == "all" else text.target_line)(item, self._reading)


class Frames(Output):
    """Every frame, in a feed's format."""

    def __init__(self, encode: Callable[[Reception], bytes], stdout: Stdout) -> None:
        self._encode, self._stdout = encode, stdout

    def write(self, update: Update) -> None:
        self._stdout.write([self._encode(frame) for frame in update.frames])

    def close(self) -> None:
        self._stdout.close()
