"""A Parquet table with a column of frames, such as a query's result or our own `messages`."""

import logging
from collections.abc import Iterator
from typing import Any

from receiver.errors import ReceiverError
from receiver.reception import VOUCHED, Reception
from receiver.sources.clock.dates import TimeReader
from receiver.sources.clock.log_clock import LogClock
from receiver.sources.files.signatures import DECODED
from receiver.sources.logs.cells import TIME_NAME, frame_in, names_sender
from receiver.sources.logs.columns import TimedFrames, timed_frames
from receiver.sources.logs.framelog import ParityCheck, warn_of_times
from receiver.sources.logs.records import Records
from receiver.station.health import Health
from receiver.stream import Batch
from receiver.system.optional import require_extra

log = logging.getLogger(__name__)

ROWS_AT_ONCE, ROWS_TRIED = 4096, 200
_KNOWN = ("df", "rssi_dbfs", "corrected_bits", "origin", "trusted", "forward", "station")
_ADDRESSES = ("icao", "icao24", "address")


def is_time_column(field: Any) -> bool:
    """By its name, or by its Arrow type."""
    import pyarrow as pa

    is_typed = pa.types.is_timestamp(field.type) or pa.types.is_duration(field.type)
    return bool(is_typed or TIME_NAME.search(field.name.lower()))


def _has_local_times(file: Any, columns: list[str]) -> bool:
    """Whether its dates have no zone, so that an hour may come twice."""
    import pyarrow as pa

    types = [field.type for field in file.schema_arrow if field.name in columns]
    zones = [each.tz for each in types if pa.types.is_timestamp(each)]
    return bool(zones) and not any(zones)


def _seconds(micros: Any) -> list[float | None]:
    return [None if each is None else each / 1e6 for each in micros.cast("int64").to_pylist()]


def _values(column: Any) -> list[Any]:
    import pyarrow as pa

    if pa.types.is_timestamp(column.type):
        return _seconds(column.cast(pa.timestamp("us", column.type.tz), safe=False))
    if pa.types.is_duration(column.type):
        return _seconds(column.cast(pa.duration("us"), safe=False))
    if pa.types.is_time(column.type) or pa.types.is_decimal(column.type):
        return list(column.cast(pa.string()).to_pylist())
    return [each.hex() if isinstance(each, bytes) else each for each in column.to_pylist()]


def _wanted_columns(file: Any) -> list[str]:
    names, frames = file.schema_arrow.names, set()
    for head in file.iter_batches(ROWS_TRIED):
        for name in names:
            if any(isinstance(v, str) and frame_in(v.strip()) for v in _values(head[name])):
                frames.add(name)
        break
    if not frames:
        raise ReceiverError(DECODED if file.metadata.num_rows else "it has no rows")
    times = [field.name for field in file.schema_arrow if is_time_column(field)]
    if not times:  # then any column may turn out to hold dates, as in a CSV with no heading
        return list(names)
    known = [name for name in names if name.lower() in (*_KNOWN, *_ADDRESSES)]
    return [name for name in names if name in (*frames, *times, *known)]


def _by_columns(rows: Any) -> TimedFrames | None:
    """For a table whose only wanted columns are Unix seconds or a timestamp, and frames."""
    import pyarrow as pa

    if rows.num_columns != 2 or any(column.null_count for column in rows.columns):
        return None
    for times, frames in (rows.columns, rows.columns[::-1]):
        is_float = pa.types.is_float64(times.type) and not times.is_nan().true_count
        if is_float or pa.types.is_timestamp(times.type):
            return timed_frames(_values(times), _values(frames))
    return None


def _frame_of(records: Records, row: dict[str, Any], addresses: list[str]) -> Reception | None:
    """As in a text table, a column of addresses vouches for replies."""
    frame = records.read(row)
    if frame and any(names_sender(str(row[key]), frame.data) for key in addresses):
        frame.marks |= VOUCHED
    return frame


def play_parquet(
    name: str, path: str | None, clock: LogClock, health: Health
) -> Iterator[Batch | TimedFrames]:
    require_extra("tables", "A Parquet file")
    import pyarrow as pa
    import pyarrow.parquet as pq

    if path is None:
        raise ReceiverError("Parquet must be a file of its own, not packed or in a pipe")
    times = TimeReader()
    records, parity = Records(times), ParityCheck()
    log.info("%s: a Parquet table of frames", name)
    try:
        with open(path, "rb") as source:
            file = pq.ParquetFile(source)
            columns = _wanted_columns(file)
            addresses = [name for name in columns if name.lower() in _ADDRESSES]
            times.is_local = _has_local_times(file, columns)
            for rows in file.iter_batches(ROWS_AT_ONCE, columns=columns):
                may_pass = parity.has_enough and clock.takes_unix_time_as_written
                if may_pass and not times.is_local and (plain := _by_columns(rows)):
                    yield from clock.batches([], False)
                    yield plain
                    continue
                cells = zip(*(_values(rows[column]) for column in columns), strict=True)
                named = (dict(zip(columns, row, strict=True)) for row in cells)
                read = [_frame_of(records, row, addresses) for row in named]
                frames = [frame for frame in read if frame is not None]
                health.skipped_lines += len(read) - len(frames)
                parity.look_at(frames)
                yield from clock.batches(frames, True, times)
    except pa.ArrowException as error:
        yield from clock.batches([], False)
        raise ReceiverError(f"the Parquet data is damaged: {str(error)[:100]}") from None
    yield from clock.batches([], False)
    warn_of_times(name, times)
    parity.refuse_if_gone()
