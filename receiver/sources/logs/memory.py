"""Frames that a program holds: a DataFrame, an Arrow table, or pairs of time and frame.

They are written as a Parquet log, so that they give just what a file of them would.
"""

import datetime
import logging
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from receiver.sources.clock.dates import UNIX_FROM
from receiver.sources.logs.cells import TIME_NAME
from receiver.sources.logs.parquet import is_time_column

log = logging.getLogger(__name__)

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
    if isinstance(values, Mapping):  # by row, as from `DataFrame.to_dict()`
        values = list(values.values())
    try:
        column = pa.array(values, from_pandas=True)
        if not pa.types.is_binary(column.type) or not any(isinstance(v, str) for v in values):
            return column
    except (pa.ArrowException, OverflowError, TypeError):
        pass
    return pa.array([_cell(each) for each in values], pa.string())


def _refuse_repeated(names: Iterable[object]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"two columns are named {name!r}. Rename or drop one of them")


def _of_pandas(frame: Any) -> pa.Table:
    """An index that has a name, or holds dates, spans or fractions, may be the time."""
    _refuse_repeated(frame.columns)
    if any(frame.index.names) or frame.index.dtype.kind in "Mmf":
        is_unnamed = not any(frame.index.names)
        frame = (frame.rename_axis("timestamp") if is_unnamed else frame).reset_index(
            allow_duplicates=True
        )
    columns = {str(name): _column(values) for name, values in frame.items()}
    return pa.table(columns)


def _of_pairs(pairs: Iterable[Any]) -> pa.Table:
    times, frames = [], []
    for pair in pairs:
        is_sequence = hasattr(pair, "__len__") and not isinstance(pair, str | bytes | Mapping)
        if not is_sequence or len(pair) != 2:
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


def _time_names(table: pa.Table) -> list[str]:
    return [field.name for field in table.schema if is_time_column(field)]


def _with_spans_named(table: pa.Table) -> pa.Table:
    """In a log, a column of counts is the time only if its name says so."""
    names = list(table.column_names)
    spans = [at for at, field in enumerate(table.schema) if pa.types.is_duration(field.type)]
    if spans and not any(TIME_NAME.search(name.lower()) for name in names):
        names[spans[0]] = "time"
    return table.rename_columns(names)


def _without_lost_rows(table: pa.Table) -> pa.Table:
    """A row with no time takes that of the row before it, which is wrong if they are shuffled."""
    names = [name for name in _time_names(table) if table[name].null_count < len(table)]
    if not names or pa.types.is_nested(table[names[0]].type):
        return table
    is_timed: Any = table[names[0]].is_valid()
    for name in names[1:]:
        is_timed = pc.or_(is_timed, table[name].is_valid())
    timed = table.filter(is_timed)
    if len(timed) == len(table):
        return table
    times: list[Any] = timed[names[0]].drop_null().to_pylist()
    if times == sorted(times):
        return table
    log.warning(
        "%s rows have no time. They are left out, since the others are not in order.",
        f"{len(table) - len(timed):,}",
    )
    return timed


def _is_count(column: Any) -> bool:
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return bool((pc.max(column).as_py() or 0) < UNIX_FROM)
    return bool(pa.types.is_duration(kind))


def _with_counts_in_order(table: pa.Table) -> pa.Table:
    """A log's dates are sorted later. Its counts are not, since a counter may be reset."""
    names = _time_names(table)
    if not names or not all(_is_count(table[name]) for name in names):
        return table
    times = table[names[0]]
    if pa.types.is_duration(times.type):
        times = times.cast(pa.int64())
    # Rows with no time stay behind the row that they followed.
    times = pc.fill_null_backward(pc.fill_null_forward(times))
    return table.take(pc.sort_indices(times))


def save_as_log(source: object, path: str) -> None:
    """Raises TypeError for what is no kind of table."""
    table = _arrow_table(source)
    _refuse_repeated(table.column_names)
    table = _with_counts_in_order(_without_lost_rows(_with_spans_named(table)))
    try:
        pq.write_table(table, path, compression="none", use_dictionary=False)
    except pa.ArrowNotImplementedError as error:
        raise TypeError(f"leave out the column that Parquet cannot hold: {error}") from None
