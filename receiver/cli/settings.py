"""From options to what a station and a replay are told."""

import dataclasses
import logging
from argparse import Namespace

from decode import Thresholds
from receiver.errors import ReceiverError, cause_of
from receiver.formats.registry import Registry
from receiver.pipeline.settings import EXACT, Settings
from receiver.sources.files.overrides import Overrides
from receiver.sources.files.reader import open_reader

log = logging.getLogger(__name__)


def overrides_of(options: Namespace) -> Overrides:
    return Overrides(options.format, options.rate, options.frequency, options.clock)


def _registry(path: str, *, is_needed: bool) -> Registry | None:
    try:
        with open_reader(path) as reader:
            registry = Registry(reader.pieces())
        if count := registry.left_out:
            rows = (
                "1 row lacks a column, and is"
                if count == 1
                else f"{count:,} rows lack a column, and are"
            )
            log.warning("--db-file %s: %s left out.", path, rows)
        return registry
    except (OSError, ReceiverError) as error:
        cause = cause_of(error) if isinstance(error, OSError) else error
    problem = f"cannot read --db-file {path}: {cause}"
    if is_needed:
        raise ReceiverError(problem)
    log.warning("%s", problem)
    return None


def settings_of(options: Namespace) -> Settings:
    thresholds = {f.name: getattr(options, f.name) for f in dataclasses.fields(Thresholds)}
    db_file = getattr(options, "db_file", None)
    return Settings(
        options.layout,
        options.antenna,
        Thresholds(**thresholds),
        options.max_range,
        getattr(options, "trust_replies", False),
        tuple(options.aircraft or ()),
        getattr(options, "location_accuracy", EXACT),
        # readsb starts without its database, and a station must not stop for that either.
        _registry(db_file, is_needed=not options.extras.as_readsb) if db_file else None,
        *(getattr(options, name, None) for name in ("start", "end", "area")),
    )
