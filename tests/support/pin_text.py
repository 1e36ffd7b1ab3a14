"""An output as text that a reader can diff.

A short output is written whole. A long one gives a sample of its rows, and a checksum of each
column, so that a change in any cell still shows and names its column.
"""

import json
import math
import zlib

import pyarrow as pa

MOST_BYTES = 50_000  # of rows, in one output
_IDENTITY = ("in", "icao", "flight", "time", "timestamp")


def _cell(value):
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=str)


def _line(row):
    if isinstance(row, str):
        return row
    return " ".join(f"{key}={_cell(value)}" for key, value in row.items() if value is not None)


def _summary(name, values):
    filled = [each for each in values if each is not None]
    words = f"{name}: {len(filled)} filled"
    if filled and all(type(each) in (int, float) for each in filled):
        words += f", {min(filled)} to {max(filled)}, mean {math.fsum(filled) / len(filled):.6g}"
    return f"{words}, crc {zlib.crc32(_cell(values).encode()):08x}"


def _is_sampled(row, step):
    """Goes by which row it is and not by its place, so that a new row moves no other."""
    identity = row if isinstance(row, str) else [row.get(key) for key in _IDENTITY]
    return zlib.crc32(_cell(identity).encode()) % step == 0


def as_text(rows, most_bytes=MOST_BYTES):
    """The rows are lines of text, dicts, or an Arrow table."""
    types = {}
    if isinstance(rows, pa.Table):
        types = {field.name: f" ({field.type})" for field in rows.schema}
        columns = [c.cast(pa.string()) if pa.types.is_timestamp(c.type) else c for c in rows]
        rows = pa.table(columns, names=rows.schema.names).to_pylist()
    probed = rows[:: len(rows) // 200 + 1]
    size = len(rows) * sum(len(_line(row)) + 1 for row in probed) / max(len(probed), 1)
    step = 2 ** math.ceil(math.log2(max(size / most_bytes, 1)))

    head = [f"{len(rows)} rows" if step == 1 else f"{len(rows)} rows, about 1 in {step} shown"]
    if rows and isinstance(rows[0], str):
        if step > 1:
            head.append(_summary("lines", rows))
    else:
        for name in types or dict.fromkeys(key for row in rows for key in row):
            label = name + types.get(name, "")
            head.append(_summary(label, [row.get(name) for row in rows]) if step > 1 else label)
    shown = [_line(row) for row in rows if _is_sampled(row, step)]
    return "".join(f"{line}\n" for line in [*head, "", *shown])
