import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import pytest

from decode import build
from demod.native.kernels import kernels
from tests.conftest import ROOT, absent
from tests.support import usb


@pytest.fixture
def root():
    """Not under pytest's own folder, which other users cannot enter."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        yield Path(name)


@pytest.mark.usefixtures("usb_model")
@pytest.mark.builds
def test_a_station_is_installed_runs_unprivileged_and_is_taken_away(root, program, recording):
    analyze, setpriv = program("systemd-analyze"), program("setpriv")
    if os.geteuid():
        absent("only root can become another user")

    def make(target):
        command = ["make", target, f"DESTDIR={root}", f"PYTHON={os.path.realpath(sys.executable)}"]
        subprocess.run(command, cwd=ROOT, env=sooner, check=True, capture_output=True)

    # To save minutes, it is given the larger kernel, and has only the smaller one to compile.
    site = sysconfig.get_path("purelib", "venv", {"base": root / "opt/intent1090"})
    (cache := Path(site, "demod/__pycache__")).mkdir(0o755, parents=True)
    shutil.copy(kernels().listen.path, cache)
    sooner = os.environ | {"PIP_COMPILE": "0"}
    if build.why_not_current(ROOT):
        sooner["INTENT1090_COMPILE"] = "0"
    make("install")
    unit = root / "etc/systemd/system/intent1090.service"
    (unit.parent / "sysinit.target").write_text("[Unit]\n")
    verified = subprocess.run([analyze, "verify", f"--root={root}", unit], capture_output=True)
    assert (verified.returncode, verified.stderr) == (0, b"")
    (unit.parent / "sysinit.target").unlink()

    bus = root / "run"
    bus.mkdir()
    (bus / "recording").write_bytes(recording.read_bytes())
    dongle = usb.UsbDongle(usb.build(bus), bus, bus / "recording")
    bus.chmod(0o777)
    start = next(line for line in unit.read_text().splitlines() if line.startswith("ExecStart="))
    command = [f"{root}{word}" if word[0] == "/" else word for word in start[10:].split()]
    defaults = (root / "etc/default/intent1090").read_text().splitlines()
    env = dict(line.split("=") for line in defaults if line and line[0] != "#") | dongle.env
    ports = [f"--{name}-port=0" for name in ("http", "beast", "avr", "sbs")]
    nobody = [setpriv, "--reuid=65534", "--regid=65534", "--clear-groups"]
    done = subprocess.run(
        [*nobody, *command, *ports, "--rate=2", "--seconds=1.5"],
        env=env | {"PATH": os.defpath},
        cwd="/",
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Compiling" not in done.stderr
    assert "nav_altitude" in (bus / "dump1090/aircraft.json").read_text()

    make("uninstall")
    assert [p for p in root.rglob("*") if not p.is_dir() and bus not in p.parents] == []
