"""The frames of a log as samples, so that they can be played into another receiver."""

import math
from collections.abc import Iterable, Iterator

from receiver.reception import MODE_AC_BYTES, Reception
from receiver.simulator.radio import NOISE_COUNTS, Burst, Radio, mode_s_pulses
from receiver.simulator.sky import BLOCK_SECONDS
from receiver.stream import Block

LEAD_SECONDS = 0.002  # before the first frame and after the last
UNTIMED_SECONDS = 0.01
CLEAR_SECONDS = 200e-6  # frames closer than this are moved apart, as one receiver heard them all
USUAL_DB, WEAKEST_DB, STRONGEST_DB = 24.0, 20.0, 28.0  # any receiver hears these, and none clips
NOISE_DBFS = 20 * math.log10(NOISE_COUNTS / 128)

Sent = list[tuple[float, bytes]]


def echo_of(frames: Iterable[Reception], rate: float, seed: int) -> Iterator[tuple[Block, Sent]]:
    """Blocks of samples, each with the frames that start in it."""
    radio, bursts, sent = Radio(rate, seed), list[Burst](), Sent()
    blocks, last = 0, -math.inf
    first: float | None = None
    epoch: float | None = None

    def block_until(end: float) -> tuple[Block, Sent]:
        start = round(blocks * BLOCK_SECONDS * rate) / rate
        return Block(radio.samples(bursts, end), rate, start, epoch), sent

    for frame in frames:
        if len(frame.data) == MODE_AC_BYTES:
            continue
        if first is None and frame.time is not None:
            first = frame.time - max(last + UNTIMED_SECONDS, LEAD_SECONDS)
            epoch = frame.timestamp and frame.timestamp - frame.time + first if not blocks else None
        due = last + UNTIMED_SECONDS if frame.time is None or first is None else frame.time - first
        last = max(due, last + CLEAR_SECONDS, LEAD_SECONDS)
        while last + 1e-5 >= (end := (blocks + 1) * BLOCK_SECONDS):
            yield block_until(end)
            blocks, bursts, sent = blocks + 1, [], []
        last = max(last, blocks * BLOCK_SECONDS + 1e-5)  # so that none of its first pulse is cut
        snr_db = USUAL_DB if frame.rssi_dbfs is None else frame.rssi_dbfs - NOISE_DBFS
        bursts.append(
            Burst(last, mode_s_pulses(frame.data), min(max(snr_db, WEAKEST_DB), STRONGEST_DB))
        )
        sent.append((last, frame.data))
    if sent:
        yield block_until(last + LEAD_SECONDS)
