"""The compare command. What it prints names no aircraft, place or file."""

import contextlib
import logging
import math
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import orjson

from receiver.cli.logs import StderrLog
from receiver.cli.recording import recording_source
from receiver.comparison import running
from receiver.comparison.counts import counts_of, times_of
from receiver.config import Config
from receiver.errors import BusyError, ReceiverError
from receiver.outputs import text
from receiver.outputs.stdout import Stdout
from receiver.pipeline.compiling import prepare_kernels
from receiver.sources.files.overrides import Overrides
from receiver.sources.live.tuner import AUTO
from receiver.sources.replay import Replay
from receiver.station.health import Health
from receiver.stream import Block
from receiver.views.words import printable

log = logging.getLogger(__name__)

USUAL_SECONDS, LONGEST_SECONDS = 60.0, 1800.0  # every frame is held in memory
_ROWS = {
    "frames": "Frames",
    "df17": "ADS-B frames (DF17)",
    "aircraft": "Aircraft",
    "positions": "Positions",
    "range_nm": "Range, NM",
    "cpu_s": "CPU, seconds",
    "only": "Frames only it heard",
    "borne_out": "  that fit the track",
}


def _record(config: Config, path: str) -> None:
    if config.gain == AUTO:
        raise ReceiverError("compare needs a fixed gain: give --gain in dB, or leave it out")
    # The station's amplifier keeps its power.
    config = replace(
        config, seconds=config.seconds or USUAL_SECONDS, bias_tee=config.bias_tee or None
    )
    source, recorder = recording_source(config, Health(), path)
    log.info("Recording %g s from the dongle.", config.seconds)
    try:
        with contextlib.closing(source.samples()) as blocks:
            for _ in blocks:
                if recorder.failure:
                    raise ReceiverError("cannot record. Set TMPDIR to a folder with more room")
    except BusyError:
        raise ReceiverError(
            "the dongle is busy. Stop the receiver that has it, as with `sudo systemctl stop "
            "readsb`, run this again, and then start it again. Or give a recording"
        ) from None


def _blocks(path: str, overrides: Overrides, seconds: float) -> Iterator[Block]:
    with contextlib.closing(Replay([path], Health(), overrides).read()) as items:
        for item in items:
            if not isinstance(item, Block):
                if item.frames:
                    raise ReceiverError(f"{path} is a log of frames, and compare needs IQ samples")
                continue
            values = item.values[: 2 * max(round(seconds * item.rate), 0)]
            if not len(values):
                return
            seconds -= len(values) / 2 / item.rate
            yield item._replace(values=values)


def _compared(blocks: Iterator[Block], peer: list[str], config: Config) -> dict[str, Any]:
    if (first := next(blocks, None)) is None:
        raise ReceiverError("the recording holds no samples")
    prepare_kernels()  # so that a first start's compiling is not counted as our CPU
    with contextlib.ExitStack() as stack:
        both = running.ours(first, config.effort, stack), running.Peer(peer, first, stack)
        block: Block | None = first
        seconds = 0.0
        while block:
            for each in both:
                each.give(block)
            seconds, block = seconds + block.end - block.time, next(blocks, None)
        for each in both:
            each.finish()
        heard = [times_of(list(each.frames())) for each in both]
    receivers = [
        {"name": each.name, **counts_of(own, other, config.antenna)}
        | {"cpu_s": round(each.cpu_seconds, 1)}
        for each, own, other in zip(both, heard, reversed(heard), strict=True)
    ]
    about = {"version": version("intent1090"), "effort": config.effort}
    return about | {"seconds": round(seconds, 2), "rate": first.rate, "receivers": receivers}


def _lines(result: dict[str, Any]) -> Iterator[str]:
    ours, peer = result["receivers"]
    name = printable(peer["name"])
    width = max(len(name), 10)
    yield (
        f"{result['seconds']:g} s of samples at {result['rate'] / 1e6:g} MS/s. "
        f"intent1090 {result['version']}, --effort {result['effort']}."
    )
    yield f"{'':<22}{ours['name']:>10}  {name:>{width}}  {'Ratio':>6}"
    for key, label in _ROWS.items():
        if ours[key] is not None:
            has_ratio = peer[key] and key not in ("only", "borne_out")
            ratio = f"{ours[key] / peer[key]:.2f}" if has_ratio else ""
            yield f"{label:<22}{ours[key]:>10,}  {peer[key]:>{width},}  {ratio:>6}".rstrip()
    if result["rate"] != running.PEER_RATE:
        yield f"{name} got them resampled to 2.4 MS/s, its own rate, which is the fairer test."
    if ours["range_nm"] is None:
        yield "For the range, add --lat and --lon. Your position is never printed."


def compare(config: Config, _stderr: StderrLog) -> int:
    peer, path = running.find_peer(config.peer), config.recording
    with contextlib.ExitStack() as stack:
        overrides = config.overrides
        if not path:
            # /tmp is often held in memory, of which a Raspberry Pi has little.
            on_disk = (
                None if os.getenv("TMPDIR") or not os.access("/var/tmp", os.W_OK) else "/var/tmp"
            )
            folder = stack.enter_context(tempfile.TemporaryDirectory(dir=on_disk))
            _record(config, path := f"{folder}/samples.sigmf-data")
            overrides = Overrides()
        seconds = min(config.seconds or math.inf, LONGEST_SECONDS)
        result = _compared(_blocks(path, overrides, seconds), peer, config)
    lines = [orjson.dumps(result).decode()] if config.output == "json" else _lines(result)
    Stdout(may_block=True).write([text.encode(line) for line in lines])
    return 0
