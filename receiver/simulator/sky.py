"""Traffic as the antenna hears it."""

import functools
import math
import random
from collections.abc import Iterator

import numpy as np

from decode.earth import distance_nm
from receiver.simulator.flight import Flight
from receiver.simulator.radio import Burst, Radio, draw_curve, mode_ac_pulses, mode_s_pulses
from receiver.simulator.traffic import ANTENNA, Sent, Traffic
from receiver.stream import Block

BLOCK_SECONDS = 0.1
SNR_AT_100_NM, STRONGEST_SNR, FADING_DB = 11.0, 28.0, 2.0
# As measured on 32 real aircraft: how many had each carrier, and (count, mean, spread) of offsets.
CARRIER_COUNTS = {"steady": 13, "drifting": 5, "stepped": 9, "curved": 4, "ragged": 1}
OFFSET_GROUPS_HZ = ((23, 0.0, 20e3), (5, 16e3, 0.4e3), (3, 0.0, 220e3))
REPEATS_TO_HZ = 1.5e3


@functools.lru_cache(4096)
def _transmitter(address: int) -> tuple[float, str, tuple[float, ...]]:
    """A transponder's frequency offset, kind of carrier and curve, which never change."""
    chance = random.Random(address)
    ((_, mean, spread),) = chance.choices(OFFSET_GROUPS_HZ, [n for n, _, _ in OFFSET_GROUPS_HZ])
    (carrier,) = chance.choices(list(CARRIER_COUNTS), list(CARRIER_COUNTS.values()))
    return chance.gauss(mean, spread), carrier, draw_curve(np.random.default_rng(address))


def transmit(time: float, data: bytes, address: int, snr_db: float) -> Burst:
    offset_hz, carrier, curve = _transmitter(address)
    offset_hz += random.Random(time).gauss(0, REPEATS_TO_HZ)
    return Burst(time, mode_s_pulses(data), snr_db, offset_hz, carrier, curve_hz=curve)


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
            transmit(time, data, flight.address, snr_by_range(flight) + chance.normal(0, FADING_DB))
            for time, data, flight in sent
        ]
        bursts += interference(chance, start, end, 200)
        yield Block(radio.samples(bursts, end), rate, round(start * rate) / rate), sent
        start = end
