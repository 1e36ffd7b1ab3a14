"""Compare the frames that an emulated ARM gives with this machine's. `run` starts it."""

import os
import subprocess
import sys
from pathlib import Path

from demod.native.entries import ENTRIES
from tests.support import usb
from tests.support.running import run

IS_IN_NUMBA = "from demod.native.kernels import kernels; print(bool(kernels().why_in_numba))"

work, *qemu = sys.argv[1:]
work, real = Path(work), os.getenv("REAL_RECORDINGS")
samples = (Path(real, "melbourne.cu8") if real else Path("recordings/do260b.sigmf-data")).resolve()
dongle = usb.UsbDongle(usb.build(work, "aarch64-linux-gnu-gcc"), work, samples)


def on_arm(*arguments, program=("-m", "receiver"), env=dongle.env):
    preload = [part for pair in env.items() for part in ("-E", "=".join(pair))]
    command = [*qemu, *preload, work / "root/usr/bin/python3.11", *program, *arguments]
    return subprocess.check_output(command, cwd=work, text=True)


def frames(output):
    return [line[13:] for line in output.splitlines()]


here = frames(run("replay", samples, "-o", "avr").stdout)
dongle.set("speed", 0.1)  # emulation is slow, and falling behind would lower the effort
seconds, results = str(samples.stat().st_size / 4e6), {}
cache = work / "site/demod/__pycache__"
for kernels in ("numba", "the libraries"):
    # The emulated Python cannot start another, so it runs in numba until they are built for it.
    for entry in ENTRIES if kernels != "numba" else ():
        cache.mkdir(exist_ok=True)
        linker = {"CC": "aarch64-linux-gnu-gcc"}
        on_arm(entry.name, cache, program=("-m", "demod.native.build"), env=linker)
    assert on_arm(program=("-c", IS_IN_NUMBA)).strip() == str(kernels == "numba")
    for command in (("replay", samples), ("live", "--seconds", seconds)):
        results[f"{command[0]}, from {kernels}"] = frames(on_arm(*command, "-o", "avr"))
for command, there in results.items():
    print(f"{command}: {len(there)} frames on ARM, {len(here)} here, the same: {there == here}")

module = on_arm(program=("-c", "import decode.earth; print(decode.earth.__file__)")).strip()
log = "replay", Path(real, "germany.avr.gz") if real else samples, "--show", "all", "-o", "json"
records = on_arm(*log)
are_same = records == run(*log).stdout
print(f"{Path(module).name}: {records.count(chr(10))} records, the same bytes: {are_same}")
is_right = here and all(there == here for there in results.values())
sys.exit(not (is_right and are_same and module.endswith(".so")))
