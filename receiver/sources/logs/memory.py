"""Frames that a program holds: a DataFrame, an Arrow table, or pairs of time and frame.

They are written as a Parquet log, so that they give just what a file of them would.
"""

import datetime
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from receiver.sources.clock.dates import UNIX_FROM
from receiver.sources.logs.cells import TIME_NAME

WANTED = "a path, a list of paths, a DataFrame, an Arrow table, or pairs of time and frame"


def _cell(value: object) -> str | None:
    """As a CSV would have it."""
    if isinstance(value, bytes | bytearray | memoryview):
        return value.hex()
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return None
    return value.isoformat() if isinstance(value, datetime.datetime) else str(value)


def _column(values: Any) -> Any:
    """One of mixed types, or of raw bytes and text, becomes text."""
    try:
        column = pa.array(values, from_pandas=True)
        if not pa.types.is_binary(column.type) or not any(isinstance(v, str) for v in values):
            return column
    except (pa.ArrowException, OverflowError, TypeError):
        pass
    return pa.array([_cell(each) for each in values], pa.string())


def _of_pandas(frame: Any) -> pa.Table:
    """An index that has a name, or holds dates or fractions, may be the time."""
    if any(frame.index.names) or frame.index.dtype.kind in "Mf":
        is_unnamed = not any(frame.index.names)
        frame = (frame.rename_axis("timestamp") if is_unnamed else frame).reset_index(
            allow_duplicates=True
        )
    columns = {str(name): _column(values) for name, values in frame.items()}
    return pa.table(columns)


def _of_pairs(pairs: Iterable[Any]) -> pa.Table:
    times, frames = [], []
    for pair in pairs:
        if isinstance(pair, str | bytes) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise TypeError(f"a source is {WANTED}. This one holds {pair!r:.60}")
        time, frame = pair
        if isinstance(frame, numbers.Real | datetime.datetime) and _cell(frame) is not None:
            raise TypeError(f"a pair is a time and then a frame in hex or bytes, not {pair!r:.80}")
        times.append(time)
        frames.append(frame)
    return pa.table({"timestamp": _column(times), "frame": _column(frames)})


def _arrow_table(source: Any) -> pa.Table:
    if type(source).__module__.startswith("pandas") and hasattr(source, "index"):
        if hasattr(source, "columns"):
            return _of_pandas(source)
        if not (len(source) and isinstance(source.iloc[0], tuple | list)):
            return _of_pandas(source.to_frame("frame"))
    elif isinstance(source, Mapping):
        return pa.table({str(name): _column(values) for name, values in source.items()})
    elif hasattr(source, "__arrow_c_stream__") and hasattr(source, "columns"):
        return pa.table(source)
    elif isinstance(source, pa.RecordBatchReader):
        return source.read_all()
    if isinstance(source, Iterable):
        return _of_pairs(source)
    raise TypeError(f"a source is {WANTED}, not {type(source).__name__}")


def _with_counts_in_order(table: pa.Table) -> pa.Table:
    """A log's dates are sorted later. Its counts are not, since a counter may be reset."""
    times = [name for name in table.column_names if TIME_NAME.search(name.lower())]
    for name in times:
        kind = table[name].type
        is_number = pa.types.is_integer(kind) or pa.types.is_floating(kind)
        if not is_number or (pc.max(table[name]).as_py() or 0) >= UNIX_FROM:
            return table
    return table.sort_by(times[0]) if times else table


def save_as_log(source: object, path: str) -> None:
    """Raises TypeError for what is no kind of table."""
    table = _with_counts_in_order(_arrow_table(source))
    try:
        pq.write_table(table, path, compression="none", use_dictionary=False)
    except pa.ArrowNotImplementedError as error:
        raise TypeError(f"leave out the column that Parquet cannot hold: {error}") from None
