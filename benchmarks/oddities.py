"""Strong frames from transmitters that stray from the ideal, and a busy sky with a tone in it."""

import numpy as np

from benchmarks.measuring import scratch, table
from benchmarks.receivers import parser_with_peers, receivers
from benchmarks.scoring import save, score
from receiver.simulator import scenes, transponder
from receiver.simulator.radio import NOISE_COUNTS, Burst, Radio, mode_s_pulses
from receiver.simulator.traffic import Traffic

RATE, FRAMES = 2.4e6, 2000
TONE_HZ, TONE_DB = 310e3, 6
ODDITIES = {
    "Swept": lambda draw: {"carrier": "curved", "curve_hz": (0, draw(-250e3, 250e3))},
    "Wandering": lambda draw: {"carrier": "curved", "curve_hz": tuple(draw(-60e3, 60e3, 5))},
    "Off centre": lambda draw: {"offset_hz": draw(-700e3, 700e3)},
    "Wide or narrow": lambda draw: {"width_us": draw(0.43, 0.57)},
    "Clipped": lambda draw: {"snr_db": draw(31, 37)},
}


def odd(oddity, seed):
    """One frame each millisecond, at 18 to 27 dB."""
    draw = np.random.default_rng(seed).uniform
    sent = Traffic(seed, 30, schedule=transponder.SQUITTERS).until(20)[:FRAMES]
    bursts = [
        Burst(
            (slot + draw(1, 1.5)) / 1000,
            mode_s_pulses(each.data),
            **{"snr_db": draw(18, 27)} | oddity(draw),
        )
        for slot, each in enumerate(sent)
    ]
    truths = [
        scenes.Truth(burst.time, each.data, burst.snr_db, burst.carrier)
        for burst, each in zip(bursts, sent, strict=True)
    ]
    yield Radio(RATE, seed).samples(bursts, FRAMES / 1000 + 0.1), truths


def with_tone(scene):
    start = 0
    for values, truths in scene:
        turns = np.arange(start, start := start + len(values) // 2) * TONE_HZ / RATE
        tone = NOISE_COUNTS * 10 ** (TONE_DB / 20) * np.exp(2j * np.pi * turns)
        yield (values + tone.view(float)).round().clip(0, 255).astype(np.uint8), truths


def main():
    options, path = parser_with_peers(__doc__).parse_args(), scratch("odd.cu8")
    everyone = [each for each in receivers(options.peer) if each.rate == RATE]

    def scores(scene):
        truths = save(scene, path)
        return [score(truths, each.hears(path)) for each in everyone]

    rows = [
        (name, *(f"{len(each.heard) / FRAMES:.1%}" for each in scores(odd(oddity, options.seed))))
        for name, oddity in ODDITIES.items()
    ]
    clean, spoilt = (scores(make(scenes.busy(RATE, 5, options.seed))) for make in (iter, with_tone))
    rows.append(("A tone", *(f"{b.df17 / a.df17:.1%}" for a, b in zip(clean, spoilt, strict=True))))
    print(table(["Scene", *(each.name for each in everyone)], rows))


if __name__ == "__main__":
    main()
