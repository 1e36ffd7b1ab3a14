"""Compare the frames that an emulated ARM gives with this machine's. `run` starts it."""

import os
import subprocess
import sys
from pathlib import Path

from tests.support import usb
from tests.support.running import run

work, *qemu = sys.argv[1:]
work, real = Path(work), os.getenv("REAL_RECORDINGS")
samples = (Path(real, "melbourne.cu8") if real else Path("recordings/do260b.sigmf-data")).resolve()
dongle = usb.UsbDongle(usb.build(work, "aarch64-linux-gnu-gcc"), work, samples)


def on_arm(*arguments, program=("-m", "receiver")):
    preload = [part for pair in dongle.env.items() for part in ("-E", "=".join(pair))]
    command = [*qemu, *preload, work / "root/usr/bin/python3.11", *program, *arguments]
    return subprocess.check_output(command, cwd=work, text=True)


def frames(output):
    return [line[13:] for line in output.splitlines()]


here = frames(run("replay", samples, "-o", "avr").stdout)
results = {"replay": frames(on_arm("replay", samples, "-o", "avr"))}
dongle.set("speed", 0.1)  # emulation is slow, and falling behind would lower the effort
seconds = str(samples.stat().st_size / 4e6)
results["live"] = frames(on_arm("live", "--seconds", seconds, "-o", "avr"))
for command, there in results.items():
    print(f"{command}: {len(there)} frames on ARM, {len(here)} here, the same: {there == here}")

module = on_arm(program=("-c", "import decode.earth; print(decode.earth.__file__)")).strip()
log = "replay", Path(real, "germany.avr.gz") if real else samples, "--show", "all", "-o", "json"
records = on_arm(*log)
are_same = records == run(*log).stdout
print(f"{Path(module).name}: {records.count(chr(10))} records, the same bytes: {are_same}")
is_right = here and all(there == here for there in results.values())
sys.exit(not (is_right and are_same and module.endswith(".so")))
