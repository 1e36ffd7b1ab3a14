"""Count wrong frames in fresh scenes, at both rates and across dongle filters."""

import argparse
import itertools
from collections import Counter

from benchmarks.scoring import score
from demod import Demodulator
from receiver.simulator import scenes

SCENE_SECONDS = 30


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--seed", type=int, default=3000)
    options = parser.parse_args()
    kinds = itertools.cycle(
        itertools.product(
            (0.40, 0.43, 0.45, 0.48, 0.50), (2e6, 2.4e6), (scenes.busy, scenes.busy, scenes.sweep)
        )
    )
    total = Counter()
    for number in range(round(options.minutes * 60 / SCENE_SECONDS)):
        cutoff, rate, scene = next(kinds)
        demodulator, frames, truths = Demodulator(rate), [], []
        for values, sent in scene(rate, SCENE_SECONDS, options.seed + number, cutoff):
            frames += demodulator.feed(values)
            truths += sent
        result = score(
            truths, [(frame.time, frame.data) for frame in frames + demodulator.finish()]
        )
        total.update(
            seconds=SCENE_SECONDS,
            right=len(result.heard),
            df17=result.df17,
            wrong=len(result.wrong),
            wrong_df17=result.wrong_df17,
            repeats=result.repeats,
        )
        print(dict(total), flush=True)


if __name__ == "__main__":
    main()
