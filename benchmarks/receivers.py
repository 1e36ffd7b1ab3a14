"""Frames heard and CPU used, beside dump1090-mutability and any other receiver."""

import argparse
import shlex
import shutil
from typing import NamedTuple

import matplotlib.pyplot as plt

from benchmarks.measuring import least, measure, replay, scratch, table
from benchmarks.scoring import parse_avr, save, score
from receiver.simulator import scenes

DUMP1090 = "dump1090-mutability"
SECONDS = {"sweep": 30, "distant": 20, "busy": 20, "noise": 60}
ROUNDS = 11


class Receiver(NamedTuple):
    name: str
    rate: float
    command: list

    def on(self, path):
        return [path if word == "{}" else word for word in self.command]

    def hears(self, path):
        return parse_avr(measure(self.on(path)).output.decode())


def receivers(peers):
    found = [
        Receiver(
            f"intent1090 {effort}",
            rate,
            replay("{}", "--rate", rate, "--effort", effort, "-o", "avr"),
        )
        for effort in ("deep", "fast")
        for rate in (2.4e6, 2e6)
    ]
    if shutil.which(DUMP1090):
        peers = [(DUMP1090, "2.4", f"{DUMP1090} --ifile {{}} --raw --mlat --fix"), *peers]
    else:
        print(f"{DUMP1090} is not installed, so it is left out.")
    return found + [
        Receiver(name, 1e6 * float(rate), shlex.split(command)) for name, rate, command in peers
    ]


def path_of(scene, rate):
    return scratch(f"{scene}-{rate / 1e6:g}.cu8")


def cpu_seconds(everyone):
    """On the busy scene and one core, less start-up."""
    tiny = scratch("tiny.cu8")
    with path_of("noise", 2e6).open("rb") as quiet:
        tiny.write_bytes(quiet.read(4000))
    runs = [(each.on(path), 1) for each in everyone for path in (path_of("busy", each.rate), tiny)]
    cpu = least(runs, ROUNDS, "cpu")
    return [whole - start for whole, start in zip(cpu[::2], cpu[1::2], strict=True)]


def plot(everyone, sweeps):
    figure, axes = plt.subplots(figsize=(8, 4.5), layout="constrained")
    names = list(dict.fromkeys(each.name for each in everyone))
    for each, sweep in zip(everyone, sweeps, strict=True):
        style = {
            "color": f"C{names.index(each.name)}",
            "linestyle": "-" if each.rate > 2e6 else "--",
        }
        axes.plot(
            scenes.SWEEP_DB,
            [100 * s for s in sweep.shares()],
            label=f"{each.name}, {each.rate / 1e6:g} MS/s",
            **style,
        )
    axes.set(
        xlabel="SNR, dB (pulse power over the noise in 2 MHz)",
        ylabel="DF17 frames received, %",
        xticks=scenes.SWEEP_DB[::2],
    )
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(scratch("sensitivity.png"), dpi=110)


def figures(receiver, sweep, distant, busy, noise):
    return {
        "Receiver": receiver.name,
        "MS/s": f"{receiver.rate / 1e6:.1f}",
        "50 % at, dB": sweep.snr50(),
        "Never clear, dB": distant.snr50(),
        "Ragged, dB": sweep.snr50("ragged"),
        "Timing, ns": sweep.timing_ns,
        "Busy: DF17": f"{busy.df17:,}",
        "Busy: all": f"{len(busy.heard):,}",
        "Busy: wrong": len(busy.wrong),
        "Wrong DF17": sweep.wrong_df17 + distant.wrong_df17 + busy.wrong_df17,
        "Noise: wrong": len(noise.wrong),
    }


def parser_with_peers(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--peer",
        nargs=3,
        action="append",
        default=[],
        metavar=("NAME", "MS/s", "COMMAND"),
        help="a command that reads the cu8 file {} and writes AVR",
    )
    parser.add_argument("--seed", type=int, default=1)
    return parser


def main():
    parser = parser_with_peers(__doc__)
    parser.add_argument(
        "--cutoff", type=float, default=0.45, help="the dongle's filter, as a share of the rate"
    )
    options = parser.parse_args()
    everyone = receivers(options.peer)
    truths = {
        (scene, rate): save(
            getattr(scenes, scene)(rate, seconds, options.seed, options.cutoff),
            path_of(scene, rate),
        )
        for scene, seconds in SECONDS.items()
        for rate in {each.rate for each in everyone}
    }
    scores = [
        [
            score(truths[scene, each.rate], each.hears(path_of(scene, each.rate)))
            for scene in SECONDS
        ]
        for each in everyone
    ]
    cpu = cpu_seconds(everyone)
    unit = next(
        (seconds for each, seconds in zip(everyone, cpu, strict=True) if each.name == DUMP1090),
        None,
    )
    rows = [
        figures(each, *its_scores) | {"CPU": unit and f"{seconds / unit:.2f}"}
        for each, its_scores, seconds in zip(everyone, scores, cpu, strict=True)
    ]
    report = table(list(rows[0]), [row.values() for row in rows])
    report += f"\nThe busy scene holds {len(truths['busy', 2e6]):,} frames."
    report += f" CPU 1.00 is {unit:.2f} s.\n" if unit else "\n"
    scratch("receivers.md").write_text(report)
    plot(everyone, [sweep for sweep, *_ in scores])
    print(report, f"\nThe table and the plot are in {scratch('')}")


if __name__ == "__main__":
    main()
