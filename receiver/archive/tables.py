"""From rows to Arrow tables, a bounded chunk at a time."""

import contextlib
import gc
import logging
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from decode import Event
from decode.traffic.outcomes import Outcomes
from decode.traffic.stage import Traffic
from receiver.archive.job import Job, Reading
from receiver.archive.rows import Columns, Rows
from receiver.archive.schemas import SCHEMAS
from receiver.station.health import Health
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch

log = logging.getLogger(__name__)

CHUNK_ROWS = 4096  # few enough to stay in the CPU's cache

FEW = ("events", "flights", "selections", "approaches", "encounters")

Row = dict[str, Any]
Chunks = Iterator[tuple[str, pa.Table]]


def event_row(event: Event, flight_id: str) -> Row:
    """A column has one type, so modes and other words go in columns of their own."""
    row = event.to_record() | {"flight_id": flight_id}
    for key in ("from", "to"):
        if isinstance(value := row[key], str | list):
            row[key] = None
            row[f"{key}_text"] = value if isinstance(value, str) else " ".join(value) or "off"
    return row


def _column(values: list[Any], kind: pa.DataType) -> Any:
    if not pa.types.is_timestamp(kind):
        return pa.array(values, kind)
    seconds = np.array(values, float)
    micros = np.rint(np.nan_to_num(seconds) * 1e6).astype(np.int64)
    return pa.array(micros, kind, mask=np.isnan(seconds))


def table_of_rows(kind: str, rows: Sequence[Row]) -> pa.Table:
    schema = SCHEMAS[kind]
    columns = [_column([row.get(field.name) for row in rows], field.type) for field in schema]
    return pa.table(columns, schema=schema)


def _table_of_columns(kind: str, gathered: Columns) -> pa.Table:
    schema, count = SCHEMAS[kind], gathered.count
    columns = [
        _column(values, field.type) if values else pa.nulls(count, field.type)
        for values, field in zip(gathered.take(), schema, strict=True)
    ]
    return pa.table(columns, schema=schema)


class Tabulator:
    """Gives most tables in chunks. Those with few rows are left in lists."""

    def __init__(
        self, job: Job, kinds: Collection[str], health: Health, traffic: Traffic | None = None
    ) -> None:
        needs = Needs(
            events=any(kind in kinds for kind in FEW),
            flights=True,
            tick_seconds=job.every if "states" in kinds else None,
            selections="selections" in kinds,
            positions="traffic" in kinds,
            weather="weather" in kinds,
        )
        self._outcomes = Outcomes(job.settings.thresholds)
        traffic = traffic or Traffic(job.settings.thresholds, self._outcomes)
        self._station = Station(health, job.settings, needs, traffic=traffic)
        self.rows = Rows("messages" in kinds)

    def chunks(self, batches: Iterable[Batch], until: float | None = None) -> Chunks:
        """`until` is the time of a later frame, of an aircraft that is tracked elsewhere."""
        station = self._station
        for batch in batches:
            self.rows.release(math.inf if batch.after_break else station.time)
            # The tables end with the last frame, however long a recording goes on.
            self.rows.add(batch.frames, station.take(batch._replace(time=None, checked=False)))
            yield from self._full(CHUNK_ROWS)
        if until:
            self.rows.add([], station.take(Batch([], until)))
        self.rows.add([], station.end_flights())
        self.rows.release(math.inf)
        yield from self._full(1)

    def _full(self, least: int) -> Chunks:
        rows = self.rows
        many = rows.states.columns, rows.messages, rows.weather, rows.traffic.columns
        for kind, gathered in zip(("states", "messages", "weather", "traffic"), many, strict=True):
            if gathered.count >= least:
                yield kind, _table_of_columns(kind, gathered)

    def rows_of(self, kind: str) -> list[Row]:
        """The rows of one of the tables in FEW."""
        if kind == "events":
            return sorted((event_row(*each) for each in self.rows.events), key=in_event_order)
        if kind == "encounters":
            self._outcomes.finish_all()
            return self._outcomes.take_rows()
        if kind == "selections":
            return sorted(self.rows.selections, key=in_time_order)
        if kind == "approaches":
            return sorted(self.rows.approaches, key=in_time_order)
        return sorted(self.rows.flights, key=in_flight_order)


def in_event_order(row: Row) -> tuple[float, str, str]:
    return (
        row["time"] or 0.0,
        row["icao"] if row["time"] else "",
        row["event"] if row["time"] else "",
    )


def in_time_order(row: Row) -> tuple[float, str]:
    return row["time"], row["icao"]


def in_flight_order(row: Row) -> tuple[float, str]:
    return row["start_time"], row["icao"]


@contextlib.contextmanager
def seldom_collecting() -> Iterator[None]:
    """Rows make no cycles, and looking for them would take a third of the time."""
    before = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*before)


def whole_tables(paths: list[str], kinds: Sequence[str], job: Job) -> dict[str, pa.Table]:
    """A damaged file gives what came before the damage, with a warning. One with nothing raises."""
    for kind in kinds:
        if kind not in SCHEMAS:
            raise ValueError(f"the kind must be one of {', '.join(SCHEMAS)}, not {kind!r}")
    reading = Reading(paths, job)
    tabulator = Tabulator(job, kinds, reading.health)
    waiting = {"states": tabulator.rows.states, "traffic": tabulator.rows.traffic}
    for each in waiting.values():
        each.keeps_order = True
    chunks = {kind: [SCHEMAS[kind].empty_table()] for kind in kinds}
    with seldom_collecting():
        for kind, chunk in tabulator.chunks(reading.batches()):
            chunks[kind].append(chunk)
    if reading.replay.has_empty_failure:
        raise reading.replay.failures[-1]
    for problem in reading.problems():
        log.warning("%s", problem)
    tables = {}
    for kind in kinds:
        if kind in FEW:
            chunks[kind].append(table_of_rows(kind, tabulator.rows_of(kind)))
        table = pa.concat_tables(chunks[kind])
        order = np.array(waiting[kind].order if kind in waiting else [])
        tables[kind] = table.take(np.argsort(order)) if (np.diff(order) < 0).any() else table
    if reading.health.unconfirmed > reading.health.frames:
        log.warning(
            "%s replies from unconfirmed addresses were left out. If these frames were filtered "
            "already, pass trust_replies=True.",
            f"{reading.health.unconfirmed:,}",
        )
    elif reading.health.frames and any(
        not len(tables[kind]) for kind in ("states", "messages", "flights") if kind in tables
    ):
        log.warning("%s", why_empty(job))
    return tables


def why_empty(job: Job) -> str:
    if job.settings.is_narrowed:
        return "Nothing matches the aircraft, times or area that were asked for."
    return "There are no states: they need frames with times, over more than a second."
