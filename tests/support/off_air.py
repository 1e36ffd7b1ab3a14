"""A real recording, and the DF17 frames that other decoders found in it."""

import numpy as np


def with_its_list(path):
    rows = map(str.split, path.with_suffix(".truth").read_text().splitlines())
    return np.fromfile(path, np.uint8), [(float(row[0]), row[1]) for row in rows]


def split(frames, truth):
    """The DF17 frames that other receivers found too, and the rest."""
    listed, unlisted = [], []
    for frame in (frame for frame in frames if frame.data[0] >> 3 == 17):
        known = any(data == frame.hex and abs(time - frame.time) < 20e-6 for time, data in truth)
        (listed if known else unlisted).append(frame)
    return listed, unlisted


def faded(values, weaker_db):
    """Scaled down, with noise of 4 counts RMS."""
    noise = np.random.default_rng(2).normal(127.4, 8**0.5, len(values))
    return (
        ((values - 127.4) * 10 ** (-weaker_db / 20) + noise).round().clip(0, 255).astype(np.uint8)
    )
