"""DF17 frames in the Melbourne recording: those that other decoders list, and those they do not."""

from benchmarks.measuring import table
from benchmarks.real_data import real
from demod import demodulate
from tests.support.off_air import faded, split, with_its_list

if __name__ == "__main__":
    values, truth = with_its_list(real("melbourne.cu8"))
    versions = {"As it is": values} | {f"Faded {db} dB": faded(values, db) for db in (12, 16)}

    def counts(samples, effort):
        return "{} ({})".format(*map(len, split(demodulate(samples, effort=effort), truth)))

    rows = [
        (f"`--effort {effort}`", *(counts(each, effort) for each in versions.values()))
        for effort in ("deep", "fast")
    ]
    print(table([f"Of {len(truth)} listed (and not listed)", *versions], rows))
