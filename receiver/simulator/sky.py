"""Traffic as the antenna hears it."""

import math
import random
from collections.abc import Iterator

import numpy as np

from decode.position import distance_nm
from receiver.simulator.flight import Flight
from receiver.simulator.radio import CARRIERS, Burst, Radio, mode_ac_pulses, mode_s_pulses
from receiver.simulator.traffic import ANTENNA, Sent, Traffic
from receiver.stream import Block

BLOCK_SECONDS = 0.1
CARRIER_SHARES = (0.55, 0.2, 0.15, 0.1)
OFFSET_SPREAD_HZ = 90e3
SNR_AT_100_NM, STRONGEST_SNR, FADING_DB = 11.0, 28.0, 2.0


def transmitter(address: int) -> tuple[float, str]:
    """A transponder's frequency offset and kind of carrier, which never change."""
    chance = random.Random(address)
    return chance.gauss(0, OFFSET_SPREAD_HZ), chance.choices(CARRIERS, CARRIER_SHARES)[0]


def snr_by_range(flight: Flight) -> float:
    return min(
        SNR_AT_100_NM + 20 * math.log10(100 / max(distance_nm(ANTENNA, flight.point), 1)),
        STRONGEST_SNR,
    )


def interference(
    chance: np.random.Generator, start: float, end: float, per_second: float
) -> list[Burst]:
    """Replies to the older radars, from all ranges."""
    return [
        Burst(
            time,
            mode_ac_pulses(chance),
            5 - 20 * math.log10(chance.uniform(0.04, 1)),
            chance.normal(0, 300e3),
            width_us=0.45,
        )
        for time in chance.uniform(start, end, round(per_second * (end - start)))
    ]


def listen_to(
    traffic: Traffic, rate: float, seed: int, seconds: float
) -> Iterator[tuple[Block, list[Sent]]]:
    """Blocks of samples, each with the frames that start in it."""
    radio, chance = Radio(rate, seed), np.random.default_rng([seed, 1])
    start, blocks = 0.0, 0
    while start < seconds:
        blocks += 1
        end = min(blocks * BLOCK_SECONDS, seconds)
        sent = [each for each in traffic.until(end) if each.time < seconds - 130e-6]
        bursts = [
            Burst(
                time,
                mode_s_pulses(data),
                snr_by_range(flight) + chance.normal(0, FADING_DB),
                *transmitter(flight.address),
            )
            for time, data, flight in sent
        ]
        bursts += interference(chance, start, end, 200)
        yield Block(radio.samples(bursts, end), rate, round(start * rate) / rate), sent
        start = end
