"""The commands that run the pipeline: demo, live, replay and connect."""

import contextlib
import logging
import math
import re
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator

from receiver.cli import signals
from receiver.cli.logs import StderrLog
from receiver.cli.progress import ProgressBar
from receiver.cli.settings import overrides_of, settings_of
from receiver.cli.wiring import Wiring, http_port, is_served
from receiver.errors import ReceiverError
from receiver.outputs.output import Output
from receiver.pipeline.flights import Flights
from receiver.pipeline.health import Health
from receiver.pipeline.station import Station
from receiver.pipeline.updates import updates
from receiver.sources.pacing import Paced
from receiver.stream import Source

log = logging.getLogger(__name__)

FLAT_OUT_DEMO_SECONDS = 60.0


def _demo(options: Namespace, health: Health) -> Source:
    from receiver.simulator.traffic import ANTENNA
    from receiver.sources.demo import Demo

    options.antenna = options.antenna or ANTENNA
    watched = _style(options, paced=True) == "table" or is_served(options)
    seconds = options.seconds or (math.inf if watched else FLAT_OUT_DEMO_SECONDS)
    demo = Demo(health, seconds, options.rate, options.seed, options.layout)
    return Paced(demo, 1.0) if watched else demo


def _live(options: Namespace, health: Health) -> Source:
    from receiver.cli.recording import dongle_source

    return dongle_source(options, health, options.record)[0]


def _replay(options: Namespace, health: Health) -> Source:
    from receiver.sources.replay import Replay

    replay = Replay(options.files, health, overrides_of(options))
    return Paced(replay, options.speed) if options.speed else replay


def _connect(options: Namespace, health: Health) -> Source:
    from receiver.sources.net.feed import Feed
    from receiver.sources.net.inputs import Idle

    if options.address:
        return Feed(options.address, health, options.seconds)
    return Idle(health, options.seconds)


SOURCES: dict[str, Callable[[Namespace, Health], Source]] = {
    "demo": _demo,
    "live": _live,
    "replay": _replay,
    "connect": _connect,
}


def _style(options: Namespace, *, paced: bool) -> str:
    """--show asks for records, which the table does not show."""
    table = paced and sys.stdout.isatty() and options.show is None
    return str(options.output or ("table" if table else "text"))


def _summary(health: Health) -> str:
    always = {"frames": health.frames, "target states": health.target_states}
    if_any = {
        "Mode A/C replies": health.mode_ac_replies,
        "repaired": health.repaired,
        "damaged frames rejected": health.damaged,
        "replies from unconfirmed addresses left out": health.unconfirmed,
        "breaks in the clock": health.breaks,
        "duplicates": health.duplicates,
        "lines or records skipped": health.skipped_lines,
        "samples dropped": health.dropped_samples,
        "samples lost": health.lost_samples,
        "reopenings": health.reopenings,
    }
    counts = always | {what: count for what, count in if_any.items() if count}
    return ", ".join(_counted(*each) for each in counts.items()) + "."


def _hints(health: Health, options: Namespace) -> Iterator[str]:
    shows_targets = options.show in (None, "targets") and options.output in ("text", "json", "csv")
    if health.intent_replies and shows_targets:
        replies = _counted("Comm-B replies", health.intent_replies)
        yield f"To see the intent in {replies}, add --show intent."
    if options.command == "replay" and health.unconfirmed > health.frames:
        yield "If this log was already filtered, add --trust-replies."


def _counted(what: str, count: int) -> str:
    singular = re.sub(r"(?:(?<=ss)e)?s\b", "", what.replace("replies", "reply"))
    return f"{count:,} {singular if count == 1 else what}"


def _pump(source: Source, station: Station, wiring: Wiring, bar: ProgressBar | None) -> None:
    outputs, beside = wiring.outputs, wiring.beside
    messages, events = any(o.wants_messages for o in outputs), any(o.wants_events for o in outputs)
    if any(o.wants_flights for o in outputs):
        station.flights = station.flights or Flights()
    preparations = [output.prepare for output in outputs]
    with contextlib.closing(
        updates(
            source,
            station,
            messages=messages,
            events=events,
            beside=beside,
            preparations=preparations,
        )
    ) as stream:
        for count, update in enumerate(stream):
            if source.live and not count:
                signals.wind_down_on_signals(source)
            if bar:
                bar.make_way()
            if station.flights:
                update.ended = station.flights.pop_ended()
            for output in outputs:
                output.write(update)
            if bar:
                bar.draw()


def _say_failures(outputs: list[Output]) -> None:
    for output in outputs:
        if output.failure:
            log.error("%s", output.failure)


def receive(options: Namespace, stderr: StderrLog) -> int:
    health = Health(options.effort, options.mode_ac)
    for warning in options.extras.warnings:
        log.warning("%s", warning)
    if options.extras.needless:
        log.info("These flags have no effect here: %s", " ".join(options.extras.needless))
    source = SOURCES[options.command](options, health)
    options.output = _style(options, paced=source.paced)
    if options.output == "beast" and sys.stdout.isatty():
        raise ReceiverError("Beast is binary: send it to a file or a pipe, or serve it with --net")
    if source.live:
        stderr.stop_blocking()
    station = Station(health, settings_of(options))
    bar = None
    if sys.stderr.isatty() and not source.live and options.output != "table":
        bar = ProgressBar(
            source, health, shares_terminal=sys.stdout.isatty() and options.output != "none"
        )
    outputs: list[Output] = []
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        stack.callback(_say_failures, outputs)
        if bar:
            stack.callback(bar.erase)
        wiring = Wiring(options, station, stack, source)
        outputs += wiring.outputs
        _pump(source, station, wiring, bar)
        health.state = "finished"
        if options.command == "replay" and http_port(options) is not None:
            log.info("The replay has finished. Serving the page until Ctrl-C.")
            while True:
                time.sleep(0.1)  # a signal that lands on another thread would not end a longer wait
    log.info("%s", " ".join([_summary(health), *_hints(health, options)]))
    if cause := source.why_silent():
        log.warning("Nothing was heard: %s.", cause)
    return int(source.has_failed() or any(output.failure for output in outputs))
