"""Recognise and play a log of frames."""

import itertools
import logging
from collections.abc import Iterator

from decode.frames.header import format_of, is_squitter
from receiver.errors import ReceiverError
from receiver.formats import beast
from receiver.reception import Reception
from receiver.sources.clock.dates import TimeReader
from receiver.sources.clock.log_clock import LogClock
from receiver.sources.files.reader import Reader
from receiver.sources.logs.cells import HEX_RUN
from receiver.sources.logs.columns import TimedFrames
from receiver.sources.logs.reports import ReportParser
from receiver.sources.logs.text import TextParser, encoding_of
from receiver.station.health import Health
from receiver.stream import Batch

log = logging.getLogger(__name__)

PIECE = 64 << 10
PARITY_FRAMES = 200  # that are looked at


def is_beast(head: bytes) -> bool:
    """Records back to back. In samples, one can turn up by chance but hardly several in a row."""
    spans = [record.span() for record in beast.RECORD.finditer(head)]
    chained = sum(one[1] == other[0] for one, other in itertools.pairwise(spans))
    return chained >= 3 or 2 * sum(end - start for start, end in spans) > len(head)


def has_frame_line(head: bytes) -> bool:
    text = head.decode(encoding_of(head), "replace")
    found = HEX_RUN.search(text)
    return found is not None and is_text(text[max(found.start() - 8, 0) : found.end() + 8].encode())


def is_text(head: bytes) -> bool:
    text = "".join(head.decode(encoding_of(head), "replace").split())
    return sum(c.isprintable() and c != "\ufffd" for c in text) >= 0.9 * len(text)


class ParityCheck:
    """Some decoders save what is left of the parity after their check, which proves nothing."""

    def __init__(self) -> None:
        self._frames: list[bytes] = []

    @property
    def has_enough(self) -> bool:
        return len(self._frames) >= PARITY_FRAMES

    def look_at(self, frames: list[Reception]) -> None:
        self._frames += [frame.data for frame in frames[: PARITY_FRAMES - len(self._frames)]]

    def refuse_if_gone(self) -> None:
        squitters = [data for data in self._frames if is_squitter(format_of(data))]
        if 2 * sum(data.endswith(bytes(3)) for data in squitters) > len(squitters):
            raise ReceiverError(
                "its squitters end in 000000: their parity was removed when they were saved, so "
                "no frame can be checked. Save them as they were received"
            )


def _parser_of(form: str, reader: Reader) -> beast.Parser | TextParser | ReportParser:
    if form == "beast":
        return beast.Parser()
    encoding = encoding_of(reader.peek(200, lambda head: len(head) >= 4))
    return ReportParser(encoding) if form == "reports" else TextParser(encoding)


def play_log(
    name: str, reader: Reader, form: str, clock: LogClock, health: Health
) -> Iterator[Batch | TimedFrames]:
    parser = _parser_of(form, reader)
    kind, found, announced = "Beast" if form == "beast" else "text", False, False
    failure: ReceiverError | None = None
    parity = ParityCheck()
    times = None if isinstance(parser, beast.Parser) else parser.times
    while True:
        skipped_before, frames, data = parser.skipped, [], b""
        try:
            try:
                data = reader.read(PIECE)
            except ReceiverError:
                frames = parser.feed(b"")
                raise
            may_pass = announced and parity.has_enough and clock.takes_unix_time_as_written
            if may_pass and isinstance(parser, TextParser) and (rows := parser.feed_columns(data)):
                yield from clock.batches([], False)
                yield rows
                continue
            frames = parser.feed(data)
            if not isinstance(parser, beast.Parser):
                parser.check_length()
        except ReceiverError as error:
            failure, data = error, b""
        health.skipped_lines += parser.skipped - skipped_before
        found |= bool(frames)
        parity.look_at(frames)
        for batch in clock.batches(frames, bool(data) and not reader.is_pipe, times):
            if batch.frames and not announced:
                announced = True
                log.info("%s: a %s log of frames with %s", name, kind, clock.said)
            yield batch
        if not data:
            break
    if times is not None:
        warn_of_times(name, times)
    parity.refuse_if_gone()
    if form == "reports" and not (failure or found):
        raise ReceiverError(
            "no frames in it: its SBS or UAT lines give no aircraft's values. Weather, and an "
            "aircraft's first UAT message, are left out, as are lines split by decimal commas"
        )
    if failure or not found:
        raise failure or ReceiverError(
            "no frames in it, and it is not IQ samples of any known kind"
        )


def warn_of_times(name: str, times: TimeReader) -> None:
    if times.unread:
        log.warning(
            "%s: cannot read a time such as %a. Use Unix seconds or ISO 8601", name, times.unread
        )
    if times.ambiguous:
        log.warning(
            "%s: cannot read a time's date, as no row says which part of %a is the day. "
            "The times of day still count",
            *(name, times.ambiguous),
        )
