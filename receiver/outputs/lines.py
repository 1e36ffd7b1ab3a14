"""The outputs that write one record after another to standard output."""

from collections.abc import Callable, Iterable
from typing import Any

import orjson

from decode.events.event import EVENT_KEYS, Event
from decode.message import RECORD_KEYS
from decode.record import TARGET_TYPE_CODE, Record
from receiver.outputs import text
from receiver.outputs.output import Output
from receiver.outputs.stdout import Stdout
from receiver.reception import Reception
from receiver.station.naming import Callsigns
from receiver.station.update import Update


def _cell(value: Any) -> str:
    """Text is our own words, hex, or a callsign of A-Z, 0-9 and space, so it holds no quote."""
    if isinstance(value, str):
        return f'"{value}"' if "," in value else value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return " ".join(value) or "off"
    return str(value)


class Records(Output):
    """Messages or events as text, JSON or CSV."""

    def __init__(self, style: str, show: str, reading: str, stdout: Stdout) -> None:
        self._style, self._show, self._reading, self._stdout = style, show, reading, stdout
        keys = EVENT_KEYS if show == "events" else RECORD_KEYS
        self._header = {"text": text.HEADERS[show], "csv": ",".join(keys)}.get(style)

    def write(self, update: Update) -> None:
        shown: Iterable[Record | Event] = update.messages
        if self._show == "events":
            shown = update.events
        elif self._show == "targets":
            shown = (message for message in update.messages if message.tc == TARGET_TYPE_CODE)
        elif self._show == "intent":
            shown = (message for message in update.messages if message.is_intent())
        lines = [self._line(each, update.callsigns) for each in shown]
        if self._header and (lines or self._style == "csv"):
            lines.insert(0, text.encode(self._header))
            self._header = None
        self._stdout.write(lines)

    def close(self) -> None:
        self._stdout.close()

    def _line(self, item: Record | Event, callsigns: Callsigns) -> bytes:
        if self._style == "json":
            # Adding makes a copy, which lets go of the several kB that orjson allots to each.
            return orjson.dumps(item.to_record()) + b"\n"
        if self._style == "csv":
            values = item.values() if isinstance(item, Record) else item.to_record().values()
            cells = ["" if value is None else _cell(value) for value in values]
            return f"{','.join(cells)}\n".encode()
        if isinstance(item, Event):
            return text.encode(text.event_line(item, callsigns))
        line_for = text.frame_line if self._show == "all" else text.target_line
        return text.encode(line_for(item, self._reading))


class Frames(Output):
    """Every frame, in a feed's format."""

    def __init__(self, encode: Callable[[Reception], bytes], stdout: Stdout) -> None:
        self._encode, self._stdout = encode, stdout

    def write(self, update: Update) -> None:
        self._stdout.write([self._encode(frame) for frame in update.frames])

    def close(self) -> None:
        self._stdout.close()
