"""Why is nothing coming in? Each check gives a finding, and each bad finding a remedy."""

import contextlib
import time
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from demod import demodulate
from demod.frame import EFFORTS, RATES
from receiver.errors import ReceiverError
from receiver.pipeline.builds import builds
from receiver.pipeline.compiling import prepare_kernels
from receiver.pipeline.demodulation import MOST_THREADS, demodulated
from receiver.simulator.scenes import busy
from receiver.sources.live import gain
from receiver.sources.live.capture import Capture
from receiver.sources.live.dongle import DongleOpener, listing, misfit
from receiver.sources.live.librtlsdr import load_library
from receiver.sources.live.source import opener_for
from receiver.sources.live.tuner import BUNDLED, RTL_TCP, SOAPY, SYSTEM, Tuning
from receiver.sources.samples.diagnosis import CLIPPED_SHARE
from receiver.station.health import STRONG_DBFS, Health
from receiver.stream import Block
from receiver.system.cores import usable_cores

GOOD, DOUBTFUL, FAULT = "ok", "warn", "FAIL"
RATE_TOLERANCE = 0.01
HEADROOM = 1.5  # times real time


class Finding(NamedTuple):
    verdict: str
    subject: str
    seen: str
    remedy: str = ""


def _finding(subject: str, seen: str, remedies: dict[str, bool], bad: str = DOUBTFUL) -> Finding:
    """Good, unless one of the remedies is called for."""
    remedy = next((remedy for remedy, needed in remedies.items() if needed), "")
    return Finding(bad if remedy else GOOD, subject, seen, remedy)


def _fault(subject: str, error: ReceiverError) -> Finding:
    cause, _, remedy = str(error).partition(". ")
    return Finding(FAULT, subject, cause, remedy)


def _check_usb(device: str, choice: str) -> Iterator[Finding]:
    subject = "library"
    try:
        library = load_library(choice)
        kind = choice if choice in (BUNDLED, SYSTEM) else "given"
        seen = f"pyrtlsdr {version('pyrtlsdr')} on the {kind} librtlsdr, {library.path}"
        yield Finding(GOOD, subject, seen)
        subject, dongles = "dongles", library.dongles()
        usb = dongles[DongleOpener(device).find(dongles)]
    except ReceiverError as error:
        yield _fault(subject, error)
        return
    alike = None not in dongles and len({each and each.serial for each in dongles}) < len(dongles)
    yield _finding(
        subject, listing(dongles), {"Give each its own serial with `rtl_eeprom -s`": alike}
    )
    if usb and (cause := misfit(library, usb)):
        suits = choice != BUNDLED and not misfit(load_library(), usb)
        other = BUNDLED if suits else "with the path of a build of rtlsdrblog/rtl-sdr-blog"
        yield Finding(DOUBTFUL, "match", cause, f"Use --rtlsdr-library {other}")


def _check_rate(arrivals: list[tuple[float, int]], rate: float) -> Finding:
    times, counts = np.array(arrivals[len(arrivals) // 5 :]).T  # the first may come in a rush
    true_rate = float(np.polyfit(times - times[0], counts, 1)[0])
    seen = f"{true_rate / 1e6:.3f} MS/s arrive, of {rate / 1e6:g} asked for"
    lowest, highest = rate * (1 - RATE_TOLERANCE), rate * (1 + RATE_TOLERANCE)
    remedies = {
        "Samples are being lost: try another cable, port or power supply": true_rate < lowest,
        "The source is ignoring the rate: set --rate to match it": true_rate > highest,
    }
    return _finding("sample rate", seen, remedies, FAULT)


def _at_full_scale(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.isin(values, (0, 255)) if values.dtype == np.uint8 else np.abs(values) >= 0.99


def _check_signal(blocks: list[Block], gain_db: float | None) -> Iterator[Finding]:
    health, seconds = Health(), blocks[-1].end - blocks[0].time
    levels, noises = [], []
    for batch in demodulated(iter(blocks), health):
        levels += [frame.rssi_dbfs or 0 for frame in batch.frames]
        noises.append(health.noise_dbfs or 0)
    noise = float(np.median(noises))
    seen = f"{noise:.0f} dBFS at a gain of {gain_db} dB"
    remedies = {
        "High: lower --gain, or add a 1090 MHz filter": noise > gain.LOUDEST_DBFS,
        "Low: raise --gain, or power the amplifier with --bias-tee": noise < gain.QUIETEST_DBFS,
    }
    yield _finding("noise floor", seen, remedies)

    samples = float(np.mean([_at_full_scale(block.values).mean() for block in blocks]))
    frames = sum(level > STRONG_DBFS for level in levels) / max(len(levels), 1)
    seen = f"{samples:.2%} of samples and {frames:.0%} of frames"
    clipping = samples > CLIPPED_SHARE or frames > gain.MOST_CLIPPED
    yield _finding("clipping", seen, {"Lower --gain, or use --gain auto": clipping})

    seen = f"{len(levels):,} in {seconds:.1f} s"
    remedy = "Check the antenna and its cable, and give it a view of the sky"
    yield _finding("frames", seen, {remedy: not levels}, FAULT)


def _check_reception(device: str, tuning: Tuning, seconds: float) -> Iterator[Finding]:
    health, blocks, arrivals, samples = Health(), [], [], 0
    try:
        capture = Capture(opener_for(device, tuning), tuning, health)
    except ReceiverError as error:
        yield _fault("access", error)
        return
    with contextlib.closing(capture):
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            if block := capture.take(0.1):
                samples += len(block.values) // 2
                arrivals.append((time.monotonic(), samples))
                if samples <= 2 * seconds * capture.rate:
                    blocks.append(block)
    yield Finding(GOOD, "access", f"{capture.name} opens and tunes")
    yield Finding(GOOD, "model", capture.model)
    if len(blocks) < 4:
        remedy = "Plug the dongle in again, or try another port"
        yield Finding(FAULT, "sample rate", "no samples arrive", remedy)
        return
    yield _check_rate(arrivals, capture.rate)
    yield from _check_signal(blocks, health.gain_db)


def _check_cpu(rate: float) -> Iterator[Finding]:
    prepare_kernels()
    seconds, cores = 0.5, min(usable_cores(), MOST_THREADS)
    values = np.concatenate([values for values, _ in busy(rate, seconds, seed=1)])
    for effort in EFFORTS:
        began = time.perf_counter()
        demodulate(values, rate, effort=effort)
        speed = seconds / (time.perf_counter() - began)
        seen = f"{speed:.1f} times real time under a busy sky, on one of {cores} cores"
        remedy = "Use --effort fast" if effort == "deep" else "Use --rate 2, or a faster machine"
        yield _finding(f"CPU, {effort}", seen, {remedy: speed * cores < HEADROOM})


def _check_builds() -> Iterator[Finding]:
    for subject, seen, remedy in builds():
        yield Finding(DOUBTFUL if remedy else GOOD, subject, seen, remedy)


def examine(device: str, tuning: Tuning, seconds: float) -> Iterator[Finding]:
    findings = [] if device.startswith((RTL_TCP, SOAPY)) else [*_check_usb(device, tuning.library)]
    yield from findings
    if all(finding.verdict != FAULT for finding in findings):
        yield from _check_reception(device, tuning, seconds)
    yield from _check_builds()
    yield from _check_cpu(tuning.rate if tuning.rate in RATES else max(RATES))
