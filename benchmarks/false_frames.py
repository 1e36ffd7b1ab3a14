"""Count wrong frames in fresh scenes, at both rates and across dongle filters."""

import argparse
import itertools
import random
from collections import Counter, defaultdict

from benchmarks.real_data import bangladesh, readdressed, rows_of
from benchmarks.scoring import score
from demod import Demodulator
from receiver.simulator import scenes
from receiver.simulator.radio import Radio
from receiver.simulator.sky import BLOCK_SECONDS, transmit

SCENE_SECONDS = 60
FRAMES_A_SECOND, WEAK_DB = 1250, (4, 10)
CLEAR_FRAMES = 3  # of each aircraft, so that it is trusted


class Flown:
    """Minutes of real flights, all at once and near the noise. They change as no model does."""

    def __init__(self):
        minutes = defaultdict(list)
        for path in bangladesh():
            for time, data in rows_of(path):
                minute, second = divmod(time, SCENE_SECONDS)
                if second < SCENE_SECONDS - 0.001:
                    minutes[path, data[1:4], minute].append((second, data))
        self._minutes = list(minutes.values())

    def _sent(self, chance):
        sent, addresses = [], iter(chance.sample(range(1, 0xF00000), 9999))
        while len(sent) < FRAMES_A_SECOND * SCENE_SECONDS:
            address = next(addresses)
            for index, (time, data) in enumerate(chance.choice(self._minutes)):
                snr_db = (
                    scenes.INTRODUCTION_DB if index < CLEAR_FRAMES else chance.uniform(*WEAK_DB)
                )
                sent.append((time, readdressed(data, address), address, snr_db))
        return sorted(sent)

    def __call__(self, rate, seconds, seed, cutoff):
        radio, blocks = Radio(rate, seed, cutoff=cutoff), defaultdict(list)
        for each in self._sent(random.Random(seed)):
            blocks[int(each[0] / BLOCK_SECONDS)].append(each)
        for step in range(round(seconds / BLOCK_SECONDS)):
            bursts = [transmit(*each) for each in blocks[step]]
            truths = [
                scenes.Truth(time, data, snr_db, burst.carrier)
                for (time, data, _, snr_db), burst in zip(blocks[step], bursts, strict=True)
            ]
            yield radio.samples(bursts, (step + 1) * BLOCK_SECONDS), truths


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", choices=("busy", "flown"))
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("--seed", type=int, default=3000)
    options = parser.parse_args()
    scene, total = Flown() if options.scene == "flown" else scenes.busy, Counter()
    radios = itertools.cycle(itertools.product((0.40, 0.43, 0.45, 0.48, 0.50), (2e6, 2.4e6)))
    for number in range(options.minutes):
        cutoff, rate = next(radios)
        demodulator, frames, truths = Demodulator(rate), [], []
        for values, sent in scene(rate, SCENE_SECONDS, options.seed + number, cutoff):
            frames += demodulator.feed(values)
            truths += sent
        result = score(truths, [(each.time, each.data) for each in frames + demodulator.finish()])
        total.update(
            minutes=1,
            right=len(result.heard),
            df17=result.df17,
            wrong=len(result.wrong),
            wrong_df17=result.wrong_df17,
            repeats=result.repeats,
        )
        print(dict(total), *(each.hex() for each in result.wrong), flush=True)


if __name__ == "__main__":
    main()
