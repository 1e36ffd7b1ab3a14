"""What the real libraries do to the dongle's registers."""

import subprocess

import numpy as np
import pytest

from receiver.errors import ReceiverError
from receiver.sources.live.soapy import choose_rate
from tests.support import usb
from tests.support.frames import DO260B, as_complex, burst, on_air
from tests.support.running import environment, records, run

BRIEFLY = ("live", "--seconds", "0.2", "-o", "none")
BIAS_TEE_DRIVEN = {("system", usb.GPIO_ENABLE)}
# docs/service.md explains each of these.
GAIN_LOOP = {0x11, 0x12, *range(0x102, 0x108), 0x112, *range(0x1C7, 0x1CF)}
FORK = {("demod", address) for address in (*GAIN_LOOP, 0x119, 0x11A, 0x11B)} | {
    ("tuner", address) for address in (0x05, 0x06, 0x0A, 0x0B, 0x0C, 0x15, 0x16, 0x1E)
}
V4_ONLY = {("tuner", 0x14), ("tuner", 0x17)}


@pytest.mark.parametrize("model", [usb.R820T, usb.BLOG_V4], ids=["R820T", "V4"])
@pytest.mark.parametrize("rate", [2_000_000, 2_400_000])
def test_the_chips_end_up_as_rtl_sdr_leaves_them(dongle, program, driver, model, rate):
    dongle.plug(usb.SERIAL, model=model)
    reference = [program("rtl_sdr"), *f"-f 1090e6 -s {rate} -g 49.6 -n 200000 /dev/null".split()]
    subprocess.run(reference, env=environment(dongle.env), check=True, capture_output=True)
    theirs = dongle.streamed()
    (dongle.folder / f"{usb.SERIAL}.chips").unlink()
    run(*BRIEFLY, "--rate", rate, *driver, env=dongle.env)
    ours, allowed = dongle.streamed(), BIAS_TEE_DRIVEN
    if "bundled" in driver:
        allowed = allowed | FORK | (V4_ONLY if model == usb.BLOG_V4 else set())
        assert ours.frequency == pytest.approx(1090e6, abs=1000)
    assert ours.differences(theirs) <= allowed
    for amplifier in (0x05, 0x07, 0x0C):
        assert ours.tuner[amplifier] & 0x1F == theirs.tuner[amplifier] & 0x1F
    assert ours.rate == rate


def test_live_gives_what_a_replay_gives_off_the_air(dongle, driver, real):
    samples = real / "melbourne.cu8"
    dongle.play(samples)
    live = run(
        "live", *driver, "--seconds", samples.stat().st_size / 4e6, "-o", "avr", env=dongle.env
    )
    assert live.stdout == run("replay", samples, "-o", "avr").stdout
    assert len(live.stdout.splitlines()) > 1300


def test_settings_reach_the_chips_and_the_bias_tee_is_turned_off(dongle, driver):
    run(*BRIEFLY, *driver, env=dongle.env)
    usual = dongle.streamed()
    settings = "--gain", "28", "--ppm", "-12", "--bias-tee", "--bandwidth", "6"
    run(*BRIEFLY, *driver, *settings, env=dongle.env)
    chips = dongle.streamed()
    assert (chips.ppm, chips.bias_tee, dongle.calls("gain")[-1]) == (-12, True, "gain 280")
    assert chips.tuner[0x0B] & 0xEF == 0x6B != usual.tuner[0x0B] & 0xEF
    assert not dongle.chips().bias_tee


def test_a_bias_tee_that_was_left_on_is_turned_off(dongle, driver, program):
    env = environment(dongle.env)
    subprocess.run([program("rtl_biast"), "-b", "1"], env=env, check=True, capture_output=True)
    assert dongle.chips().bias_tee
    run(*BRIEFLY, *driver, env=dongle.env)
    assert not dongle.streamed().bias_tee


def test_the_tv_driver_is_detached_from_the_chosen_dongle(dongle):
    dongle.plug("00000001", usb.SERIAL)
    dongle.set("tv_driver", 1)
    assert records("live", "--device", usb.SERIAL, "--seconds", "0.5", env=dongle.env)
    assert dongle.calls()[:2] == [f"detach {usb.SERIAL}", f"open {usb.SERIAL}"]


@pytest.mark.parametrize("origin", [640, 420, 200], ids=["weak", "ordinary", "overloading"])
def test_automatic_gain_ends_near_the_gain_that_hears_most(dongle, tmp_path, origin):
    levels = np.random.default_rng(1).uniform(8, 28, 240)
    air = on_air([burst(0.002 * i, DO260B, db) for i, db in enumerate(levels, 1)], 0.5)
    as_complex(air).tofile(tmp_path / "air.cf32")
    dongle.play(tmp_path / "air.cf32")
    dongle.set("origin", origin)
    dongle.set("speed", 8)
    run("live", "--gain=auto", "--effort=fast", "--seconds=40", "-o", "none", env=dongle.env)
    gains = [int(call.split()[1]) for call in dongle.calls("gain")]
    assert gains == sorted(set(gains), reverse=True)
    dongle.set("speed", 2)

    def heard(tenths):
        done = run("live", "--gain", tenths / 10, "--seconds=0.5", "-o", "avr", env=dongle.env)
        return len(done.stdout.splitlines())

    assert heard(gains[-1]) >= 0.98 * max(map(heard, (125, 207, 297, 386, 496)))


def test_a_soapy_radio_on_a_rate_of_its_own_is_heard_and_recorded(dongle, tmp_path, soapy):
    on_air([burst(0.01 * i, DO260B) for i in range(1, 30)], 0.3, rate=3e6).tofile(tmp_path / "air")
    dongle.play(tmp_path / "air")
    arguments = *soapy, "--rate=3", "--seconds=0.3", "--record", tmp_path / "x"
    heard = [record["hex"] for record in records("live", *arguments, env=dongle.env)]
    assert heard == [DO260B] * 29
    assert [record["hex"] for record in records("replay", tmp_path / "x")] == heard


def test_a_radio_is_given_one_of_its_own_rates():
    airspy, hackrf = [(10e6, 10e6, 0), (2.5e6, 2.5e6, 0)], [(1e6, 20e6, 1e6)]
    assert [choose_rate(airspy, wanted) for wanted in (2e6, 6e6, 12e6)] == [2.5e6, 10e6, 10e6]
    assert choose_rate(hackrf, 2.4e6) == 3e6
    with pytest.raises(ReceiverError, match="no sample rate"):
        choose_rate([(192e3, 768e3, 0)], 2e6)
