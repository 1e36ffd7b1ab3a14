"""From what a player gives to Arrow tables, a bounded chunk at a time."""

import contextlib
import gc
import logging
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from decode import Event
from receiver.archive.playing import Job, Player, Tick, order_of
from receiver.archive.schemas import SCHEMAS
from receiver.archive.states import Row, present, state_of
from receiver.errors import ReceiverError
from receiver.pipeline.station import Update

log = logging.getLogger(__name__)

CHUNK_ROWS = 32_768


def _event_row(event: Event) -> Row:
    """A column has one type, so modes and kinds of emergency go in columns of their own."""
    row: Row = event.to_record()
    for key in ("from", "to"):
        if isinstance(value := row[key], str | list):
            row[key], row[f"{key}_text"] = (
                None,
                value if isinstance(value, str) else " ".join(value) or "off",
            )
    return row


def _column(values: tuple[Any, ...], kind: pa.DataType) -> Any:
    if not pa.types.is_timestamp(kind):
        return pa.array(values, kind)
    seconds = np.array(values, float)
    missing = np.isnan(seconds)
    return pa.array(
        np.rint(np.where(missing, 0, seconds) * 1e6).astype(np.int64), kind, mask=missing
    )


def arrow_of(rows: list[Row], schema: pa.Schema) -> pa.Table:
    """A row has few of the columns, so rows with the same ones are converted together."""
    places: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for place, row in enumerate(rows):
        places[tuple(row)].append(place)
    chunks: dict[str, list[pa.Array[Any]]] = {name: [] for name in schema.names}
    for keys, alike in places.items():
        given = dict(
            zip(keys, zip(*[rows[place].values() for place in alike], strict=True), strict=True)
        )
        for field in schema:
            if field.name in given:
                chunk = _column(given[field.name], field.type)
            else:
                chunk = (
                    pa.repeat(False, len(alike))
                    if field.name == "doubtful"
                    else pa.nulls(len(alike), field.type)
                )
            chunks[field.name].append(chunk)
    table = pa.table(
        [pa.chunked_array(chunks[field.name], field.type) for field in schema], schema=schema
    )
    return (
        table.take(np.argsort(np.concatenate(list(places.values())))) if len(places) > 1 else table
    )


class Tabulator:
    def __init__(self, job: Job, kinds: Collection[str], origin: float | None) -> None:
        self.player = Player(job, origin, ticks="states" in kinds, events="events" in kinds)
        self._rows: dict[str, list[Row]] = {kind: [] for kind in kinds}

    def chunks(self, path: str) -> Iterator[tuple[str, pa.Table]]:
        """Raises ReceiverError, after all that came before the fault."""
        try:
            for item in self.player.play(path):
                self._add(item)
                yield from self._full(CHUNK_ROWS)
        except ReceiverError:
            yield from self._full(1)
            raise
        yield from self._full(1)

    def _add(self, item: Update | Tick) -> None:
        rows = self._rows
        if isinstance(item, Tick):
            rows["states"] += [state_of(each, item) for each in present(self.player.station, item)]
            return
        if "messages" in rows:
            rows["messages"] += map(vars, item.messages)
        if item.events:
            rows["events"] += map(_event_row, item.events)

    def _full(self, least: int) -> Iterator[tuple[str, pa.Table]]:
        for kind, rows in self._rows.items():
            if len(rows) >= least:
                yield kind, arrow_of(rows, SCHEMAS[kind])
                rows.clear()


@contextlib.contextmanager
def seldom_collecting() -> Iterator[None]:
    """Rows make no cycles, and looking for them would take a third of the time."""
    before = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*before)


def whole_table(paths: list[str], kind: str, job: Job) -> pa.Table:
    """A damaged file gives what came before the damage, with a warning. One with nothing raises."""
    if kind not in SCHEMAS:
        raise ValueError(f"the kind must be one of {', '.join(SCHEMAS)}, not {kind!r}")
    order, chunks = order_of(paths, job), [SCHEMAS[kind].empty_table()]
    tabulator = Tabulator(job, [kind], order.origin)
    health = tabulator.player.station.health
    with seldom_collecting():
        for path in order.paths:
            frames_before = health.frames
            try:
                for _, chunk in tabulator.chunks(path):
                    chunks.append(chunk)
            except ReceiverError as error:
                if health.frames == frames_before:
                    raise
                log.warning("%s", error)
    if kind == "states" and health.frames and not any(map(len, chunks)):
        log.warning("There are no states: they need frames with times, over more than a second.")
    return pa.concat_tables(chunks)
