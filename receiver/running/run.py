"""Run a configuration: its source, through a station, to its outputs."""

import contextlib
import dataclasses
import logging
import math
from collections.abc import Generator, Iterator, Sequence

from demod.frame import DEFAULT_RATE
from receiver.config import Config
from receiver.errors import ReceiverError, cause_of
from receiver.formats.registry import Registry
from receiver.outputs.output import Output
from receiver.pipeline.batches import batches_with
from receiver.running.wiring import Wiring, needs_of
from receiver.sources.files.reader import open_reader
from receiver.sources.pacing import Paced
from receiver.station.health import Health
from receiver.station.station import Station
from receiver.station.update import Update
from receiver.stream import Batch, Source

log = logging.getLogger(__name__)

FLAT_OUT_DEMO_SECONDS = 60.0


def _demo(config: Config, health: Health) -> Source:
    from receiver.sources.demo import Demo

    is_watched = config.output == "table" or config.sends_on_network or config.takes_in
    is_watched |= bool(config.write_json)
    seconds = config.seconds or (math.inf if is_watched else FLAT_OUT_DEMO_SECONDS)
    demo = Demo(health, seconds, config.rate or DEFAULT_RATE, config.seed, config.layout)
    return Paced(demo, 1.0) if is_watched else demo


def _live(config: Config, health: Health) -> Source:
    from receiver.sources.live.recorder import Recorder
    from receiver.sources.live.source import Live

    path, tuning, recorder = config.record, config.tuning, None
    with config.excusing("record"):
        recorder = Recorder(path, tuning, overwrite=config.overwrite) if path else None
    health.add_radio()
    return Live(config.device, tuning, health, config.seconds, recorder)


def _replay(config: Config, health: Health) -> Source:
    from receiver.sources.replay import Replay

    replay = Replay(list(config.files), health, config.overrides)
    return Paced(replay, config.speed) if config.speed else replay


def _connect(config: Config, health: Health) -> Source:
    from receiver.sources.net.feed import Feed
    from receiver.sources.net.inputs import Idle

    feeds, names = config.addresses, config.feed_names
    if config.has_one_feed:
        name = names.get(feeds[0])
        return Feed(feeds[0], health, config.seconds, name=name, is_patient=config.is_a_station)
    receivers = [health.receivers.dialled(each, names.get(each)) for each in feeds]
    return Idle(health, config.seconds, receivers)


SOURCES = {"demo": _demo, "live": _live, "replay": _replay, "connect": _connect}


def _registry(config: Config) -> Registry | None:
    if not (path := config.db_file):
        return None
    name = f"{config.name_of('db_file')} {path}"
    try:
        with open_reader(path) as reader:
            registry = Registry(reader.pieces())
    except (OSError, ReceiverError) as error:
        problem = f"cannot read {name}: {cause_of(error) if isinstance(error, OSError) else error}"
        if not config.as_readsb:  # readsb starts without its database
            raise ReceiverError(problem) from None
        log.warning("%s", problem)
        return None
    if count := registry.left_out:
        rows = (
            "1 row lacks a column, and is"
            if count == 1
            else f"{count:,} rows lack a column, and are"
        )
        log.warning("%s: %s left out.", name, rows)
    return registry


class Run:
    """Making one checks the configuration, and opens nothing."""

    def __init__(self, config: Config, *, gives_messages: bool = False) -> None:
        self.config, self.health = config, Health(config.effort, config.mode_ac)
        self.source = SOURCES[config.command](config, self.health)
        self.station: Station | None = None  # once it runs
        self._settings = config.settings(_registry(config))
        self._gives_messages = gives_messages
        self.outputs: list[Output] = []

    @contextlib.contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except ReceiverError as error:
            self.health.fault = str(error)
            raise

    def updates(self, more_outputs: Sequence[Output] = ()) -> Generator[Update, None, None]:
        """Yield each update once all outputs have it. The last comes before they are closed."""
        config, needs = self.config, needs_of(self.config)
        if self._gives_messages:
            needs = dataclasses.replace(needs, messages=True)
        with contextlib.ExitStack() as stack:
            with self._noting_faults():
                wiring = Wiring(config, self._settings, needs, self.health, stack, self.source)
            station = self.station = wiring.station
            self.outputs = [*wiring.outputs, *map(wiring.keep, more_outputs)]
            batches = batches_with(self.source, self.health, wiring.network_frames)
            if config.command == "connect" or (config.command == "live" and config.takes_in):
                batches = self._without_rebroadcasts(batches)
            # What can go wrong with a source that is already made is its radio.
            radio = config.using("device") if config.command == "live" else config.using()
            try:
                with contextlib.closing(batches), radio, self._noting_faults():
                    for batch in batches:
                        if batch.checked:
                            self._count_own(batch)
                        yield self._write(station.take(wiring.dated(batch)))
            finally:
                last = self._write(station.finish())
            for output in self.outputs:
                output.settle()
            self.health.state = "finished"
            yield last

    def _without_rebroadcasts(
        self, batches: Generator[Batch, None, None]
    ) -> Generator[Batch, None, None]:
        from receiver.sources.net.rebroadcasts import Rebroadcasts

        rebroadcasts = Rebroadcasts()
        with contextlib.closing(batches):
            for batch in batches:
                kept = rebroadcasts.without_copies(batch.frames)
                self.health.duplicates += len(batch.frames) - len(kept)
                yield batch._replace(frames=kept)

    def _count_own(self, batch: Batch) -> None:
        """Count demodulated frames as the radio's. A recording is one only beside other inputs."""
        health = self.health
        if health.radio is None and self.config.takes_in:
            health.add_radio()
        if health.radio is not None:
            health.receivers.count(health.radio, batch.frames, batch.time or health.time)

    def _write(self, update: Update) -> Update:
        for output in self.outputs:
            output.write(update)
        return update
