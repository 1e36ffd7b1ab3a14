"""Logs of frames as text: AVR, bare hex, CSV and JSON, in any mixture."""

import codecs
import re

from receiver.errors import ReceiverError
from receiver.formats import avr
from receiver.sources.clock.dates import TimeReader
from receiver.sources.logs.records import JSON_LINE, JsonLines
from receiver.sources.logs.rows import Rows
from receiver.stream import Reception

LONGEST_LINE = 64 << 10
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile("\r\n?|\n")


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2], head[1:200:2]
    if odd and odd.count(0) > 0.9 * len(odd) > 9 * even.count(0):
        return "utf-16-le"
    return (
        "utf-16-be" if even and even.count(0) > 0.9 * len(even) > 9 * odd.count(0) else "utf-8-sig"
    )


class TextParser:
    """Gives frames with their times as written. Holds at most one line between calls."""

    def __init__(self, encoding: str = "utf-8-sig") -> None:
        self.skipped = 0
        self.times = TimeReader()
        self._decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        self._rest = ""
        self._rows, self._json = Rows(self.times), JsonLines(self.times)

    def feed(self, data: bytes) -> list[Reception]:
        """Empty data is the end."""
        text = self._rest + self._decoder.decode(data, final=not data)
        if ":" in text and self.times.is_unsettled:
            self.times.look_ahead(text)
        *lines, self._rest = _LINE_END.split(text) if "\r" in text else text.split("\n")
        # An array of records may be all on one line.
        if (
            len(self._rest) > LONGEST_LINE // 2
            and JSON_LINE.match(self._rest)
            and "}" in self._rest
        ):
            whole, brace, self._rest = self._rest.rpartition("}")
            lines += whole.replace("},", "},\n").split("\n")
            lines[-1] += brace
        if not data:
            lines.append(self._rest)
            self._rest = ""
        frames: list[Reception] = []
        alike = self._rows.read_alike
        for number, line in enumerate(lines):
            if frame := alike(line):
                frames.append(frame)
                continue
            if len(line) > LONGEST_LINE and not JSON_LINE.match(line):
                self._rest = "\n".join(lines[number:])
                break
            found = self._parse(line.lstrip("\ufeff"))
            frames += found
            self.skipped += not found and bool(line.strip())
        return frames

    def check_length(self) -> None:
        """Apart from `feed`, so that the frames before an endless line are not lost."""
        if len(self._rest) > LONGEST_LINE:
            raise ReceiverError(f"a line is past the limit of {LONGEST_LINE:,} characters")

    def _parse(self, line: str) -> list[Reception]:
        if line[:1] in "*@<%" and line.endswith(";") and (frames := avr.parse(line)):
            return frames
        if JSON_LINE.match(line):
            return self._json.read(line) or avr.parse(line)
        return [frame] if (frame := self._rows.read(line)) else avr.parse(line)
