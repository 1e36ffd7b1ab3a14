"""The commands that run the pipeline: demo, live, replay and connect."""

import contextlib
import dataclasses
import logging
import re
import sys
import time
from collections.abc import Iterator

from receiver.cli import signals
from receiver.cli.logs import StderrLog, prepare_for_a_dongle
from receiver.cli.progress import ProgressBar
from receiver.config import Config
from receiver.errors import ReceiverError
from receiver.running.run import Run
from receiver.station.health import Health

log = logging.getLogger(__name__)


def _for_this_terminal(config: Config) -> Config:
    """--show asks for records, which the table does not show."""
    if config.command == "demo" and config.antenna is None:
        from receiver.simulator.traffic import ANTENNA

        config = dataclasses.replace(config, antenna=ANTENNA)
    is_paced = config.command != "replay" or bool(config.speed)
    is_table = is_paced and sys.stdout.isatty() and config.show is None
    if config.output == "beast" and sys.stdout.isatty():
        raise ReceiverError("Beast is binary: send it to a file or a pipe, or serve it with --net")
    return dataclasses.replace(config, output=config.output or ("table" if is_table else "text"))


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


def _hints(health: Health, config: Config) -> Iterator[str]:
    shows_targets = config.show in (None, "targets") and config.output in ("text", "json", "csv")
    if health.intent_replies and shows_targets:
        replies = _counted("Comm-B replies", health.intent_replies)
        yield f"To see the intent in {replies}, add --show intent."
    if config.command == "replay" and health.unconfirmed > health.frames:
        yield "If this log was already filtered, add --trust-replies."


def _counted(what: str, count: int) -> str:
    singular = re.sub(r"(?:(?<=ss)e)?s\b", "", what.replace("replies", "reply"))
    return f"{count:,} {singular if count == 1 else what}"


def _follow(run: Run, bars: list[ProgressBar]) -> None:
    config = run.config
    with contextlib.closing(run.updates(bars)) as stream:
        for count, _ in enumerate(stream):
            if run.source.live and not count:
                signals.wind_down_on_signals(run.source)
            is_over = run.health.state == "finished" and config.command == "replay"
            if is_over and config.page_port is not None:
                log.info("The replay has finished. Serving the page until Ctrl-C.")
                while True:
                    time.sleep(0.1)  # a signal on another thread would not end a longer wait


def receive(config: Config, stderr: StderrLog) -> int:
    if config.needless:
        log.info("These flags have no effect here: %s", " ".join(config.needless))
    if config.is_a_trial:
        return 0
    if config.command == "live":
        prepare_for_a_dongle()
    run = Run(config := _for_this_terminal(config))
    source, health, bars = run.source, run.health, []
    if source.live:
        stderr.stop_blocking()
    elif sys.stderr.isatty() and config.output != "table":
        is_shared = sys.stdout.isatty() and config.output != "none"
        bars.append(ProgressBar(source, health, shares_terminal=is_shared))
    try:
        with contextlib.suppress(KeyboardInterrupt):
            _follow(run, bars)
    finally:
        for failure in (failures := [each.failure for each in run.outputs if each.failure]):
            log.error("%s", failure)
    log.info("%s", " ".join([_summary(health), *_hints(health, config)]))
    if cause := source.why_silent():
        log.warning("Nothing was heard: %s.", cause)
    return int(bool(failures) or source.has_failed())
