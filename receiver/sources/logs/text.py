"""Logs of frames as text: AVR, bare hex, CSV and JSON, in any mixture."""

import codecs
import re
from typing import Final

from receiver.errors import ReceiverError
from receiver.formats import avr, beast
from receiver.reception import Reception
from receiver.sources.clock.dates import TimeReader
from receiver.sources.logs.cells import BASE64_BEAST, from_base64
from receiver.sources.logs.columns import TimedFrames
from receiver.sources.logs.records import JSON_LINE, JsonLines
from receiver.sources.logs.rows import Rows
from receiver.sources.logs.stamps import StampReader, find_stamps

LONGEST_LINE: Final = 64 << 10
MOST_LINES_BEFORE_A_FRAME: Final = 200_000
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END: Final = re.compile("\r\n?|\n")
_TIME_OF_DAY: Final = re.compile(r"\d:\d\d:\d\d")
_BASE64: Final = re.compile(r"[A-Za-z0-9+/]{4,}={0,2}\s*")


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
        self._beast: beast.Parser | None = None
        self._stamps: StampReader | None = None
        self._is_first = True
        self._is_utf_8 = encoding.startswith("utf-8")
        self._lines_before_a_frame = 0

    def feed_columns(self, data: bytes) -> TimedFrames | None:
        """As `feed`, if all of its whole lines are plain rows. If not, it takes nothing."""
        if self._is_first or self._stamps is not None or not self._is_utf_8:
            return None
        if not (data.isascii() and self._rest.isascii()) or self._decoder.getstate()[0]:
            return None
        end = data.rfind(b"\n") + 1
        columns = self._rows.read_columns(self._rest.encode() + data[:end]) if end else None
        if columns is not None:
            self._rest = data[end:].decode()
        return columns

    def feed(self, data: bytes) -> list[Reception]:
        """Empty data is the end."""
        if (columns := self.feed_columns(data)) is not None:
            return columns.as_written()
        text = self._rest + self._decoder.decode(data, final=not data)
        if ":" in text and self.times.is_unsettled:
            self.times.look_ahead(text)
        lines: list[str] = _LINE_END.split(text) if "\r" in text else text.split("\n")
        self._rest = lines.pop()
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
        if self._stamps is None:
            skipped, frames = self.skipped, self._read(lines)
            if self._is_first and not frames:
                self._lines_before_a_frame += len(lines)
            if not (self._is_first and frames):
                return frames
            self._is_first = False
            place, unread = find_stamps(lines, frames)
            if place is None:
                self.times.unread = self.times.unread or unread
                return frames
            self._stamps, self.skipped = StampReader(place), skipped
            if not _TIME_OF_DAY.search(self.times.unread or ""):  # a count does not stand for that
                self.times.unread = None
        return self._read_stamped(self._stamps, lines, not data)

    def _read_stamped(self, stamps: StampReader, lines: list[str], ends: bool) -> list[Reception]:
        frames: list[Reception] = []
        for line in lines:
            found = stamps.read(line[:LONGEST_LINE])
            frames += found or []
            self.skipped += found is None and bool(line.strip())
        return frames + stamps.rest() if ends else frames

    def _read(self, lines: list[str]) -> list[Reception]:
        frames: list[Reception] = []
        for number, line in enumerate(lines):
            if not line:
                continue
            if frame := self._rows.read_alike(line):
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
        if self._lines_before_a_frame > MOST_LINES_BEFORE_A_FRAME:
            raise ReceiverError(f"no frames in its first {MOST_LINES_BEFORE_A_FRAME:,} lines")

    def _parse(self, line: str) -> list[Reception]:
        """A line of any form. Each is tried in turn, and a new form is one more case here."""
        if line[:1] in "*@<%" and line.endswith(";") and (frames := avr.parse(line)):
            return frames
        if self._beast is not None and _BASE64.fullmatch(line):  # wrapped, as `base64` writes it
            return self._beast.feed(from_base64(line.strip()))
        if JSON_LINE.match(line):
            frames = self._json.read(line)
        else:
            frames = [frame] if (frame := self._rows.read(line)) else []
        if not frames and (encoded := BASE64_BEAST.findall(line)):
            self._beast = self._beast or beast.Parser()
            return self._beast.feed(b"".join([from_base64(each) for each in encoded]))
        return frames or avr.parse(line)
