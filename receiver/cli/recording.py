"""The commands that write SigMF: record and simulate."""

import contextlib
import itertools
import logging
from collections.abc import Generator, Iterator

from receiver.cli import signals
from receiver.cli.logs import StderrLog, prepare_for_a_dongle
from receiver.config import Config
from receiver.errors import ReceiverError, cause_of
from receiver.pipeline.batches import batches_of
from receiver.pipeline.demodulation import demodulated
from receiver.reception import Reception
from receiver.simulator.echo import UNTIMED_SECONDS, Sent, echo_of
from receiver.sources.files.overrides import Overrides
from receiver.sources.live.recorder import Recorder
from receiver.sources.live.source import Live
from receiver.sources.live.tuner import AUTO
from receiver.sources.samples.sigmf_writer import SigmfWriter
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs, Update
from receiver.stream import Block

log = logging.getLogger(__name__)

USUAL_SECONDS, LONGEST_SECONDS = 10.0, 300.0
MOST_ANNOTATIONS = 100_000


def recording_source(config: Config, health: Health, path: str) -> tuple[Live, Recorder]:
    prepare_for_a_dongle()
    recorder = Recorder(path, config.tuning, overwrite=config.overwrite)
    return Live(config.device, config.tuning, health, config.seconds, recorder), recorder


def _report(writer: SigmfWriter) -> None:
    size = writer.data_path.stat().st_size if writer.samples else 0
    log.info("Wrote %.1f s (%.1f MB) to %s", writer.seconds, size / 1e6, writer.data_path)


def _counted(source: Live, health: Health) -> Generator[Update, None, None]:
    """Demodulate the source, and count its frames."""
    station = Station(health, Settings(), Needs())
    with contextlib.closing(batches_of(source, health)) as batches:
        yield from map(station.take, batches)


def record(config: Config, stderr: StderrLog) -> int:
    health = Health("fast")
    if not config.file:
        raise ReceiverError("the recording needs a name")
    source, recorder = recording_source(config, health, config.file)
    stderr.stop_blocking()
    # Automatic gain goes by the frames heard. Without it there is no need to demodulate.
    stream = _counted(source, health) if config.gain == AUTO else source.samples()
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(stream):
        for count, _ in enumerate(stream):
            if not count:
                signals.wind_down_on_signals(source)
            if recorder.failure:
                break
    if recorder.failure:
        return 1
    _report(recorder.writer)
    return 0


def _simulated_sky(config: Config) -> Iterator[tuple[Block, Sent]]:
    from receiver.simulator.sky import listen_to
    from receiver.sources.demo import demo_traffic

    traffic, seconds = demo_traffic(config.seed, config.layout), config.seconds or USUAL_SECONDS
    for block, sent in listen_to(traffic, config.tuning.rate, config.seed, seconds):
        yield block, [(time, data) for time, data, _ in sent]


def _frames_in(path: str, seconds: float) -> Iterator[Reception]:
    from receiver.sources.replay import Replay

    health, first = Health(), None
    with contextlib.closing(
        demodulated(Replay([path], health, Overrides()).read(), health)
    ) as batches:
        for count, frame in enumerate(frame for batch in batches for frame in batch.frames):
            time = count * UNTIMED_SECONDS if frame.time is None else frame.time
            first = time if first is None else first
            if time - first > seconds:
                log.warning("Only the first %g s of %s are taken. See --seconds.", seconds, path)
                return
            yield frame


def simulate(config: Config, _stderr: StderrLog) -> int:
    from receiver.cli import simulating

    rate, source = config.tuning.rate, config.from_log
    if config.frame_log:
        return simulating.write_frames(config)
    writer = SigmfWriter(config.file, overwrite=config.overwrite)
    about = f"layout {config.layout}, seed {config.seed}"
    if source:
        frames = _frames_in(source, config.seconds or LONGEST_SECONDS)
        first = list(itertools.islice(frames, 1))  # so that a bad log leaves no recording behind
        blocks, about = echo_of(itertools.chain(first, frames), rate, config.seed), "from a log"
    elif config.has_whole_flights:
        paths = writer.data_path, writer.meta_path
        airspace = simulating.fly(config, config.seconds or USUAL_SECONDS, paths)
        blocks = echo_of(simulating.receptions(airspace), rate, config.seed)
    else:
        blocks = _simulated_sky(config)
    writer.about["core:description"] = f"Synthetic: made by `intent1090 simulate`, {about}"
    annotations: list[dict[str, object]] = []
    try:
        with contextlib.closing(writer):
            for block, sent in blocks:
                writer.write(block)
                annotations += [
                    {
                        "core:sample_start": int(time * rate),
                        "core:sample_count": round((8 + 8 * len(data)) * rate / 1e6) + 1,
                        "core:label": data.hex().upper(),
                    }
                    for time, data in sent[: max(MOST_ANNOTATIONS - len(annotations), 0)]
                ]
            writer.write_metadata(annotations)
    except OSError as error:
        raise ReceiverError(f"cannot write {writer.data_path}: {cause_of(error)}") from None
    _report(writer)
    return 0
