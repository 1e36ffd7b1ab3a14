"""A radio as a source."""

import contextlib
import functools
import logging
import math
import time

from demod.frame import check_rate
from receiver.errors import ReceiverError
from receiver.pipeline.compiling import prepare_kernels
from receiver.sources.live.capture import Capture
from receiver.sources.live.dongle import DongleOpener
from receiver.sources.live.gain import AutoGain
from receiver.sources.live.librtlsdr import load_library
from receiver.sources.live.overload import Governor
from receiver.sources.live.recorder import Recorder
from receiver.sources.live.rtl_tcp import RtlTcp
from receiver.sources.live.soapy import SoapyOpener
from receiver.sources.live.tuner import (
    AUTO,
    BUFFER_BYTES,
    RTL_TCP,
    SOAPY,
    Opener,
    Tuning,
    readsb_gain,
)
from receiver.sources.samples.diagnosis import Diagnosis
from receiver.station.health import Health
from receiver.stream import Batch, Block, Items, Source
from receiver.system.address import Address

log = logging.getLogger(__name__)

DELAY_SECONDS = 0.25  # from a frame to the feeds. MLAT allows 0.3


def opener_for(device: str, tuning: Tuning) -> Opener:
    if device.startswith(SOAPY):
        return SoapyOpener(device.removeprefix(SOAPY))
    check_rate(tuning.rate)
    if device.startswith(RTL_TCP):
        return functools.partial(RtlTcp, Address.parse(device.removeprefix(RTL_TCP).rstrip("/")))
    return DongleOpener(device, by_part_of_serial=tuning.like_readsb)


class Live(Source):
    paced = live = True

    def __init__(
        self,
        device: str,
        tuning: Tuning,
        health: Health,
        seconds: float | None = None,
        recorder: Recorder | None = None,
    ) -> None:
        super().__init__()
        self._opener, self._tuning, self._health = opener_for(device, tuning), tuning, health
        self._seconds, self._recorder = math.inf if seconds is None else seconds, recorder
        self._diagnosis = Diagnosis(health)

    def why_silent(self) -> str | None:
        return self._diagnosis.cause()

    def has_failed(self) -> bool:
        return bool(self._recorder and self._recorder.failure)

    def read(self) -> Items:
        if isinstance(self._opener, DongleOpener):  # a fault is worth knowing before a long compile
            self._opener.find(load_library(self._tuning.library).dongles())
        prepare_kernels()
        yield from self.samples()

    def samples(self) -> Items:
        """The same, for a caller that will not demodulate them."""
        with contextlib.ExitStack() as stack:
            if self._recorder:
                self._recorder.prepare()
                stack.callback(self._recorder.close)
            capture = stack.enter_context(
                contextlib.closing(Capture(self._opener, self._tuning, self._health))
            )
            self._health.source = capture.name
            log.info(
                "Listening to %s at %g MS/s, gain %s dB",
                capture.name,
                capture.rate / 1e6,
                self._health.gain_db,
            )
            yield from self._stream(capture)

    def _stream(self, capture: Capture) -> Items:
        governor, began, now, taken = Governor(self._health), time.monotonic(), 0.0, 0.0
        auto_gain = AutoGain(capture.gains_db, self._health) if self._tuning.gain == AUTO else None
        while now < self._seconds and not self.stopping.is_set():
            # Each block has a cost of its own, so they are as long as the feeds can wait for.
            gathered = DELAY_SECONDS / (1 + self._health.load) - BUFFER_BYTES / 2 / capture.rate
            block = capture.take(DELAY_SECONDS, min(gathered, self._seconds - now))
            if block is None:
                if away := capture.time_while_away():
                    now = away
                    yield Batch([], now, checked=True)
                elif not now and time.monotonic() - began > self._seconds + 1:
                    raise ReceiverError(f"{capture.name} sends no samples. Plug it in again")
                continue
            now, block = block.end, self._trimmed(block)
            taken += block.end - block.time  # samples that were dropped show no keeping up
            governor.update(capture.backlog_seconds, taken)
            if self._health.asked_gains:
                asked = readsb_gain(self._health.asked_gains.pop())
                auto_gain = AutoGain(capture.gains_db, self._health) if asked == AUTO else None
                capture.wanted_gain = capture.wanted_gain if auto_gain else asked
                log.info("Gain set to %s by setGain", "the highest" if asked is None else asked)
            if auto_gain and (gain := auto_gain.next_gain(now)) is not None:
                capture.wanted_gain = gain
                log.info("Gain %s dB", gain)
            if self._recorder:
                self._recorder.write(
                    block, self._health.gain_db, f"{capture.model}, {capture.name}"
                )
            self._diagnosis.look(block.values)
            yield block

    def _trimmed(self, block: Block) -> Block:
        if block.end <= self._seconds:
            return block
        samples = max(round((self._seconds - block.time) * block.rate), 0)
        return block._replace(values=block.values[: 2 * samples])
