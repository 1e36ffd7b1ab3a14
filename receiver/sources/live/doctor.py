"""Why is nothing coming in? Each check gives a finding, and each bad finding a remedy."""

import contextlib
import time
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from demod import demodulate
from demod.frame import EFFORTS
from receiver.errors import ReceiverError
from receiver.pipeline.demodulation import demodulated, prepare_kernels, usable_cores
from receiver.pipeline.health import STRONG_DBFS, Health
from receiver.simulator.scenes import busy
from receiver.sources.live import dongle, gain
from receiver.sources.live.capture import Capture
from receiver.sources.live.rtl_tcp import SCHEME
from receiver.sources.live.source import opener_for
from receiver.sources.live.tuner import Tuning
from receiver.sources.samples.diagnosis import CLIPPED_SHARE
from receiver.stream import Block

GOOD, DOUBTFUL, FAULT = "ok", "warn", "FAIL"
DVB_DRIVER = "dvb_usb_rtl28xxu"
KERNEL_MODULES = Path("/proc/modules")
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


def _check_usb() -> Iterator[Finding]:
    try:
        dongle.load_library()
    except ReceiverError as error:
        yield _fault("library", error)
        return
    yield Finding(GOOD, "library", f"pyrtlsdr {version('pyrtlsdr')} has loaded librtlsdr")
    if not (serials := dongle.serials()):
        yield _fault("dongles", ReceiverError(dongle.NO_DONGLE))
        return
    listed = ", ".join(
        f"{index} (serial {serial or 'unknown'})" for index, serial in enumerate(serials)
    )
    alike = len(set(serials)) < len(serials) and None not in serials
    yield _finding("dongles", listed, {"Give each its own serial with `rtl_eeprom -s`": alike})


def _check_driver() -> Finding:
    with contextlib.suppress(OSError):
        if DVB_DRIVER in KERNEL_MODULES.read_text():
            seen = "the kernel's TV driver is loaded and will hold the dongle"
            remedy = f"Run `sudo rmmod {DVB_DRIVER}`, and blacklist it as in docs/service.md"
            return Finding(DOUBTFUL, "DVB driver", seen, remedy)
    return Finding(GOOD, "DVB driver", "not loaded")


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

    samples = float(np.mean([np.isin(block.values, (0, 255)).mean() for block in blocks]))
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
        capture = Capture(opener_for(device), tuning, health)
    except ReceiverError as error:
        yield _fault("access", error)
        return
    with contextlib.closing(capture):
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            if block := capture.take(0.1):
                samples += len(block.values) // 2
                arrivals.append((time.monotonic(), samples))
                if samples <= 2 * seconds * tuning.rate:
                    blocks.append(block)
    yield Finding(GOOD, "access", f"{capture.name} opens and tunes")
    if len(blocks) < 4:
        remedy = "Plug the dongle in again, or try another port"
        yield Finding(FAULT, "sample rate", "no samples arrive", remedy)
        return
    yield _check_rate(arrivals, tuning.rate)
    yield from _check_signal(blocks, health.gain_db)


def _check_cpu(rate: float) -> Iterator[Finding]:
    prepare_kernels()
    seconds, cores = 0.5, usable_cores()
    values = np.concatenate([values for values, _ in busy(rate, seconds, seed=1)])
    for effort in EFFORTS:
        began = time.perf_counter()
        demodulate(values, rate, effort=effort)
        speed = seconds / (time.perf_counter() - began)
        seen = f"{speed:.1f} times real time under a busy sky, on one of {cores} cores"
        remedy = "Use --effort fast" if effort == "deep" else "Use --rate 2, or a faster machine"
        yield _finding(f"CPU, {effort}", seen, {remedy: speed * cores < HEADROOM})


def examine(device: str, tuning: Tuning, seconds: float) -> Iterator[Finding]:
    findings = [] if device.startswith(SCHEME) else [*_check_usb(), _check_driver()]
    yield from findings
    if all(finding.verdict != FAULT for finding in findings):
        yield from _check_reception(device, tuning, seconds)
    yield from _check_cpu(tuning.rate)
