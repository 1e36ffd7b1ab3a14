"""Pulses to samples, as a dongle would deliver them.

Each pulse is a row of impulses on its carrier, and each impulse rings through the dongle's
low-pass filter. Nothing here is shared with the demodulator's model of the same thing.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

NOISE_COUNTS = 4.0  # complex RMS in 2 MHz, in steps of the 8-bit converter
DC_COUNTS = 127.4
HALF_TAPS, PHASES = 4, 256
CARRIERS = ("steady", "drifting", "stepped", "ragged", "curved")
CURVE_STEP_HZ, CURVE_POINTS = 25e3, 5
LONGEST_BURST_SECONDS = 130e-6


@dataclass(frozen=True)
class Burst:
    time: float
    pulses_us: NDArray[np.float64]  # when each pulse starts
    snr_db: float  # pulse power over the noise in 2 MHz
    offset_hz: float = 0.0
    carrier: str = "steady"
    width_us: float = 0.5
    curve_hz: tuple[float, ...] = ()  # the frequency at even steps over 120 us, beyond the offset


def draw_curve(chance: np.random.Generator) -> tuple[float, ...]:
    return tuple(np.cumsum(chance.normal(0, CURVE_STEP_HZ, CURVE_POINTS)))


def mode_s_pulses(data: bytes) -> NDArray[np.float64]:
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    data_us = 8 + np.arange(len(bits)) + 0.5 * (1 - bits)
    return np.append([0, 1, 3.5, 4.5], data_us)


def mode_ac_pulses(chance: np.random.Generator) -> NDArray[np.float64]:
    code = [slot for slot in range(1, 14) if slot != 7 and chance.random() < 0.5]
    return np.array([1.45 * slot for slot in (0, *code, 14)])


class Radio:
    def __init__(self, rate: float, seed: int, *, cutoff: float = 0.45, noise: float = 1.0) -> None:
        self.rate = rate
        self._chance = np.random.default_rng(seed)
        self._sigma = noise * NOISE_COUNTS * math.sqrt(rate / 2e6 / 2)
        self._impulses = math.ceil(1.5 * rate / 1e6)  # in one pulse
        self._taps = np.arange(1 - HALF_TAPS, HALF_TAPS + 1)
        away = self._taps - (np.arange(PHASES)[:, None] + 0.5) / PHASES
        window = np.i0(5 * np.sqrt(np.clip(1 - (away / HALF_TAPS) ** 2, 0, 1))) / np.i0(5)
        self._response = 2 * cutoff * np.sinc(2 * cutoff * away) * window
        self._index = 0
        self._tail = np.zeros(round(LONGEST_BURST_SECONDS * rate) + 4 * HALF_TAPS, np.complex64)

    def samples(self, bursts: list[Burst], end: float) -> NDArray[np.uint8]:
        """The next samples up to `end`, as cu8. The bursts are those that start in that time."""
        count = round(end * self.rate) - self._index
        air = np.zeros(count + len(self._tail), np.complex64)
        air[: len(self._tail)] = self._tail
        if bursts:
            self._add(air, bursts)
        self._index, self._tail = self._index + count, air[count:]
        values = self._chance.standard_normal(2 * count, np.float32) * np.float32(self._sigma)
        values += air[:count].view(np.float32)
        return np.clip(values + np.float32(DC_COUNTS + 0.5), 0, 255).astype(np.uint8)

    def _pulse_phases(self, burst: Burst) -> NDArray[np.float64]:
        chance, starts = self._chance, burst.pulses_us
        phases = np.full(len(starts), chance.uniform(0, 2 * np.pi))
        if burst.carrier == "drifting":
            phases += chance.normal(0, 2) * (starts / 120) ** 2
        elif burst.carrier == "stepped":
            phases[:4] = chance.uniform(0, 2 * np.pi)
        elif burst.carrier == "ragged":  # two pulses that touch are one, with one phase
            phases = chance.uniform(0, 2 * np.pi, len(starts))[
                np.cumsum(np.diff(starts, prepend=-9) > 0.6) - 1
            ]
        elif burst.carrier == "curved":
            curve, each_us = burst.curve_hz or draw_curve(chance), np.arange(121)
            hertz = np.interp(each_us, np.linspace(0, 120, len(curve)), curve)
            phases += np.interp(starts, each_us, 2e-6 * np.pi * np.cumsum(hertz))
        return phases

    def _add(self, air: NDArray[np.complex64], bursts: list[Burst]) -> None:
        counts = [len(burst.pulses_us) for burst in bursts]
        facts = np.array([(b.time, b.snr_db, b.offset_hz, b.width_us) for b in bursts])
        time, snr_db, offset_hz, width_us = np.repeat(facts, counts, axis=0).T[:, :, None]
        starts_us = np.concatenate([burst.pulses_us for burst in bursts])[:, None]
        phases = np.concatenate([self._pulse_phases(burst) for burst in bursts])[:, None]
        seconds = (starts_us + width_us * (np.arange(self._impulses) + 0.5) / self._impulses) / 1e6
        area = NOISE_COUNTS * 10 ** (snr_db / 20) * width_us * self.rate / 1e6 / self._impulses
        impulses = (area * np.exp(1j * (phases + 2 * np.pi * offset_hz * seconds))).reshape(-1, 1)
        place = ((time + seconds) * self.rate - self._index).reshape(-1)
        whole = np.floor(place).astype(int)
        rings = self._response[((place - whole) * PHASES).astype(int)]
        # Ringing that falls before this block, which has gone, lands in a bin that is cut off.
        where = np.maximum(whole[:, None] + self._taps + 1, 0).reshape(-1)
        for part, out in ((impulses.real, air.real), (impulses.imag, air.imag)):
            out += np.bincount(where, (part * rings).reshape(-1), len(air) + 1)[1 : len(air) + 1]
