"""The commands that write SigMF: record and simulate."""

import contextlib
import gc
import itertools
import logging
from argparse import Namespace
from collections.abc import Iterator

from receiver.cli import signals
from receiver.cli.logs import StderrLog, hush_c_libraries
from receiver.errors import ReceiverError, cause_of
from receiver.pipeline.demodulation import demodulated
from receiver.pipeline.health import Health
from receiver.pipeline.station import Station
from receiver.pipeline.updates import updates
from receiver.reception import Reception
from receiver.simulator.echo import UNTIMED_SECONDS, Sent, echo_of
from receiver.sources.files.overrides import Overrides
from receiver.sources.live.recorder import Recorder
from receiver.sources.live.source import Live
from receiver.sources.live.tuner import AUTO, Tuning
from receiver.sources.samples.sigmf_writer import SigmfWriter
from receiver.stream import Block

log = logging.getLogger(__name__)

USUAL_SECONDS, LONGEST_SECONDS = 10.0, 300.0
MOST_ANNOTATIONS = 100_000


def tuning_of(options: Namespace) -> Tuning:
    return Tuning(
        options.rate,
        options.gain,
        options.ppm,
        options.bias_tee,
        options.bandwidth,
        options.rtlsdr_library,
        getattr(options, "gain_elements", ()),
        like_readsb=hasattr(options, "extras") and options.extras.as_readsb,
    )


def dongle_source(
    options: Namespace, health: Health, path: str | None
) -> tuple[Live, Recorder | None]:
    gc.set_threshold(3_000)  # pyrtlsdr leaves a reference cycle behind each buffer
    hush_c_libraries()
    tuning = tuning_of(options)
    recorder = Recorder(path, tuning, overwrite=options.overwrite) if path else None
    return Live(options.device, tuning, health, options.seconds, recorder), recorder


def _report(writer: SigmfWriter) -> None:
    size = writer.data_path.stat().st_size if writer.samples else 0
    log.info("Wrote %.1f s (%.1f MB) to %s", writer.seconds, size / 1e6, writer.data_path)


def record(options: Namespace, stderr: StderrLog) -> int:
    health = Health("fast")
    source, recorder = dongle_source(options, health, options.file)
    if recorder is None:
        raise ReceiverError("the recording needs a name")
    stderr.stop_blocking()
    # Automatic gain goes by the frames heard. Without it there is no need to demodulate.
    stream = (
        updates(source, Station(health), messages=False, events=False)
        if options.gain == AUTO
        else source.samples()
    )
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


def _simulated_sky(options: Namespace) -> Iterator[tuple[Block, Sent]]:
    from receiver.simulator.sky import listen_to
    from receiver.sources.demo import demo_traffic

    traffic, seconds = demo_traffic(options.seed, options.layout), options.seconds or USUAL_SECONDS
    for block, sent in listen_to(traffic, options.rate, options.seed, seconds):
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


def simulate(options: Namespace, _stderr: StderrLog) -> int:
    rate, source = options.rate, vars(options)["from"]
    if source:
        frames = _frames_in(source, options.seconds or LONGEST_SECONDS)
        first = list(itertools.islice(frames, 1))  # so that a bad log leaves no recording behind
        blocks, about = echo_of(itertools.chain(first, frames), rate, options.seed), "from a log"
    else:
        blocks, about = _simulated_sky(options), f"layout {options.layout}, seed {options.seed}"
    writer = SigmfWriter(options.file, overwrite=options.overwrite)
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
