"""The pulse as a dongle delivers it, and the matched filter that follows from it.

A transponder sends 0.5 us boxes. The dongle's channel filter, a low-pass at about 0.45 of the
sample rate, rounds each one and spreads it into its neighbours.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from demod.common.grid import GRID, GROUP_POINTS, GROUP_US, TAPS
from demod.listen.workspace import FRONT_END, PULSE_PHASES, PULSE_POINTS

CUTOFF = 0.435  # a little under: a filter that is too wide loses more than one too narrow
FILTER_HALF_WIDTH = 4  # samples


def shape(time_us: NDArray[np.float64], rate_mhz: float) -> NDArray[np.float64]:
    """The received pulse at these times from its centre."""
    inside_box = (np.arange(16) + 0.5) / 32 - 0.25
    samples = (time_us[..., None] - inside_box) * rate_mhz
    window = 0.54 + 0.46 * np.cos(np.pi * np.clip(samples / FILTER_HALF_WIDTH, -1, 1))
    low_pass = 2 * CUTOFF * rate_mhz * np.sinc(2 * CUTOFF * samples) * window
    return np.asarray(0.5 * low_pass.mean(axis=-1))


def _reply_pulses(
    taps: NDArray[np.float64], tap_us: NDArray[np.float64], rate_mhz: float
) -> tuple[NDArray[np.float64], float]:
    """A filtered pulse and its two derivatives, mixed to have a unit value, slope or bend."""

    def derivatives(points: NDArray[np.float64]) -> NDArray[np.float64]:
        times = (points[..., None] + np.array([-1, 0, 1]))[..., None, None] / GRID + tap_us
        pulse = (taps * shape(times, rate_mhz)).sum(axis=-1).mean(axis=-1)
        return np.asarray(pulse @ stencils)

    stencils = np.array([[0, -0.5, 1], [1, 0, -2], [0, 0.5, 1]])
    at_centre = stencils.T @ derivatives(np.arange(-1.0, 2))
    points = np.arange(PULSE_POINTS) - (PULSE_POINTS // 2 - 1)
    drawn = derivatives(points - np.arange(PULSE_PHASES)[:, None] / PULSE_PHASES)
    narrower = 0.45 / 0.5
    return (drawn @ np.linalg.inv(at_centre)).transpose(0, 2, 1), 1 / (narrower * at_centre[0, 0])


def design_front_end(rate_mhz: float) -> NDArray[Any]:
    """Polyphase taps that filter the input and put it on the grid in one step."""
    front = np.zeros(1, FRONT_END)
    point_us = GROUP_US + np.arange(GROUP_POINTS) / GRID
    first = np.floor(point_us * rate_mhz + 1e-6).astype(int) - (TAPS // 2 - 1)
    tap_sample = first[:, None] + np.arange(TAPS)
    tap_us = tap_sample / rate_mhz - point_us[:, None]
    taps = shape(tap_us, rate_mhz)
    taps /= taps.sum(axis=1, keepdims=True)
    front["per_group"] = round(GROUP_US * rate_mhz)
    front["tap_group"], front["tap_plane"] = np.divmod(tap_sample, front["per_group"])
    front["taps"] = taps
    for chips in range(4):
        overlap = (taps * shape(tap_us + chips / 2, rate_mhz)).sum(axis=1)
        front["overlap"][0, :, chips] = overlap[0::2].mean(), overlap[1::2].mean()
    front["reply_pulse"], front["reply_gain"] = _reply_pulses(taps, tap_us, rate_mhz)
    return front
