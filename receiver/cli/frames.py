"""The decode command."""

import logging
from argparse import Namespace

import orjson

from decode import FrameError, Message
from decode.explain import explain
from decode.frame import read_alone
from decode.message import TARGET_TYPE_CODE, is_intent
from receiver.cli.logs import StderrLog
from receiver.cli.wiring import to_stdout
from receiver.outputs import text
from receiver.outputs.stdout import Stdout
from receiver.pipeline.station import Update
from receiver.stream import Reception

log = logging.getLogger(__name__)


def _explained(message: Message, options: Namespace) -> list[str]:
    explanation = explain(message, options.layout)
    if options.output == "json":
        rows = {
            part: [row._asdict() for row in getattr(explanation, part)]
            for part in ("frame", "target_state", "message")
        }
        parts = {name: rows.get(name, explanation.notes) for name in explanation._fields}
        record = message.to_record() | {"explanation": parts}
        return [orjson.dumps(record).decode()]
    return [text.summary_line(message, options.layout), "", *text.explanation_lines(explanation)]


def decode(options: Namespace, _stderr: StderrLog) -> int:
    messages = []
    for frame in options.frames:
        try:
            messages.append(read_alone(frame, options.layout, options.antenna).message)
        except FrameError as error:
            log.error("%s: %s", frame[:60], error)
    status = int(len(messages) < len(options.frames))
    frames = [Reception(bytes.fromhex(message.hex)) for message in messages]
    if options.show == "targets":
        messages = [message for message in messages if message.tc == TARGET_TYPE_CODE]
    elif options.show == "intent":
        messages = list(filter(is_intent, messages))
    if options.explain or options.output == "text":
        for message in messages:
            lines = (
                _explained(message, options)
                if options.explain
                else [text.summary_line(message, options.layout)]
            )
            Stdout(may_block=True).write([text.encode(line) for line in lines])
    else:
        to_stdout(options.output, "all", options.layout, may_block=True).write(
            Update(frames, messages, [])
        )
    return status
