"""Frames a CPU second without tracking, from a list of hex, beside two other decoders.

python -m benchmarks.decoding
"""

import contextlib
import gzip
import time

import pyModeS
import rs1090

from benchmarks.measuring import table
from benchmarks.real_data import real, rows_of
from intent1090 import decode_frame, decode_frames

ROUNDS = 5
SLOW_SAMPLE = 20_000  # frames for the decoders that take one at a time
BEAST_HEAD_DIGITS = 18


def one_at_a_time(decode):
    def decode_each(frames):
        for frame in frames:
            with contextlib.suppress(ValueError):
                decode(frame)

    return decode_each


def rates(frames):
    """Each decoder's best round, taken in turns. The CPU is that of all its threads."""
    sample = frames[:: len(frames) // SLOW_SAMPLE]
    runs = [
        (decode_frames, frames),
        (rs1090.decode, frames),
        (one_at_a_time(pyModeS.decode), sample),
        (one_at_a_time(lambda frame: decode_frame(frame).to_record()), sample),
    ]
    best = [0.0] * len(runs)
    for _ in range(ROUNDS):
        for place, (decode, given) in enumerate(runs):
            began = time.process_time()
            decode(given)
            best[place] = max(best[place], len(given) / (time.process_time() - began))
    return [f"{rate:,.0f}" for rate in best] + [f"{best[0] / best[1]:.1f}"]


def klm1302():
    with gzip.open(real("klm1302.csv.gz"), "rt") as lines:
        return [line.strip().split(",")[1][BEAST_HEAD_DIGITS:] for line in lines]


if __name__ == "__main__":
    logs = {
        "Chittagong": [data.hex() for _, data in rows_of(real("bangladesh/chittagong.csv.gz"))],
        "klm1302": klm1302(),
    }
    header = ["Log", "`decode_frames`", "`rs1090.decode`", "pyModeS", "`decode_frame`", "Ratio"]
    print(table(header, [[name, *rates(frames)] for name, frames in logs.items()]))
