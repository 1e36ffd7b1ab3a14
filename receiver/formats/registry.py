"""An aircraft database as tar1090-db has it: ADDRESS;registration;type;flags;name;year;operator."""

import bisect
import csv
import functools
import re
from array import array
from collections.abc import Iterator

from receiver.errors import ReceiverError

MOST_BYTES = 128 << 20
LONGEST_VALUE = 64
_LINE = re.compile(rb'(?:^|(?<=\r))[ \t"]*([0-9a-fA-F]{6})"?[ \t]*[;,\t]', re.MULTILINE)
_KEYS = ("r", "t", "dbFlags", "desc", "year", "ownOp")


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
        entries = (int(found[1], 16) << 32 | found.end() for found in _LINE.finditer(self._text))
        self._index = array("Q", sorted(entries))
        if not self._index:
            raise ReceiverError("no line of it is like 4840D6;PH-BXA;B738;00")
        self.facts = functools.lru_cache(4096)(self._facts)

    def __len__(self) -> int:
        return len(self._index)

    def _facts(self, icao: str) -> dict[str, str | int]:
        """By their keys in aircraft.json."""
        address = -1 if icao.startswith("~") else int(icao, 16)
        place = bisect.bisect_left(self._index, max(address, 0) << 32)
        if place == len(self._index) or self._index[place] >> 32 != address:
            return {}
        start = self._index[place] & 0xFFFFFFFF
        line = (self._text[start : start + 512].splitlines() or [bytearray()])[0]
        try:
            text = line.decode()
        except UnicodeDecodeError:
            text = line.decode("cp1252", "replace")
        rows = csv.reader(
            [text.replace("\0", "")], delimiter=chr(self._text[start - 1]), skipinitialspace=True
        )
        cells = {
            key: cell.strip()[:LONGEST_VALUE]
            for key, cell in zip(_KEYS, next(rows, []), strict=False)
        }
        # A digit for each flag: military, interesting, PIA, LADD.
        flags = sum(
            (digit == "1") << place for place, digit in enumerate(cells.get("dbFlags", "")[:8])
        )
        facts: dict[str, str | int] = {**cells, "dbFlags": flags}
        return {key: value for key, value in facts.items() if value}
