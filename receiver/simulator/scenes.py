"""Hard listening conditions, for measuring a receiver. Each yields cu8 and the frames in it."""

import math
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from receiver.simulator import transponder
from receiver.simulator.radio import Burst, Radio
from receiver.simulator.sky import BLOCK_SECONDS, FADING_DB, interference, transmit
from receiver.simulator.traffic import Sent, Traffic

HEAVY_RADAR: transponder.Schedule = [
    (transponder.all_call_answer, 0.3, 0.7),
    (transponder.altitude_reply, 0.1, 0.3),
    (transponder.comm_b_reply, 0.3, 0.7),
]
SWEEP_DB = range(2, 21)
INTRODUCTION_SECONDS, INTRODUCTION_DB = 2.0, 25


class Truth(NamedTuple):
    time: float
    data: bytes
    snr_db: float
    carrier: str


Scene = Iterator[tuple[NDArray[np.uint8], list[Truth]]]


def _steps(seconds: float) -> Iterator[tuple[float, float]]:
    for step in range(round(seconds / BLOCK_SECONDS)):
        yield step * BLOCK_SECONDS, (step + 1) * BLOCK_SECONDS


def _on_air(sent: Sent, snr_db: float) -> tuple[Burst, Truth]:
    burst = transmit(sent.time, sent.data, sent.flight.address, snr_db)
    return burst, Truth(sent.time, sent.data, snr_db, burst.carrier)


def _one_at_a_time(
    traffic: Traffic, radio: Radio, seconds: float, snr_of: Callable[[Sent], float]
) -> Scene:
    clear_from = 0.0
    for _, end in _steps(seconds):
        on_air = []
        for sent in traffic.until(end):
            if sent.time >= clear_from:
                clear_from = sent.time + 200e-6
                on_air.append(_on_air(sent, snr_of(sent)))
        yield radio.samples([burst for burst, _ in on_air], end), [truth for _, truth in on_air]


def sweep(rate: float, seconds: float, seed: int, cutoff: float = 0.45) -> Scene:
    """100 aircraft, heard clearly at first, and then at 2 to 20 dB."""
    traffic, chance = Traffic(seed, 100, schedule=transponder.SQUITTERS), random.Random(seed)

    def snr_of(sent: Sent) -> float:
        return INTRODUCTION_DB if sent.time < INTRODUCTION_SECONDS else chance.choice(SWEEP_DB)

    return _one_at_a_time(traffic, Radio(rate, seed, cutoff=cutoff), seconds, snr_of)


def distant(rate: float, seconds: float, seed: int, cutoff: float = 0.45) -> Scene:
    """380 aircraft that are never heard clearly: 20 stay at each level from 2 to 20 dB."""
    traffic = Traffic(seed, 20 * len(SWEEP_DB), schedule=transponder.SQUITTERS)
    levels: dict[int, int] = {}

    def snr_of(sent: Sent) -> float:
        return levels.setdefault(sent.flight.address, SWEEP_DB[len(levels) % len(SWEEP_DB)])

    return _one_at_a_time(traffic, Radio(rate, seed, cutoff=cutoff), seconds, snr_of)


def busy(rate: float, seconds: float, seed: int, cutoff: float = 0.45) -> Scene:
    """150 aircraft, at 5 dB on the horizon, and 4,000 Mode A/C replies a second."""
    traffic = Traffic(seed, 150, schedule=transponder.SQUITTERS + HEAVY_RADAR)
    radio, chance = Radio(rate, seed, cutoff=cutoff), np.random.default_rng([seed, 1])
    for start, end in _steps(seconds):
        on_air = []
        for sent in traffic.until(end):
            share_of_horizon = random.Random(sent.flight.address + 1).uniform(0.04, 1)
            on_air.append(
                _on_air(sent, 5 - 20 * math.log10(share_of_horizon) + chance.normal(0, FADING_DB))
            )
        bursts = [burst for burst, _ in on_air] + interference(chance, start, end, 4000)
        yield radio.samples(bursts, end), [truth for _, truth in on_air]


def noise(rate: float, seconds: float, seed: int, cutoff: float = 0.45) -> Scene:
    """Noise and Mode A/C replies, with no Mode S at all."""
    radio, chance = Radio(rate, seed, cutoff=cutoff), np.random.default_rng([seed, 1])
    for start, end in _steps(seconds):
        yield radio.samples(interference(chance, start, end, 1000), end), []
