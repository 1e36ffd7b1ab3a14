"""The real SoapySDR with Debian's Airspy and HackRF modules, over stand-ins for their libraries."""

import ctypes
import subprocess
from pathlib import Path

import pytest

from receiver.sources.live import libsoapy
from tests.conftest import ROOT, absent
from tests.support.frames import DO260B, burst, on_air
from tests.support.running import run


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory, program):
    needed = "libairspy/airspy.h", "libhackrf/hackrf.h", "SoapySDR/Device.hpp"
    modules = list(Path("/usr/lib").glob("*/SoapySDR/modules0.8/lib[aH][ia]*Support.so"))
    if len(modules) < 2 or not all(Path("/usr/include", each).exists() for each in needed):
        absent("the Airspy and HackRF modules, or the headers of their libraries, are missing")
    folder, support = tmp_path_factory.mktemp("radios"), ROOT / "tests/support"
    (folder / "modules").mkdir()
    for command in (
        [program("cc"), support / "other_radios.c", "-o", folder / "radios.so"],
        [program("c++"), support / "sdrplay_module.cpp", "-lSoapySDR", "-o", "modules/sdrplay.so"],
    ):
        subprocess.run([*command, "-shared", "-fPIC"], cwd=folder, check=True)
    return {"LD_PRELOAD": str(folder / "radios.so"), "SOAPY_SDR_PLUGIN_PATH": f"{folder}/modules"}


@pytest.fixture
def listen(stand_ins, tmp_path):
    """Gives the run, and the radio's settings while it streamed."""

    def listening(*arguments, rate=2.4e6, airspys=1, status=0):
        on_air([burst(0.01 * i, DO260B) for i in range(1, 10)], 0.1, rate).tofile(
            tmp_path / "samples"
        )
        (log := tmp_path / "log").write_text("")
        env = stand_ins | {"RADIO_DIR": str(tmp_path), "AIRSPYS": str(airspys)}
        briefly = "--auto-exit=0.3" if arguments[0] == "readsb" else "--seconds=0.3"
        done = run(*arguments, briefly, env=env, status=status)
        lines = log.read_text().removesuffix("bias 0\n").splitlines()
        return done, {name: int(value) for name, value in map(str.split, lines)}

    return listening


def test_an_airspy_keeps_its_bias_tee_argument_and_names_what_it_ignores(listen):
    options = "--device=soapy:driver=airspy,biastee=true", "--ppm=5", "--bandwidth=4"
    done, settings = listen("live", *options, rate=2.5e6)
    assert done.stdout.count("17,000 ft") >= 25
    wanted = {"bias": 1, "rate": 2_500_000, "frequency": 1_090_000_000, "lna": 15, "vga": 15}
    assert wanted.items() <= settings.items()
    assert "--ppm has no effect" in done.stderr
    assert "--bandwidth has no effect" in done.stderr


def test_several_radios_that_match_are_listed_and_none_is_opened(listen):
    done, settings = listen("live", "--device=soapy:driver=airspy", airspys=2, status=1)
    assert "serial=a1; driver=airspy,serial=a2" in done.stderr
    assert "start" not in settings


@pytest.mark.parametrize("gain", [20, 102, 112, 116])
def test_a_hackrf_has_the_gain_that_we_report(listen, gain):
    done, settings = listen("live", "--device=soapy:driver=hackrf", "--gain", gain)
    assert settings["lna"] + settings["vga"] + 14 * settings.get("amp", 0) == gain
    assert f"gain {gain}.0 dB" in done.stderr


def test_readsb_runs_a_hackrf_with_its_own_defaults(listen):
    done, settings = listen("readsb", "--device-type=hackrf", "--raw", rate=3e6)
    assert (settings["lna"], settings["vga"], settings["rate"]) == (40, 48, 3_000_000)
    assert done.stdout.count(DO260B) >= 25


def test_a_gain_past_its_range_is_named(listen):
    radio = "--device-type=soapysdr", "--device=driver=hackrf"
    done, settings = listen("readsb", *radio, "--soapy-gain-element=VGA:70")
    assert "is from 0 to 62" in done.stderr
    assert settings["vga"] == 62


def test_a_modules_error_reaches_the_log(listen):
    done, _ = listen("live", "--device=soapy:driver=sdrplay", "--bandwidth=9")
    assert "warning: SoapySDR: no such filter" in done.stderr
    assert "has taken 1.536 MHz" in done.stderr


def test_an_sdrplays_gain_runs_the_right_way(listen):
    most = listen("readsb", "--device-type=soapysdr", "--soapy-device=driver=sdrplay")[1]
    assert (most["IFGR"], most["RFGR"], most["filter"]) == (20, 0, 5_000_000)
    less = listen("live", "--device=soapy:driver=sdrplay", "--gain=30", "--bias-tee")[1]
    assert (less["IFGR"], less["RFGR"], less["bias"]) == (38, 0, 1)


def test_a_soapysdr_built_from_git_is_found(monkeypatch):

    if not list(Path("/usr/lib").glob("*/libSoapySDR.so.0.8")):
        absent("SoapySDR is not installed")
    real, names = ctypes.CDLL, {"libSoapySDR.so.0.8-3": "libSoapySDR.so.0.8"}
    monkeypatch.setattr(ctypes, "CDLL", lambda name: real(names.get(name, "/absent")))
    assert libsoapy.load_soapy.__wrapped__().radios("driver=none") == []
