"""The commands for single frames: decode and encode."""

import logging
import re
from typing import Any

import orjson

from decode import FrameError, TargetState, encode_frame
from decode.bds62.layouts import LAYOUTS, READINGS, STANDARD
from decode.bds62.table import Layout
from decode.explain import Explanation, explain
from decode.fields.codings import RESERVED, Angle, Choice, Flag, Scale
from decode.frame import read_alone
from decode.frames.header import BAD_PARITY, frame_bytes
from decode.record import TARGET_TYPE_CODE
from receiver.cli.environment import SWITCH
from receiver.cli.logs import StderrLog
from receiver.config import Config
from receiver.errors import ReceiverError
from receiver.outputs import text
from receiver.outputs.stdout import Stdout
from receiver.reception import Reception
from receiver.running.wiring import to_stdout
from receiver.station.update import Update

log = logging.getLogger(__name__)


def _explained(
    explanation: Explanation, record: dict[str, object], summary: str, style: str
) -> list[str]:
    if style == "text":
        return [summary, "", *text.explanation_lines(explanation)]
    parts = {
        name: rows if name == "notes" else [row._asdict() for row in rows]
        for name, rows in explanation._asdict().items()
    }
    return [orjson.dumps(record | {"explanation": parts}).decode()]


def decode(config: Config, _stderr: StderrLog) -> int:
    update, status, stdout = Update(), 0, Stdout(may_block=True)
    for frame in config.frames:
        lines = []
        try:
            record = read_alone(frame, config.layout, config.antenna)
        except FrameError as error:
            log.error("%s: %s", frame[:60], error)
            status = 1
            if config.explain and config.output == "text" and str(error) == BAD_PARITY:
                data = frame_bytes(frame)
                summary = f"{data.hex().upper()}  bad parity"
                lines = _explained(explain(data, config.layout), {}, summary, "text")
        else:
            update.frames.append(Reception(record.data))
            shown = {"targets": record.tc == TARGET_TYPE_CODE, "intent": record.is_intent()}
            if shown.get(config.show or "all", True):
                update.messages.append(record)
                summary = text.summary_line(record, config.layout)
                lines = [summary] * (config.output == "text")
                if config.explain:
                    explanation = explain(record.data, config.layout)
                    lines = _explained(
                        explanation, record.to_record(), summary, config.output or "text"
                    )
        stdout.write([text.encode(line) for line in lines])
    if config.output and not config.explain and config.output != "text":
        to_stdout(config.output, "all", config.layout, may_block=True).write(update)
    return status


def _setting(layout: Layout, word: str) -> tuple[str, object]:
    key, _, written = word.partition("=")
    if (field := layout.by_key.get(key)) is None:
        raise ValueError(f"{layout.name} has no {key[:40]!r}. It has {', '.join(layout.by_key)}")
    value: object = written
    if isinstance(field.coding, Flag):
        value = SWITCH.get(written.lower(), written)
        fits = isinstance(value, bool)
    elif isinstance(field.coding, Choice):
        fits = written != RESERVED
    else:
        is_whole = not isinstance(field.coding, Scale)
        fits = (
            re.fullmatch(r"\d{1,9}" if is_whole else r"[-+]?\d{1,9}(\.\d*)?", written) is not None
        )
        value = written if not fits else float(written) if "." in written else int(written)
        if isinstance(value, int | float):
            fits = (
                0 <= value <= 360
                if isinstance(field.coding, Angle)
                else not (is_whole and field.coding.fault(int(value)))
            )
    if not fits:
        raise ValueError(layout.refusal(field, value))
    return key, value


def encode(config: Config, _stderr: StderrLog) -> int:
    layout = LAYOUTS["do260b" if config.layout == STANDARD else config.layout]
    try:
        settings: dict[str, Any] = dict(_setting(layout, word) for word in config.values)
        state = TargetState(layout=layout.name, **settings)
        for missing in layout.claimed_but_not_given(state):
            raise ReceiverError(layout.invention(missing, state))
        frame = encode_frame(config.icao, state)
    except ValueError as error:
        raise ReceiverError(str(error)) from None
    carried = read_alone(frame, layout.name if layout.name in READINGS else STANDARD)
    for key in [key for key in settings if getattr(carried, key) is None]:
        needed = layout.by_key[key].needs
        raise ReceiverError(
            f"{layout.name} carries {key} only with {needed.key if needed else 'a value'}"
        )
    Stdout(may_block=True).write([text.encode(frame)])
    return 0
