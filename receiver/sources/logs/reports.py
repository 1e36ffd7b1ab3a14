"""Logs of SBS lines and of dump978's raw lines, plain or behind a time, as Stratux keeps them."""

import codecs
import csv
import re

from receiver.errors import ReceiverError
from receiver.formats.sbs_lines import FIELDS, SbsLines
from receiver.formats.uat import UatLines
from receiver.reception import Reception
from receiver.sources.clock.dates import Moment, TimeReader
from receiver.sources.logs.cells import HEX_RUN
from receiver.sources.logs.text import LONGEST_LINE, MOST_LINES_BEFORE_A_FRAME, encoding_of

ALTITUDE_FIELD = 11
LONGEST_RUN = 366 * 86_400  # seconds, of a Stratux
LONGEST_PREFIX = 100  # characters before a report
_BEGINNING = rf"(?P<prefix>.{{0,{LONGEST_PREFIX}}}?)(?<![^\s,;\"'\]|])"
_SBS = re.compile(_BEGINNING + r"(?P<report>(?:MSG|MLAT)\"? *(?P<separator>[,;\t|])[ \"]*\d\b.*)")
_UAT = re.compile(
    _BEGINNING + r"(?P<report>(?:-[0-9a-fA-F]{36}(?:[0-9a-fA-F]{32})?|\+[0-9a-fA-F]{864});.*)"
)
_UAT_TIME = re.compile(r";t=(\d{9,10}(?:\.\d+)?);")
# Stratux begins each run with its date. The lines after that count nanoseconds from it.
_STRATUX_START = re.compile(
    r"[\" ]*START[\" ]*[,;\t][\" ]*\w{3} (\w{3} +\d+) ([\d:]{8}) ([-+]\d{4}) \S+ (\d{4})",
    re.IGNORECASE,
)
_COUNT = re.compile(r"\d{1,22}(?:\.\d+)?(?:[eE]\+?\d\d?)?", re.ASCII)
_IN_THOUSANDS = re.compile(r"\d{1,3}(?:[,. \u00a0\u202f]\d{3})+", re.ASCII)
_SAYS_NOTHING = re.compile(r"(?:SEL|ID|AIR|STA|CLK|PAUSE|UNPAUSE),|!\w+=|$")
_LINE_END = re.compile("\r\n?|\n")
_AROUND_A_TIME = " \t,;|\"'"


def is_report_log(head: bytes) -> bool:
    """Whether it has such lines, and no Mode S frames, which would say more."""
    has_reports = False
    for line in _LINE_END.split(head.decode(encoding_of(head), "replace")):
        if _SBS.match(line) or _UAT.match(line):
            has_reports = True
        elif HEX_RUN.search(line) and not re.search(r"[-+][0-9a-fA-F]+$|^\d+(?:,M?S?G?,?)?$", line):
            return False  # but the line may be a report that is cut where the head ends
    return has_reports


class ReportParser:
    """Gives frames with their times as written. Holds at most one line between calls."""

    def __init__(self, encoding: str) -> None:
        self.skipped = 0
        self.times = TimeReader()
        self._decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        self._rest = ""
        self._sbs = SbsLines()
        self._uat = UatLines()
        self._stratux_start: float | None = None
        self._lines_since_a_report = 0

    def feed(self, data: bytes) -> list[Reception]:
        """Empty data is the end."""
        text = self._rest + self._decoder.decode(data, final=not data)
        if self.times.is_unsettled:
            self.times.look_ahead(text)
        lines = _LINE_END.split(text)
        self._rest = lines.pop() if data else ""
        self._lines_since_a_report += len(lines)
        frames: list[Reception] = []
        for line in lines:
            found = self._read(line.strip(" \ufeff"))
            if found is None:
                self.skipped += 1
            else:
                frames += found
        return frames

    def check_length(self) -> None:
        """Apart from `feed`, so that the frames before an endless line are not lost."""
        if len(self._rest) > LONGEST_LINE:
            raise ReceiverError(f"a line is past the limit of {LONGEST_LINE:,} characters")
        if self._lines_since_a_report > MOST_LINES_BEFORE_A_FRAME:
            raise ReceiverError(f"no reports in {MOST_LINES_BEFORE_A_FRAME:,} lines")

    def _read(self, line: str) -> list[Reception] | None:
        """None for a line that is not understood."""
        if len(line) > LONGEST_LINE:
            return None
        if found := _SBS.match(line):
            cells = _cells(found["report"], found["separator"])
            if (frames := self._sbs.frames_of(cells)) is None:
                return None
            moment = self._moment(found["prefix"], f"{cells[6]} {cells[7]}".strip())
        elif found := _UAT.match(line):
            own = _UAT_TIME.search(line)
            moment = self._moment(found["prefix"], own[1] if own else "")
            # Addresses are forgotten only by a clock that is known to be in seconds.
            is_in_seconds = own is not None or self._stratux_start is not None
            now = (moment[1] or 0.0) if is_in_seconds else 0.0
            frames = self._uat.frames(found["report"].encode(), now) or []
        elif start := _STRATUX_START.match(line):
            day, clock, zone, year = start.groups()
            self._stratux_start = self.times.read(f"{day} {year} {clock} {zone}")[1]
            return []
        else:
            return [] if _SAYS_NOTHING.match(line) else None
        self._lines_since_a_report = 0
        for frame in frames:
            frame.time, frame.timestamp = moment
        return frames

    def _moment(self, prefix: str, own: str) -> Moment:
        """The logger's date comes first, as a line's own is in a zone that it does not name."""
        prefix = prefix.strip(_AROUND_A_TIME)
        if self._stratux_start is not None and _COUNT.fullmatch(count := _ungrouped(prefix)):
            seconds = float(count) / 1e9
            return None, round(self._stratux_start + seconds, 6) if seconds < LONGEST_RUN else None
        logged = self.times.read(prefix, expected=not own)
        if logged[1] is not None or not own:
            return logged
        return self.times.read(own)


def _ungrouped(whole_number: str) -> str:
    is_grouped = _IN_THOUSANDS.fullmatch(whole_number)
    return re.sub(r"\D", "", whole_number) if is_grouped else whole_number


def _cells(report: str, separator: str) -> list[str]:
    """A spreadsheet may have quoted them, and written the numbers in its own way."""
    if '"' in report:
        quoted = '"' + report if report.partition(separator)[0].endswith('"') else report
        row = next(
            csv.reader([quoted.replace("\0", "")], delimiter=separator, skipinitialspace=True)
        )
    else:
        row = report.split(separator)
    cells = [cell.strip(' "') for cell in row]
    if len(cells) >= FIELDS:
        cells[ALTITUDE_FIELD] = _ungrouped(cells[ALTITUDE_FIELD])
    cells = [cell.replace(",", ".").replace("\N{MINUS SIGN}", "-") for cell in cells]
    return cells if separator == "," else cells[:FIELDS]
