"""An aircraft database as tar1090-db has it: ADDRESS;registration;type;flags;name;year;operator."""

import bisect
import functools
import re
from array import array
from collections.abc import Iterator

from receiver.errors import ReceiverError

MOST_BYTES = 128 << 20
LONGEST_VALUE = 64
_LINE = re.compile(rb'(?:^|(?<=\r))[ \t"]*([0-9a-fA-F]{6})"?[ \t]*([;,\t])([^\r\n]*)', re.MULTILINE)
_KEYS = ("r", "t", "dbFlags", "desc", "year", "ownOp")


_SHAPES = {"t": r"(?![01]{2,}$).{0,8}", "dbFlags": r"\d*", "desc": r"(?!(19|20)\d\d$).*"}
_SHAPES["year"] = r"(\d.*)?"
SAMPLED_ROWS = 100


def _are_in_their_columns(cells: dict[str, str]) -> bool:
    return all(re.fullmatch(shape, cells.get(key, "")) for key, shape in _SHAPES.items())


def _split(row: str, separator: str) -> list[str]:
    """tar1090-db escapes with a backslash and quotes nothing. A spreadsheet quotes whole cells."""
    cell = rf' *"((?:[^"]|"")*)" *(?:{separator}|$)|((?:\\.?|[^\\{separator}])*)(?:{separator}|$)'
    return [
        quoted.replace('""', '"') or re.sub(r"\\(.)", r"\1", plain)
        for quoted, plain in re.findall(cell, row)
    ]


class Registry:
    """Keeps the text and an index, which is a third of the memory that a dict would take."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        text = bytearray()
        for piece in pieces:
            text += piece
            if len(text) > MOST_BYTES:
                raise ReceiverError(f"it is past the limit of {MOST_BYTES >> 20} MiB")
        if text.startswith((b"\xff\xfe", b"\xfe\xff")):
            text = bytearray(text.decode("utf-16", "replace").encode())
        self._text = text.removeprefix(b"\xef\xbb\xbf")
        self.left_out = 0  # rows that lack a column, so that later values stand in the wrong ones
        self._index = array("Q", sorted(self._entries()))
        if not self._index and not self.left_out:
            raise ReceiverError("no line of it is like 4840D6;PH-BXA;B738;00")
        self._types: frozenset[str] | None = None
        self.facts = functools.lru_cache(4096)(self._facts)

    def _entries(self) -> Iterator[int]:
        """Only a row with fewer columns than the first rows have is looked at closely."""
        text, usual = self._text, 0
        for number, found in enumerate(_LINE.finditer(text)):
            start = found.end(2)
            columns = found[3].count(found[2]) + 1
            if number < SAMPLED_ROWS or columns < usual or not usual:
                if columns <= len(_KEYS) and not _are_in_their_columns(self._cells(start)):
                    self.left_out += 1
                    continue
                usual = max(usual, min(columns, len(_KEYS) + 1))  # a row ends in its separator
            yield int(found[1], 16) << 32 | start

    def types(self) -> frozenset[str]:
        """Every ICAO type in it, in capitals."""
        if self._types is None:
            cells = (found[3].split(found[2])[1:2] for found in _LINE.finditer(self._text))
            names = {bytes(cell[0]) for cell in cells if cell}
            self._types = frozenset(n.decode("latin-1").strip('" ').upper() for n in names)
        return self._types

    def __len__(self) -> int:
        return len(self._index)

    def _facts(self, icao: str) -> dict[str, str | int]:
        """By their keys in aircraft.json."""
        address = -1 if icao.startswith("~") else int(icao, 16)
        place = bisect.bisect_left(self._index, max(address, 0) << 32)
        if place == len(self._index) or self._index[place] >> 32 != address:
            return {}
        cells = self._cells(self._index[place] & 0xFFFFFFFF)
        # A digit for each flag: military, interesting, PIA, LADD.
        flags = sum(
            (digit == "1") << place for place, digit in enumerate(cells.get("dbFlags", "")[:8])
        )
        facts: dict[str, str | int] = {**cells, "dbFlags": flags}
        return {key: value for key, value in facts.items() if value}

    def _cells(self, start: int) -> dict[str, str]:
        line = (self._text[start : start + 512].splitlines() or [bytearray()])[0]
        try:
            text = line.decode()
        except UnicodeDecodeError:
            text = line.decode("cp1252", "replace")
        cells = _split(text.replace("\0", ""), chr(self._text[start - 1]))
        return {key: cell.strip()[:LONGEST_VALUE] for key, cell in zip(_KEYS, cells, strict=False)}
